import { writeDraft } from "../../core/edit/write.ts";
import { EXIT, type Options } from "../../core/terminal/command.ts";
import { printAs, printProblems } from "../../core/terminal/output.ts";
import { openWorkspace } from "../../core/workspace/workspace.ts";
import { Failure } from "../../lib/problem.ts";
import { existingFiles, importSheet, readList } from "./from-sheet.ts";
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
  if (complete && !csv) throw new Failure("--complete needs a staff list", "Name one with --csv.");
  await using workspace = openWorkspace(options);
  const userFiles = existingFiles(workspace);
  const imported = csv
    ? await importSheet(readList(csv), userFiles, workspace, { isComplete: complete })
    : await importTenant(userFiles, workspace, dryRun);
  if (csv && !dryRun) writeDraft(imported.draft);
  printProblems(csv ? groupProblems(imported.warnings) : imported.warnings);
  printAs(options.format, importViews(imported, dryRun));
  return EXIT.done;
}
