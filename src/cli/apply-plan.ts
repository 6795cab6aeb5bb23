// The plan that `apply` carries out. With the state on a branch, it holds what the job would.
import type { Judged } from "../core/grants/judge.ts";
import { usableConfig } from "../core/merges/configs.ts";
import type { Provenance } from "../core/model/history.ts";
import type { State } from "../core/model/state.ts";
import { makePlan, type PlanInput } from "../core/plan/plan.ts";
import { newRun } from "../core/state/history.ts";
import { notify } from "../core/terminal/output.ts";
import { assertFilesAreMerged } from "../core/workspace/checkout.ts";
import { readMerged, type Sources } from "../core/workspace/merges.ts";
import { judgeSources, planInput } from "../core/workspace/plan.ts";
import { type ApplyPlan, prepareApply } from "../core/workspace/prepare.ts";
import { loadPlan } from "../core/workspace/saved-plan.ts";
import type { Workspace } from "../core/workspace/workspace.ts";
import { command } from "../lib/command-line.ts";
import type { Branch } from "../lib/git/repository.ts";
import { assertNoErrors, Failure, isError, problemsOf } from "../lib/problem.ts";

export interface PlanningOptions {
  plan?: string;
  refresh?: boolean;
  skipApproval?: string;
}

const notAsked = () =>
  `There is no token here to ask GitHub with. Let the apply job run. In an emergency, run ${command("apply --skip-approval REASON")}.`;

/** The grants with GitHub's answers, where this machine can get them. */
async function withAnswers(judged: Judged, sources: Sources, state: State, workspace: Workspace, main: Branch) {
  const { askAboutMerges, hasQuestions } = await import("../ci/approval/questions.ts");
  const { defaultBranchFromTerminal } = await import("../ci/approval/terminal.ts");
  const { lookUpMerges } = await import("../ci/merges/attribution.ts");
  const branch = hasQuestions(judged.authorizations) && (await defaultBranchFromTerminal(workspace, main));
  if (!branch) return undefined;
  const recent = new Map(sources.history?.merges.map((merge) => [merge.commit, merge]));
  const { config, today, stop } = workspace;
  const answers = await askAboutMerges(judged, {
    branch,
    files: sources.files,
    config,
    records: state.users,
    today,
    recent,
  });
  return { ...answers, merges: await lookUpMerges(answers.asked, branch, stop.signal, notify) };
}

async function plan(workspace: Workspace, options: PlanningOptions, local: Promise<Provenance>) {
  const { plan: file, refresh, skipApproval: skippedApproval } = options;
  const main = await assertFilesAreMerged(workspace, workspace.uncheckedUserFiles().texts);
  const { state } = await workspace.snapshot();
  const sources = await readMerged(workspace, main?.tip);
  const judged = judgeSources(workspace, sources, state);
  const isFirst = state.serial === 0;
  const answers =
    main && !isFirst && !skippedApproval ? await withAnswers(judged, sources, state, workspace, main) : undefined;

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
    whyUnanswered: answers?.whyUnanswered ?? notAsked,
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
