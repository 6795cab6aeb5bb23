import { EXIT, type Options } from "../../core/terminal/command.ts";
import { printAs, printProblems } from "../../core/terminal/output.ts";
import { applyProposal, readFiles } from "../../core/workspace/edit.ts";
import { openWorkspace } from "../../core/workspace/workspace.ts";
import { editViews } from "./output.ts";
import { renameTeam } from "./rename-team.ts";

export async function run(options: Options & { dryRun?: boolean }): Promise<number> {
  await using workspace = openWorkspace(options);
  const files = readFiles(workspace);
  const [oldName = "", newName = ""] = options.operands;
  const edited = applyProposal(renameTeam(oldName, newName, files), files, options.dryRun);
  printProblems(edited.warnings);
  printAs(options.format, editViews(edited));
  return EXIT.done;
}
