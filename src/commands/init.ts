import { existsSync } from "node:fs";
import { readTenant } from "../config/tenant.ts";
import type { Flaw } from "../input/explain.ts";
import { Failure } from "../model/problem.ts";
import { initSteps } from "../render/next-steps.ts";
import { starterFiles } from "../setup/starter.ts";
import { readIfPresent, writeNew } from "../system/files.ts";
import { EXIT, type Options } from "../terminal/options.ts";
import { print } from "../terminal/output.ts";

function readUrl(written: string | undefined): string | undefined {
  const flaws: Flaw[] = [];
  const { url } = readTenant({ url: written }, flaws);
  if (flaws[0]) throw new Failure(flaws[0].message.replace("`url`", "--url"), flaws[0].remedy);
  return url;
}

export async function run({ url, action }: Options): Promise<number> {
  if (action !== undefined && !/^\w[\w-]*\/[\w.-]+(\/[\w.-]+)*@(?!(COMMIT|REF)$)\w[\w./-]*$/.test(action)) {
    throw new Failure(
      "--action is not of the form OWNER/REPO@REF",
      "Write it like example/totango-gitops@v1, best with a commit id after the @.",
    );
  }
  for (const [file, content] of starterFiles(readUrl(url), action)) {
    // A second spelling of the config would leave it unclear which one counts.
    const existing = file === "totango.yaml" && existsSync("totango.yml") ? "totango.yml" : undefined;
    print(
      !existing && writeNew(file, content)
        ? `  created  ${file}\n`
        : `  kept     ${existing ?? file} (it was there already)\n`,
    );
  }
  // By what is on disk: a flag has no effect on a file that was kept.
  const holds = (file: string, pattern: RegExp) => pattern.test(readIfPresent(file)?.toString() ?? "");
  const hasUrl = ["totango.yaml", "totango.yml"].some((file) => holds(file, /^[^#\n]*\b(url|serviceId):/m));
  const hasAction = !holds(".github/workflows/totango-apply.yml", /OWNER_NOT_SET/);
  print(`\n${initSteps({ hasUrl, hasAction })}`);
  return EXIT.done;
}
