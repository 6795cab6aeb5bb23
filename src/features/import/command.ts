import { existsSync } from "node:fs";
import { writeDraft } from "../../core/edit/write.ts";
import { EXIT, type Options } from "../../core/terminal/command.ts";
import { printAs, printProblems } from "../../core/terminal/output.ts";
import { misplacedFiles } from "../../core/users/misplaced.ts";
import { parseUserFiles } from "../../core/users/user-files.ts";
import { openWorkspace } from "../../core/workspace/workspace.ts";
import { assertNoErrors, Failure } from "../../lib/problem.ts";
import { importSheet } from "./from-sheet.ts";
import { importTenant } from "./from-tenant.ts";
import { importViews } from "./output.ts";
import { groupProblems } from "./problems.ts";

interface ImportOptions extends Options {
  csv?: string;
  complete?: boolean;
  dryRun?: boolean;
}

export async function run(options: ImportOptions): Promise<number> {
  const { csv, complete, dryRun = false } = options;
  if (complete && !csv) throw new Failure("--complete is about a staff list", "Name one with --csv.");
  await using workspace = openWorkspace(options);
  // An import may be what makes the folder.
  const userFiles = existsSync(workspace.config.users) ? workspace.userFiles() : parseUserFiles([], String, workspace);
  assertNoErrors([...workspace.problems, ...misplacedFiles(workspace.config, userFiles.users)]);
  const imported = csv
    ? await importSheet(csv, userFiles, workspace, complete)
    : await importTenant(userFiles, workspace, dryRun);
  if (csv && !dryRun) writeDraft(imported.draft);
  printProblems(csv ? groupProblems(imported.warnings) : imported.warnings);
  printAs(options.format, importViews(imported, dryRun));
  return EXIT.done;
}
