// A peer: OpenTofu planning one change over the same user files. `terraform_data` is built in, so no provider is
// downloaded and nothing is called.
import { execFile } from "node:child_process";
import { randomUUID } from "node:crypto";
import { writeFileSync } from "node:fs";
import { promisify } from "node:util";
import { hasCode } from "../src/lib/files.ts";
import { median, runsOf } from "./measure.ts";
import { figure, printResult } from "./tables.ts";
import { personAt, type Shape } from "./user-files.ts";

const RUNS = runsOf(3);
/** Past a few thousand people OpenTofu takes minutes. It is stopped once it has taken this many times as long as we do. */
const PATIENCE = 1.25;
const SHORTEST_LIMIT_SECONDS = 10;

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

/** As OpenTofu's state spells a type. */
function typeOf(value: unknown): unknown {
  if (typeof value === "string") return "string";
  if (Array.isArray(value)) return ["tuple", value.map(typeOf)];
  const attributes = Object.entries(value as object).filter(([, child]) => child !== undefined);
  return ["object", Object.fromEntries(attributes.map(([key, child]) => [key, typeOf(child)]))];
}

/** What its `apply` would write, which takes longer still. A plan that ends is checked to find only the one change. */
function stateOf(shape: Shape): string {
  const instances = Array.from({ length: shape.size }, (_, index) => {
    const { givenName, familyName, ...rest } = personAt(index, shape);
    const value = { ...rest, name: { givenName, familyName } };
    const typed = { value, type: typeOf(value) };
    const attributes = { id: randomUUID(), input: typed, output: typed, triggers_replace: null };
    return { index_key: value.userName, schema_version: 0, attributes };
  });
  const provider = 'provider["terraform.io/builtin/terraform"]';
  const resources = [{ mode: "managed", type: "terraform_data", name: "person", provider, instances }];
  return JSON.stringify({ version: 4, terraform_version: "1.6.0", serial: 1, lineage: randomUUID(), resources });
}

/** Infinity if it was stopped at the limit. */
async function secondsToPlan(cwd: string, limitSeconds: number): Promise<number> {
  const options = { cwd, maxBuffer: Infinity, timeout: limitSeconds * 1000, killSignal: "SIGKILL" } as const;
  const startedAt = performance.now();
  try {
    // Our plan does not read the live accounts either.
    const { stdout } = await promisify(execFile)("tofu", ["plan", "-refresh=false", "-no-color"], options);
    if (!stdout.includes("0 to add, 1 to change, 0 to destroy")) throw new Error(`OpenTofu planned:\n${stdout}`);
    return (performance.now() - startedAt) / 1000;
  } catch (cause) {
    if ((cause as { killed?: boolean }).killed) return Infinity;
    throw cause;
  }
}

/** `folder` has the user files, with one changed. */
export async function compareWithOpenTofu(folder: string, shape: Shape, ourSeconds: number): Promise<void> {
  const what = `OpenTofu, ${figure(shape.size)} people`;
  const target = "slower than `plan`";
  const limit = Math.ceil(Math.max(PATIENCE * ourSeconds, SHORTEST_LIMIT_SECONDS));
  writeFileSync(`${folder}/main.tf`, CONFIGURATION);
  writeFileSync(`${folder}/terraform.tfstate`, stateOf(shape));
  const times: number[] = [];
  try {
    while (times.length < RUNS && !times.includes(Infinity)) times.push(await secondsToPlan(folder, limit));
  } catch (cause) {
    if (!hasCode(cause, "ENOENT")) throw cause;
    return printResult(what, "not measured: there is no `tofu` on the PATH", target, false);
  }
  const seconds = median(times);
  const result = seconds === Infinity ? `not done after ${limit} s` : `${figure(seconds)} s`;
  printResult(what, result, target, seconds > ourSeconds);
}
