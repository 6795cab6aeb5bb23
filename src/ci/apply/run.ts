// One `github apply`: judge the new merges, remove what has ended, ask GitHub about the rest, and send what is allowed.
import { mergesBehind } from "../../core/grants/credits.ts";
import { concernsPeople, type Merge } from "../../core/grants/declarations.ts";
import type { Judged } from "../../core/grants/judge.ts";
import { hasQuestions, isOpen } from "../../core/model/grant.ts";
import { hasWork, heldOutcomes, type Plan } from "../../core/model/plan.ts";
import type { PlanInput } from "../../core/plan/plan.ts";
import { applyPlan } from "../../core/workspace/apply.ts";
import { assertFilesAreMerged } from "../../core/workspace/checkout.ts";
import { readMerged, type Sources } from "../../core/workspace/merges.ts";
import { judgeSources, planInput } from "../../core/workspace/plan.ts";
import { type ApplyPlan, heldSettingErrors, onlyRemovals, prepareApply } from "../../core/workspace/prepare.ts";
import type { Branch } from "../../lib/git/repository.ts";
import { askAboutMerges } from "../approval/questions.ts";
import { warn } from "../github/runner.ts";
import { blockErrors } from "../job.ts";
import { lookUpMerges } from "../merges/attribution.ts";
import { MOST_LOOKUPS } from "../merges/default-branch.ts";
import { type ApplyReport, addResult, type ReportedRun, showPlan } from "./report.ts";

export interface ApplyRun extends ReportedRun {
  refresh: boolean;
}

/** The new merges, and any older one that is behind a change and has not been looked up. */
function mergesToLookUp(plan: Plan, { report }: ApplyRun) {
  const known = plan.records.authorizations.merges;
  const recent = [...report.merges.values()].filter(concernsPeople).slice(-MOST_LOOKUPS);
  const behind = [...plan.awaiting, ...plan.changes].flatMap((change) => mergesBehind(change, plan));
  const older = [...new Set(behind)].filter((commit) => !report.merges.has(commit)).slice(0, MOST_LOOKUPS);
  const all = [...recent, ...report.asked, ...older.map((commit) => ({ commit }))];
  return all.filter(({ commit }) => /^[\da-f]{40,}$/.test(commit) && !known[commit]?.approvedBy);
}

/** Returns false if another run has changed the state, so that the plan must be made again. */
async function send(plan: Plan, job: ApplyRun): Promise<boolean> {
  const { workspace, context, branch, head, report } = job;
  for (const change of [...plan.awaiting, ...plan.changes])
    report.causes.set(change.userName, mergesBehind(change, plan));
  if (!hasWork(plan, (await workspace.snapshot()).state)) return true;
  if ((await workspace.lock()).isStale) return false;
  const merges = lookUpMerges(mergesToLookUp(plan, job), branch, workspace.stop.signal, warn);
  addResult(report, await applyPlan(workspace, plan, { run: { commit: head, actor: context.actor }, merges }));
  return true;
}

/** What this run has removed already may still show in the list. */
const removedBy = ({ outcomes }: ApplyReport) => outcomes.map(({ change }) => change.userName);

/** The removals that no answer of GitHub's can undo. They go first, so that no leaver waits while it is asked. */
async function planUrgentRemovals(
  sources: Sources,
  input: PlanInput,
  { workspace, report }: ApplyRun,
): Promise<ApplyPlan> {
  const { grants } = input.verdict.authorizations;
  const mayBeRegiven = [...grants].flatMap(([userName, { holds }]) => (holds?.some(isOpen) ? userName : []));
  const spared = new Set([...mayBeRegiven, ...removedBy(report)]);
  return prepareApply(workspace, sources, input, { makePlan: () => onlyRemovals(input, [], spared), spared });
}

async function judge(job: ApplyRun): Promise<{ sources: Sources; judged: Judged }> {
  const { workspace, branch, report } = job;
  // Before the files are read: errors that a newer commit may have fixed are not this run's to report.
  const { tip } = (await assertFilesAreMerged(workspace)) as Branch;
  const { state } = await workspace.snapshot();
  const sources = await readMerged(workspace, tip, branch.isOneMerge);
  const merges: Merge[] = sources.history?.merges.slice(sources.history.applied) ?? [];
  for (const merge of merges) report.merges.set(merge.commit, merge);
  report.isFirstRun ||= state.hasUnjudgedPast === true && !state.commit;
  return { sources, judged: judgeSources(workspace, sources, state) };
}

export async function planAndApply(job: ApplyRun, hasSentRemovals = false): Promise<void> {
  const { workspace, context, branch, refresh, report } = job;
  const { sources, judged } = await judge(job);
  const { state } = await workspace.snapshot();
  if (context.removalsOnly || (hasQuestions(judged.authorizations) && !hasSentRemovals)) {
    const urgent = await planUrgentRemovals(sources, planInput(workspace, sources, state, { judged }), job);
    const hasRemovals = urgent.plan.changes.length > 0;
    if (hasRemovals && !(await send(urgent.plan, job))) return planAndApply(job);
    if (context.removalsOnly) report.problems.push(...urgent.problems);
    if (context.removalsOnly || report.problems.length > 0) return;
    // Taking the lock reads the state that was just saved.
    if (hasRemovals) return workspace.lock().then(() => planAndApply(job, true));
  }

  const { config, today } = workspace;
  const inquiry = { branch, files: sources.files, config, records: state.users, today, recent: report.merges };
  const { asked, problems, ...answers } = await askAboutMerges(judged, inquiry);
  report.asked.push(...asked);
  const input = planInput(workspace, sources, state, answers);
  const prepared = await prepareApply(workspace, sources, input, { refresh, spared: new Set(removedBy(report)) });
  const { plan, blocked, leaversWithAccess = [] } = prepared;
  if (hasWork(plan, state) && (await workspace.lock()).isStale) return planAndApply(job, hasSentRemovals);

  await showPlan(prepared, job);
  const blocks = blocked ? blockErrors(blocked, workspace) : [];
  report.problems.push(...blocks, ...prepared.problems, ...problems, ...heldSettingErrors(plan, workspace));
  Object.assign(report, { held: heldOutcomes(plan), scheduled: plan.scheduled, leaversWithAccess });
  for (const { userName = "" } of plan.held)
    report.heldIn.set(
      userName,
      (plan.records.authorizations.grants.get(userName)?.holds ?? []).map(({ commit }) => commit),
    );
  await send(plan, job);
}
