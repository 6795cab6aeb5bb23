import { isComplete, type Outcome, type Result } from "../core/model/change.ts";
import type { Config } from "../core/model/config.ts";
import type { Provenance } from "../core/model/history.ts";
import { hasDifferences, hasWork, heldOutcomes } from "../core/model/plan.ts";
import { plain } from "../core/output/escape.ts";
import { fitTable } from "../core/output/table.ts";
import { paragraphs, titled } from "../core/output/text.ts";
import { EXIT, type Options } from "../core/terminal/command.ts";
import { printToStderr, terminalWidth } from "../core/terminal/output.ts";
import { previewPlan, printResult } from "../core/terminal/plan.ts";
import { confirm } from "../core/terminal/questions.ts";
import { applyPlan } from "../core/workspace/apply.ts";
import { localProvenance } from "../core/workspace/operator.ts";
import { type ApplyPlan, heldSettingErrors } from "../core/workspace/prepare.ts";
import { openWorkspace, type Workspace } from "../core/workspace/workspace.ts";
import { command, commandLine } from "../lib/command-line.ts";
import { Failure } from "../lib/problem.ts";
import { type PlanningOptions, planToApply } from "./apply-plan.ts";

interface ApplyOptions extends Options, PlanningOptions {
  yes?: boolean;
}

async function planAndApply(
  workspace: Workspace,
  options: ApplyOptions,
  local: Promise<Provenance>,
): Promise<ApplyPlan & { result?: Result }> {
  const { provenance, ...prepared } = await planToApply(workspace, options, local);
  const { plan, blocked, leaversWithAccess: isRemovalsOnly } = prepared;
  const { names } = await workspace.storage();
  const sendsNothing = isRemovalsOnly && plan.changes.length === 0;
  if (sendsNothing && !blocked) throw new Failure(prepared.problems);
  if (blocked) previewPlan(blocked, options.format, names, !options.yes);
  if (sendsNothing) return prepared;
  if (isRemovalsOnly) printToStderr("The whole plan cannot be applied. These removals do not wait for that:\n");
  previewPlan(plan, options.format, names, !options.yes);
  if (!hasWork(plan, (await workspace.snapshot()).state)) return prepared;

  // A plan that only brings the record up to date needs no consent.
  if (hasDifferences(plan) && !options.yes) await confirm(`Apply this to ${plan.tenant}?`);
  const { isStale } = await workspace.lock();
  if (!isStale) return { ...prepared, result: await applyPlan(workspace, plan, provenance) };
  if (!options.yes)
    throw new Failure("another run changed the state after this plan was shown", `Run ${command("apply")} again.`);
  return planAndApply(workspace, options, local);
}

function sandboxHint(config: Config): string {
  const again = process.env.npm_lifecycle_event === "start" ? "npm start" : commandLine("apply --sandbox");
  const rows = [
    [again, `after you edit, add or delete a file in ${plain(config.users)}/`],
    [commandLine("report --sandbox"), "who has what"],
    [commandLine("history --sandbox"), "who changed what"],
  ];
  const ideas = fitTable(rows, terminalWidth() - 2, { hasHeadings: false });
  const lines = [
    ...titled("That was the sandbox. The real Totango was not changed. Try next:", ideas),
    "To empty the sandbox, delete the folder .totango.",
  ];
  return `\n${paragraphs([lines])}`;
}

/** `earlier` is what this run did before it paused for a cut-off. */
export async function run(options: ApplyOptions, earlier: Outcome[] = []): Promise<number> {
  if (options.plan && options.refresh) {
    throw new Failure(
      "--plan and --refresh cannot be used together",
      `Save the plan with ${command("plan --refresh --out plan.json")} instead.`,
    );
  }
  if (options.skipApproval?.trim() === "")
    throw new Failure(
      "--skip-approval needs a reason",
      'Write it like --skip-approval "Nobody can approve until Monday".',
    );
  await using workspace = openWorkspace(options);
  // Asked while the files are read. A commit that is pulled later, as the question waits, is not what gets applied.
  const local = localProvenance(workspace.config);
  const [ending] = await Promise.allSettled([planAndApply(workspace, options, local)]);
  const tried = [...earlier, ...((ending.status === "fulfilled" && ending.value.result?.outcomes) || [])];
  // A saved plan does not fit the state that a cut-off leaves.
  if (!options.plan && (await workspace.giveWay()))
    return run(
      options,
      tried.filter(({ status }) => status === "done"),
    );
  if (ending.status === "rejected") throw ending.reason;
  const { plan, blocked, result: sent, ...prepared } = ending.value;
  const outcomes = [...tried, ...heldOutcomes(plan)];
  const problems = [...prepared.problems, ...heldSettingErrors(plan, workspace), ...(sent?.problems ?? [])];
  const result =
    outcomes.length + problems.length > 0 || (sent && hasDifferences(plan)) ? { outcomes, problems } : undefined;
  printResult(blocked ?? plan, result, options.format, (await workspace.storage()).names);
  if ((blocked ?? plan).blocks.length > 0 || (result && !isComplete(result))) return EXIT.failed;
  if (workspace.isSandbox && options.format === "text") printToStderr(sandboxHint(workspace.config));
  return EXIT.done;
}
