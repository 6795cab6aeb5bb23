import { offboard } from "../../core/edit/offboard.ts";
import { EXIT, type Options } from "../../core/terminal/command.ts";
import { printAs, printProblems } from "../../core/terminal/output.ts";
import { applyProposal, readFiles } from "../../core/workspace/edit.ts";
import { openWorkspace } from "../../core/workspace/workspace.ts";
import { editViews } from "./output.ts";

interface OffboardOptions extends Options {
  on?: string;
  reportsTo?: string;
  dryRun?: boolean;
}

export async function run(options: OffboardOptions): Promise<number> {
  await using workspace = openWorkspace(options);
  const files = readFiles(workspace);
  const [userName = ""] = options.operands;
  const proposal = offboard({ userName, endsOn: options.on, reportsTo: options.reportsTo }, files);
  const edited = applyProposal(proposal, files, options.dryRun);
  printProblems(edited.warnings);
  printAs(options.format, editViews(edited));
  return EXIT.done;
}
