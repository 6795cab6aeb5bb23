import { offboard } from "../edit/offboard.ts";
import { editViews } from "../render/edit.ts";
import { EXIT, type Options } from "../terminal/options.ts";
import { printAs, printProblems } from "../terminal/output.ts";
import { carryOut, filesOf } from "../workspace/edit.ts";
import { openWorkspace } from "../workspace/workspace.ts";

export async function run(options: Options): Promise<number> {
  await using workspace = openWorkspace(options);
  const files = filesOf(workspace);
  const [userName = ""] = options.operands;
  const proposal = offboard({ userName, endsOn: options.on, reportsTo: options.reportsTo }, files);
  const edited = carryOut(proposal, files, options.dryRun);
  printProblems(edited.warnings);
  printAs(options.format, editViews(edited));
  return EXIT.done;
}
