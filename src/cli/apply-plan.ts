// The plan that `apply` carries out. With the state on a branch, it holds what the job would.
import { usableConfig } from "../core/merges/configs.ts";
import { hasQuestions } from "../core/model/grant.ts";
import type { Provenance } from "../core/model/history.ts";
import { makePlan, type PlanInput } from "../core/plan/plan.ts";
import { newRun } from "../core/state/history.ts";
import { assertFilesAreMerged } from "../core/workspace/checkout.ts";
import { readMerged } from "../core/workspace/merges.ts";
import { judgeSources, planInput } from "../core/workspace/plan.ts";
import { type ApplyPlan, prepareApply } from "../core/workspace/prepare.ts";
import { loadPlan } from "../core/workspace/saved-plan.ts";
import type { Workspace } from "../core/workspace/workspace.ts";
import { assertNoErrors, Failure, isError, problemsOf } from "../lib/problem.ts";

export interface PlanningOptions {
  plan?: string;
  refresh?: boolean;
  skipApproval?: string;
}

async function plan(workspace: Workspace, options: PlanningOptions, local: Promise<Provenance>) {
  const { plan: file, refresh, skipApproval: skippedApproval } = options;
  const main = await assertFilesAreMerged(workspace, workspace.uncheckedUserFiles().texts);
  const { state } = await workspace.snapshot();
  const sources = await readMerged(workspace, main?.tip);
  const judged = judgeSources(workspace, sources, state);
  const isFirst = state.serial === 0;
  const mustAsk = main && !isFirst && hasQuestions(judged.authorizations);
  const answers = mustAsk
    ? await (await import("../ci/approval/terminal.ts")).askFromTerminal(judged, sources, workspace, main)
    : undefined;

  // A grant that grows without an approval names this run, where another names a merge.
  const run = { ...(await local).run, skippedApproval };
  const by = skippedApproval && `terminal-${newRun().run}`;
  const known = {
    ...judged.authorizations.merges,
    ...answers?.merges,
    ...(by && { [by]: { ...run, commit: main?.tip } }),
  };
  const answered = answers?.judged ?? judged;
  const input = planInput(workspace, sources, state, {
    judged: { ...answered, authorizations: { ...answered.authorizations, merges: known } },
    whyUnanswered: answers?.whyUnanswered,
    skipsApproval: by || isFirst ? { by } : undefined,
  });
  // Without a default branch, a saved plan stands by itself.
  const savedPlan = async (fresh: PlanInput): Promise<ApplyPlan> => ({
    plan: await loadPlan(workspace, file ?? "", main && makePlan(fresh)),
    problems: [],
  });
  const prepared = await prepareApply(workspace, sources, input, { refresh, makePlan: file ? savedPlan : undefined });
  return { ...prepared, problems: [...prepared.problems, ...(answers?.problems ?? [])], provenance: { run } };
}

/** A new plan, or the saved one that `plan` names. Throws unless this checkout may be applied. */
export async function planToApply(workspace: Workspace, options: PlanningOptions, local: Promise<Provenance>) {
  if (options.plan) assertNoErrors(workspace.problems);
  else if (!usableConfig(workspace)) workspace.userFiles();
  try {
    return await plan(workspace, options, local);
  } catch (cause) {
    // Errors in the files are worth knowing, whatever else is wrong.
    const { problems } = workspace.uncheckedUserFiles();
    throw !options.plan && problems.some(isError) ? new Failure([...problems, ...problemsOf(cause)]) : cause;
  }
}
