import { isComplete, type Result } from "../core/model/change.ts";
import type { Config } from "../core/model/config.ts";
import { hasDifferences, hasWork, type Plan } from "../core/model/plan.ts";
import { plain } from "../core/output/escape.ts";
import { columns, paragraphs, titled } from "../core/output/text.ts";
import { EXIT, type Options } from "../core/terminal/command.ts";
import { printAside } from "../core/terminal/output.ts";
import { previewPlan, printResult } from "../core/terminal/plan.ts";
import { confirm } from "../core/terminal/questions.ts";
import { applyPlan, planToApply } from "../core/workspace/apply.ts";
import { localProvenance } from "../core/workspace/operator.ts";
import { openWorkspace, type Workspace } from "../core/workspace/workspace.ts";
import { Failure } from "../lib/problem.ts";

interface ApplyOptions extends Options {
  yes?: boolean;
  plan?: string;
  refresh?: boolean;
}

async function planAndApply(workspace: Workspace, options: ApplyOptions): Promise<{ plan: Plan; result?: Result }> {
  const plan = await planToApply(workspace, options);
  previewPlan(plan, options.format, (await workspace.storage()).names, !options.yes);
  if (!hasWork(plan, (await workspace.snapshot()).state)) return { plan };

  // A plan that only brings the record up to date needs neither credentials nor consent.
  if (hasDifferences(plan)) {
    // Missing credentials should show before a question is asked or a lock is taken.
    await workspace.tenant();
    if (!options.yes) await confirm(`Apply this to ${plan.tenant}?`);
  }
  const provenance = await localProvenance(workspace.config);
  const { isStale } = await workspace.lock();
  if (!isStale) return { plan, result: await applyPlan(workspace, plan, provenance) };
  if (!options.yes) throw new Failure("another run changed the state after this plan was shown", "Apply again.");
  return planAndApply(workspace, options);
}

/** `isCheckout` is for `npm start` in this project's own repository, where the command is not installed. */
function sandboxHint(config: Config, isCheckout: boolean): string {
  const command = isCheckout ? "node dist/cli.js" : "totango-gitops";
  const again = isCheckout ? "npm start" : `${command} apply --sandbox`;
  const ideas = [
    [again, `after you edit, add or delete a file in ${plain(config.users)}/`],
    [`${command} report --sandbox`, "who has what"],
    [`${command} history --sandbox`, "who changed what"],
  ];
  const ending =
    "To empty the sandbox, delete the folder .totango. docs/setup.md in totango-gitops connects a real tenant.";
  return `\n${paragraphs([[...titled("That was the sandbox, a stand-in for Totango. Try next:", columns(ideas)), ending]])}`;
}

export async function run(options: ApplyOptions): Promise<number> {
  if (options.plan && options.refresh) {
    throw new Failure("--plan and --refresh cannot go together", "Give --refresh to `plan --out` instead.");
  }
  await using workspace = openWorkspace(options);
  const { plan, result } = await planAndApply(workspace, options);
  printResult(plan, result, options.format, (await workspace.storage()).names);
  if (plan.blocks.length > 0 || (result && !isComplete(result))) return EXIT.failed;
  if (workspace.isSandbox && options.format === "text")
    printAside(sandboxHint(workspace.config, process.env.npm_lifecycle_event === "start"));
  return EXIT.done;
}
