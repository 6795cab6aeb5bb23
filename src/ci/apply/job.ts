// The job that runs on the default branch: plan, apply what may be applied, and tell the pull requests.

import { hasWork, type Plan } from "../../core/model/plan.ts";
import { EXIT, type Options } from "../../core/terminal/command.ts";
import { applyPlan } from "../../core/workspace/apply.ts";
import { assertFilesAreMerged, UnmergedSources } from "../../core/workspace/checkout.ts";
import { staleStateErrors } from "../../core/workspace/stale-state.ts";
import { openWorkspace, type Workspace } from "../../core/workspace/workspace.ts";
import { assertNoErrors, error, Failure, problemsOf } from "../../lib/problem.ts";
import { checkApprovals, mayRequireApproval } from "../approval/approval.ts";
import { revocationsOf, withhold } from "../approval/holds.ts";
import { findLostOffboardings } from "../approval/lost-offboardings.ts";
import type { RunContext } from "../github/context.ts";
import { setOutputs } from "../github/runner.ts";
import { type JobResult, runJob, setPlanOutputs, skipWithoutTenant } from "../job.ts";
import { provenanceOf } from "../merges/attribution.ts";
import { type MergeRange, openMergeRange } from "../merges/range.ts";
import { type MainPlan, planMain } from "./main-plan.ts";
import {
  type ApplyReport,
  addResult,
  emptyReport,
  publishReport,
  reportBrokenConfig,
  showPlan,
  skipStaleRun,
} from "./report.ts";

interface ApplyJobOptions extends Options {
  refresh?: boolean;
}

/** These say where the tenant, the state or the people are. */
const VITAL_SECTIONS = ["", "tenant", "state", "users"];

/** One `github apply`. */
interface ApplyRun {
  range: MergeRange;
  refresh: boolean;
  /** Added to at each step, so that what was done is told even if a later step throws. */
  report: ApplyReport;
}

/** A refresh, or a run that sent its revocations first, records its commit even if nothing is left to send. */
async function needsSave(plan: Plan, { range, refresh, report }: ApplyRun): Promise<boolean> {
  const { state } = await range.workspace.snapshot();
  const recordsCommit = (refresh || report.outcomes.length > 0) && state.serial > 0 && state.commit !== range.tip;
  return hasWork(plan, state) || (recordsCommit && !plan.isPartial);
}

/** If there is anything to save, the plan is of the state as it is under the lock. */
async function planUnderLock(job: ApplyRun): Promise<MainPlan> {
  const { workspace } = job.range;
  // Before the files are read: errors that a newer commit may have fixed are not this run's to report.
  await assertFilesAreMerged(workspace);
  const main = await planMain(job.range, job.refresh);
  const isStale = (await needsSave(main.plan, job)) && (await workspace.lock()).isStale;
  return isStale ? planUnderLock(job) : main;
}

/** The state's commit stays behind whatever is left out or in error, so that the next run checks it again. */
async function send(plan: Plan, job: ApplyRun): Promise<void> {
  const { range, report } = job;
  if (!(await needsSave(plan, job))) return;
  const provenance = provenanceOf([...plan.changes, ...plan.awaiting], report.approvedIn, range);
  const completes = plan.isPartial || report.problems.length > 0 ? undefined : range.tip;
  addResult(report, await applyPlan(range.workspace, plan, { ...provenance, completes }));
}

/** Sends all of a plan that is not held. */
async function sendAllowed({ plan, broken, holds }: MainPlan, job: ApplyRun): Promise<void> {
  const { range, report } = job;
  const { workspace, timeline } = range;
  if (broken) {
    report.problems = broken.problems;
    report.leaversWithAccess = broken.leaversWithAccess;
    return send(plan, job);
  }
  const { state } = await workspace.snapshot();
  const approvals = await checkApprovals(plan, range);
  const { allowed, held } = withhold(plan, [...approvals.holds, ...holds], state, workspace.config);
  const offboardings = await findLostOffboardings(range);
  const violations = [...approvals.violations, ...offboardings.violations];
  const stateErrors = job.refresh ? [] : await staleStateErrors(workspace, timeline, plan);
  report.held = held;
  report.approvedIn = approvals.approvedIn;
  report.violations = violations;
  report.problems.push(...violations.map(({ problem }) => problem), ...stateErrors);
  const isIncomplete = approvals.isIncomplete || offboardings.isIncomplete;
  await send(isIncomplete ? { ...allowed, isPartial: true } : allowed, job);
}

async function planAndApply(job: ApplyRun): Promise<void> {
  const { range, report } = job;
  const main = await planUnderLock(job);
  await showPlan(main, range);
  report.scheduled = main.plan.scheduled;
  const revocations = revocationsOf(main.plan);
  const revokesFirst = !main.broken && revocations.changes.length > 0 && (await mayRequireApproval(range));
  if (!revokesFirst) return sendAllowed(main, job);

  // Revoking needs no approval, so it does not wait while GitHub is asked.
  await send(revocations, job);
  if (report.problems.length === 0) await sendAllowed(await planUnderLock(job), job);
}

/** Other errors in the config leave it to the planner to say what can still be revoked. */
async function openUsable({ config, today }: Options, context: RunContext): Promise<Workspace> {
  try {
    const workspace = openWorkspace({ config, today });
    if (workspace.sectionsWithErrors.some((section) => VITAL_SECTIONS.includes(section)))
      assertNoErrors(workspace.problems);
    return workspace;
  } catch (cause) {
    const consequence = "nobody is deactivated until the config is fixed, not even on their last day";
    const problems = [...problemsOf(cause), error(consequence, undefined)];
    await reportBrokenConfig(problems, config ?? "totango.yaml", context);
    throw new Failure(problems);
  }
}

async function applyDefaultBranch(options: ApplyJobOptions, context: RunContext): Promise<JobResult> {
  if (/^(pull_request|merge_group)/.test(context.eventName)) {
    throw new Failure(
      "`github apply` never runs for a pull request",
      "Use `github plan` there, and apply on a push to the default branch.",
    );
  }
  setPlanOutputs(undefined);
  setOutputs({ failed: 0 });
  await using workspace = await openUsable(options, context);
  if (!workspace.config.tenant.url) assertNoErrors(workspace.problems);
  if (await skipWithoutTenant(workspace)) return { code: EXIT.done, isSkipped: true };
  const range = await openMergeRange(workspace, context);

  const report = emptyReport();
  try {
    // A missing secret should show today, not on the day when someone leaves.
    await workspace.tenant();
    await planAndApply({ range, refresh: options.refresh === true, report });
  } catch (cause) {
    const isStaleRun = cause instanceof UnmergedSources && cause.tip !== range.head;
    if (!isStaleRun) report.problems.push(...problemsOf(cause));
    else if (report.outcomes.length === 0) return skipStaleRun();
  }
  return publishReport(report, range);
}

export function run(options: ApplyJobOptions): Promise<number> {
  return runJob("apply", options, (context) => applyDefaultBranch(options, context));
}
