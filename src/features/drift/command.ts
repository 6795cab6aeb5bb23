import { parseAddress } from "../../core/edit/people.ts";
import { EXIT, type Options } from "../../core/terminal/command.ts";
import { printProblems } from "../../core/terminal/output.ts";
import { applyEdit, readFiles } from "../../core/workspace/edit.ts";
import { openValidWorkspace, type Workspace } from "../../core/workspace/workspace.ts";
import { command } from "../../lib/command-line.ts";
import { Failure } from "../../lib/problem.ts";
import { acceptDrift, ignoreUnmanaged, offboardUnmanaged } from "./accept.ts";
import { countDrift, detectDrift, listAccounts } from "./detect.ts";
import { printAccepted, printDrift } from "./output.ts";

/** The flags that edit the files. */
const EDITS = { accept: acceptDrift, offboard: offboardUnmanaged, ignore: ignoreUnmanaged };
type EditFlag = keyof typeof EDITS;

type DriftOptions = Options & Partial<Record<EditFlag | "dryRun", boolean>>;

function chosenEdit(options: DriftOptions): EditFlag | undefined {
  const [flag, other] = (Object.keys(EDITS) as EditFlag[]).filter((name) => options[name]);
  const hasAddresses = options.operands.length > 0;
  if (other) throw new Failure(`--${flag} and --${other} cannot be used together`, "Run one at a time.");
  if (flag && flag !== "accept" && !hasAddresses) {
    const remedy = `Name the account, like this: ${command(`drift --${flag} kit@example.com`)}.`;
    throw new Failure(`--${flag} needs an address`, remedy);
  }
  if (!flag && (options.dryRun || hasAddresses)) {
    const remedy = `To see all drift, run ${command("drift")}. It changes nothing.`;
    throw new Failure("addresses and --dry-run need --accept, --offboard or --ignore", remedy);
  }
  return flag;
}

async function editFiles(workspace: Workspace, flag: EditFlag, options: DriftOptions): Promise<number> {
  // An invalid file may be anyone's, so nobody could be told to have no file.
  const files = { ...readFiles(workspace), userFiles: workspace.userFiles() };
  const listing = await listAccounts(workspace);
  const { state } = await workspace.snapshot();
  const named = [...new Set(options.operands.map(parseAddress))];
  const input = { files, state, listing, named, drift: await detectDrift(workspace, listing) };
  const edit = EDITS[flag](input);
  const result = applyEdit(edit, files, options.dryRun);
  printProblems(result.warnings);
  printAccepted(edit, result, options);
  return named.length > 0 && edit.skipped.length > 0 ? EXIT.failed : EXIT.done;
}

export async function run(options: DriftOptions): Promise<number> {
  const flag = chosenEdit(options);
  await using workspace = openValidWorkspace(options);
  if (flag) return await editFiles(workspace, flag, options);
  const drift = await detectDrift(workspace, await listAccounts(workspace));
  printDrift(drift, options, (await workspace.storage()).names);
  return countDrift(drift) > 0 ? EXIT.differences : EXIT.done;
}
