import { problemData } from "../../core/output/problems.ts";
import { EXIT, type Options } from "../../core/terminal/command.ts";
import { printDocument, printProblems } from "../../core/terminal/output.ts";
import { applyEdit, readFiles } from "../../core/workspace/edit.ts";
import { openWorkspace } from "../../core/workspace/workspace.ts";
import { editConfig } from "./config.ts";
import { findMoves } from "./moves.ts";
import { moveData, resultDocument, summaryOf } from "./output.ts";
import { readRenaming } from "./renaming.ts";
import { editUserFiles } from "./user-files.ts";

export async function run(options: Options & { domain?: boolean; dryRun?: boolean }): Promise<number> {
  const [oldName = "", newName = ""] = options.operands;
  const renaming = readRenaming(oldName, newName, options.domain ?? false);
  await using workspace = openWorkspace(options);
  const files = readFiles(workspace);
  const { state } = await workspace.snapshot();

  const change = findMoves(renaming, files, state);
  const draft = editUserFiles(change, files);
  // The config is written last. If the run is killed before that, the same command finishes the work.
  const { keys, warnings } = editConfig(draft, change, files, state);
  const summary = summaryOf(change, keys, files);
  const result = applyEdit({ draft, summary, warnings }, files, options.dryRun);

  const data = { ...result, ...moveData(change, draft), warnings: result.warnings.map(problemData) };
  printProblems(result.warnings);
  printDocument(options.format, resultDocument(data), data);
  return EXIT.done;
}
