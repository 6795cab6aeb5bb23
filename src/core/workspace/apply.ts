// Carrying a plan out, for `apply` and `github apply` alike.

import { assertNoErrors, error } from "../../lib/problem.ts";
import { count } from "../../lib/text.ts";
import { openLedger } from "../apply/ledger.ts";
import { runPlan } from "../apply/run.ts";
import type { Result } from "../model/change.ts";
import type { Provenance } from "../model/history.ts";
import type { Plan } from "../model/plan.ts";
import { notify, printProblems } from "../terminal/output.ts";
import { startProgress } from "../terminal/progress.ts";
import { assertFilesAreMerged } from "./checkout.ts";
import { planWorkspace } from "./plan.ts";
import { rescue } from "./rescue.ts";
import { loadPlan } from "./saved-plan.ts";
import type { Workspace } from "./workspace.ts";

/** A new plan, or the saved one that `plan` names. Throws unless this checkout may be applied. */
export async function planToApply(workspace: Workspace, options: { plan?: string; refresh?: boolean }): Promise<Plan> {
  // A saved plan stands by itself, so the user files are not read for it.
  const texts = options.plan ? undefined : workspace.userFiles().texts;
  assertNoErrors(workspace.problems);
  await assertFilesAreMerged(workspace, texts);
  return options.plan ? loadPlan(workspace, options.plan) : planWorkspace(workspace, options);
}

/** The plan must be of the state as it was when `workspace.lock` was taken. The last save releases that lock. */
export async function applyPlan(workspace: Workspace, plan: Plan, provenance: Provenance): Promise<Result> {
  const { config, stop } = workspace;
  const { lock } = await workspace.lock();
  const tenant = plan.changes.length + plan.awaiting.length > 0 ? await workspace.tenant() : undefined;
  const ledger = openLedger(plan, (await workspace.snapshot()).state, provenance.run);

  if (plan.changes.length > 0) notify(`Applying ${count(plan.changes.length, "change")} to ${plan.tenant}.`);
  const progress = startProgress(plan.changes.length, config.tenant.requestsPerMinute);
  // A run that was told to stop is cut short at a deadline, whether or not it has saved.
  const keepCopy = () => printProblems([rescue(config, ledger)]);
  process.on("exit", keepCopy);
  try {
    const run = {
      plan,
      ledger,
      lock,
      tenant,
      config,
      provenance,
      signal: stop.signal,
      notify,
      onSent: progress.advance,
    };
    const { outcomes, stopped, unsaved } = await runPlan(run);
    const postponed = (plan.postponed ?? []).map((userName) =>
      error(
        `${userName} should have started, but there is no room under the policy's caps`,
        "Make room, or raise the limit.",
      ),
    );
    return {
      outcomes,
      problems: [...postponed, ...stopped, ...unsaved, ...(unsaved.length > 0 ? [rescue(config, ledger)] : [])],
    };
  } finally {
    progress.stop();
    process.off("exit", keepCopy);
  }
}
