import { existsSync } from "node:fs";
import { assertNoErrors, Failure } from "../model/problem.ts";
import { grouped } from "../render/grouping.ts";
import { importViews } from "../render/import.ts";
import { buildRoster } from "../roster/roster.ts";
import { strayFiles } from "../roster/strays.ts";
import { EXIT, type Options } from "../terminal/options.ts";
import { printAs, printProblems } from "../terminal/output.ts";
import { importTenant } from "../workspace/import.ts";
import { importSheet } from "../workspace/import-sheet.ts";
import { openWorkspace } from "../workspace/workspace.ts";

export async function run(options: Options): Promise<number> {
  const { csv, complete, dryRun = false } = options;
  if (complete && !csv) throw new Failure("--complete is about a staff list", "Name one with --csv.");
  await using workspace = openWorkspace(options);
  // An import may be what makes the folder.
  const roster = existsSync(workspace.config.users) ? workspace.roster() : buildRoster([], String, workspace);
  assertNoErrors([...workspace.problems, ...strayFiles(workspace.config, roster.users)]);
  const imported = csv
    ? await importSheet(workspace, roster, csv, options)
    : await importTenant(workspace, roster, dryRun);
  printProblems(csv ? grouped(imported.warnings) : imported.warnings);
  printAs(options.format, importViews(imported, dryRun));
  return EXIT.done;
}
