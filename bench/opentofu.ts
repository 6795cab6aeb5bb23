// A peer: OpenTofu planning one change over the same user files. `terraform_data` is built in, so no provider is
// downloaded and nothing is called.
import { execFile } from "node:child_process";
import { writeFileSync } from "node:fs";
import { promisify } from "node:util";
import { hasCode } from "../src/lib/files.ts";
import { newFolder, type Sample } from "./measure.ts";
import { type Shape, writePerson, writeUserFiles } from "./user-files.ts";

const CONFIGURATION = `
locals {
  files  = [for path in fileset("users", "**/*.yaml") : yamldecode(file("users/\${path}"))]
  people = { for person in local.files : person.userName => person }
}

resource "terraform_data" "person" {
  for_each = local.people
  input    = each.value
}
`;

/** Applies the files, changes one, and returns the timed plan. Undefined if OpenTofu is not installed. */
export async function openTofuPlan(shape: Shape): Promise<(() => Promise<Sample>) | undefined> {
  const cwd = newFolder();
  const tofu = (...args: string[]) => promisify(execFile)("tofu", [...args, "-no-color"], { cwd, maxBuffer: Infinity });
  writeUserFiles(cwd, shape);
  writeFileSync(`${cwd}/main.tf`, CONFIGURATION);
  try {
    await tofu("init");
  } catch (cause) {
    if (hasCode(cause, "ENOENT")) return undefined;
    throw cause;
  }
  await tofu("apply", "-auto-approve");
  writePerson(cwd, 5, shape, "Director");

  return async () => {
    const startedAt = performance.now();
    // Our plan does not read the live accounts either.
    const { stdout } = await tofu("plan", "-refresh=false");
    if (!stdout.includes("0 to add, 1 to change, 0 to destroy")) throw new Error(`OpenTofu planned:\n${stdout}`);
    return { seconds: (performance.now() - startedAt) / 1000 };
  };
}
