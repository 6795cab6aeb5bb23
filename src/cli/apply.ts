import { isComplete, type Result } from "../core/model/change.ts";
import type { Config } from "../core/model/config.ts";
import type { Provenance } from "../core/model/history.ts";
import { hasDifferences, hasWork, type Plan } from "../core/model/plan.ts";
import { plain } from "../core/output/escape.ts";
import { fitTable } from "../core/output/table.ts";
import { paragraphs, titled } from "../core/output/text.ts";
import { EXIT, type Options } from "../core/terminal/command.ts";
import { printToStderr, terminalWidth } from "../core/terminal/output.ts";
import { previewPlan, printResult } from "../core/terminal/plan.ts";
import { confirm } from "../core/terminal/questions.ts";
import { applyPlan, planToApply } from "../core/workspace/apply.ts";
import { localProvenance } from "../core/workspace/operator.ts";
import { isStateBehind } from "../core/workspace/plan.ts";
import { openWorkspace, type Workspace } from "../core/workspace/workspace.ts";
import { command, commandLine } from "../lib/command-line.ts";
import { Failure } from "../lib/problem.ts";

interface ApplyOptions extends Options {
  yes?: boolean;
  plan?: string;
  refresh?: boolean;
}

async function needsSave(plan: Plan, workspace: Workspace, { refresh }: ApplyOptions): Promise<boolean> {
  if (hasWork(plan, (await workspace.snapshot()).state)) return true;
  return refresh === true && plan.blocks.length === 0 && isStateBehind(workspace);
}

async function planAndApply(
  workspace: Workspace,
  options: ApplyOptions,
  provenance: Promise<Provenance>,
): Promise<{ plan: Plan; result?: Result }> {
  const plan = await planToApply(workspace, options);
  previewPlan(plan, options.format, (await workspace.storage()).names, !options.yes);
  if (!(await needsSave(plan, workspace, options))) return { plan };

  // A plan that only brings the record up to date needs neither credentials nor consent.
  if (hasDifferences(plan)) {
    // Missing credentials should show before a question is asked or a lock is taken.
    await workspace.tenant();
    if (!options.yes) await confirm(`Apply this to ${plan.tenant}?`);
  }
  const { isStale } = await workspace.lock();
  if (!isStale) return { plan, result: await applyPlan(workspace, plan, await provenance) };
  if (!options.yes)
    throw new Failure("another run changed the state after this plan was shown", `Run ${command("apply")} again.`);
  return planAndApply(workspace, options, provenance);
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

export async function run(options: ApplyOptions): Promise<number> {
  if (options.plan && options.refresh) {
    throw new Failure(
      "--plan and --refresh cannot be used together",
      `Save the plan with ${command("plan --refresh --out plan.json")} instead.`,
    );
  }
  await using workspace = openWorkspace(options);
  // Asked while the files are read. A commit that is pulled later, as the question waits, is not what gets applied.
  const provenance = localProvenance(workspace.config);
  const { plan, result } = await planAndApply(workspace, options, provenance);
  printResult(plan, result, options.format, (await workspace.storage()).names);
  if (plan.blocks.length > 0 || (result && !isComplete(result))) return EXIT.failed;
  if (workspace.isSandbox && options.format === "text") printToStderr(sandboxHint(workspace.config));
  return EXIT.done;
}
