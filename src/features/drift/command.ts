import { parseAddress } from "../../core/edit/people.ts";
import { EXIT, type Options } from "../../core/terminal/command.ts";
import { printProblems } from "../../core/terminal/output.ts";
import { applyProposal, readFiles } from "../../core/workspace/edit.ts";
import { openValidWorkspace, type Workspace } from "../../core/workspace/workspace.ts";
import { command } from "../../lib/command-line.ts";
import { Failure } from "../../lib/problem.ts";
import { acceptDrift, offboardUnmanaged } from "./accept.ts";
import { countDrift, detectDrift, listAccounts } from "./detect.ts";
import { printAccepted, printDrift } from "./output.ts";

interface DriftOptions extends Options {
  accept?: boolean;
  offboard?: boolean;
  dryRun?: boolean;
}

function assertFlagsFit({ accept, offboard, dryRun, operands }: DriftOptions): void {
  if (accept && offboard) throw new Failure("--accept and --offboard cannot be used together", "Run one at a time.");
  if (offboard && operands.length === 0) {
    const remedy = `Name the account, like this: ${command("drift --offboard kit@example.com")}.`;
    throw new Failure("--offboard needs an address", remedy);
  }
  if (!accept && !offboard && (dryRun || operands.length > 0)) {
    const remedy = `To see all drift, run ${command("drift")}. It changes nothing.`;
    throw new Failure("addresses and --dry-run need --accept or --offboard", remedy);
  }
}

async function editFiles(workspace: Workspace, options: DriftOptions): Promise<number> {
  // An invalid file may be anyone's, so nobody could be told to have no file.
  const files = { ...readFiles(workspace), userFiles: workspace.userFiles() };
  const listing = await listAccounts(workspace);
  const { state } = await workspace.snapshot();
  const named = [...new Set(options.operands.map(parseAddress))];
  const input = { files, state, listing, named, drift: await detectDrift(workspace, listing) };
  const proposal = options.offboard ? offboardUnmanaged(input) : acceptDrift(input);
  const result = applyProposal(proposal, files, options.dryRun);
  printProblems(result.warnings);
  printAccepted(proposal, result, options);
  return named.length > 0 && proposal.skipped.length > 0 ? EXIT.failed : EXIT.done;
}

export async function run(options: DriftOptions): Promise<number> {
  assertFlagsFit(options);
  await using workspace = openValidWorkspace(options);
  if (options.accept || options.offboard) return await editFiles(workspace, options);
  const drift = await detectDrift(workspace, await listAccounts(workspace));
  printDrift(drift, options, (await workspace.storage()).names);
  return countDrift(drift) > 0 ? EXIT.differences : EXIT.done;
}
