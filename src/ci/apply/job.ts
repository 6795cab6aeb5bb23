// The job that runs on the default branch: plan, apply what may be applied, and tell the pull requests.

import { hasWork, type Plan } from "../../core/model/plan.ts";
import { EXIT, type Options } from "../../core/terminal/command.ts";
import { applyPlan } from "../../core/workspace/apply.ts";
import { assertFilesAreMerged, UnmergedSources } from "../../core/workspace/checkout.ts";
import { openWorkspace, type Workspace } from "../../core/workspace/workspace.ts";
import { assertNoErrors, error, Failure, problemsOf } from "../../lib/problem.ts";
import { checkApprovals, findApprovalsNeeded } from "../approval/approval.ts";
import { revocationsOf, withhold } from "../approval/holds.ts";
import type { RunContext } from "../github/context.ts";
import { setOutputs } from "../github/runner.ts";
import { runJob, setPlanOutputs, skipWithoutTenant } from "../job.ts";
import { provenanceOf } from "../merges/attribution.ts";
import { type MergeRange, openMergeRange } from "../merges/range.ts";
import { type MainPlan, planMain } from "./main-plan.ts";
import { type ApplyReport, addResult, publishReport, reportBrokenConfig, showPlan, skipStaleRun } from "./report.ts";

interface ApplyJobOptions extends Options {
  refresh?: boolean;
}

/** Without these there is no telling where the tenant, the state or the people are. */
const VITAL_SECTIONS = ["", "tenant", "state", "users"];

/** If there is anything to apply, the plan is of the state as it is under the lock. */
async function planUnderLock(range: MergeRange, refresh: boolean): Promise<MainPlan> {
  const { workspace } = range;
  // Before the files are read: errors that a newer commit may have fixed are not this run's to report.
  await assertFilesAreMerged(workspace);
  const planned = await planMain(range, refresh);
  const isStale = hasWork(planned.plan, (await workspace.snapshot()).state) && (await workspace.lock()).isStale;
  return isStale ? planUnderLock(range, refresh) : planned;
}

/** The state's commit stays behind whatever is left out or unapproved, so that the next run checks it again. */
async function send(plan: Plan, range: MergeRange, report: ApplyReport): Promise<void> {
  const { workspace, tip } = range;
  if (!hasWork(plan, (await workspace.snapshot()).state)) return;
  const provenance = provenanceOf([...plan.changes, ...plan.awaiting], report.approvedIn ?? new Map(), range);
  const completes = plan.isPartial || report.problems.length > 0 ? undefined : tip;
  addResult(report, await applyPlan(workspace, plan, { ...provenance, completes }));
}

/** Adds to `report` as it goes, so that what was done is told even if a later step throws. */
async function planAndApply(range: MergeRange, refresh: boolean, report: ApplyReport, isSecondPass = false) {
  const { plan, broken } = await planUnderLock(range, refresh);
  if (!isSecondPass) await showPlan({ plan, broken }, range);
  if (broken) Object.assign(report, { problems: broken.problems, waiting: broken.waiting });
  const needed = broken ? undefined : await findApprovalsNeeded(plan, range);
  if (!needed) return send(plan, range, report);

  // Revoking needs no approval, so it does not wait while GitHub is asked.
  const revocations = revocationsOf(plan);
  if (revocations.changes.length > 0 && !isSecondPass) {
    await send(revocations, range, report);
    if (report.problems.length === 0) await planAndApply(range, refresh, report, true);
    return;
  }
  const { holds, problems, blamed, approvedIn } = await checkApprovals(needed, range);
  const { allowed, held } = withhold(plan, holds, (await range.workspace.snapshot()).state);
  Object.assign(report, { held, problems, approvedIn, blamed: problems.length > 0 ? blamed : undefined });
  await send(allowed, range, report);
}

/** Other errors in the config leave it to the planner to say what can still be revoked. */
async function openUsable({ config, today }: Options, context: RunContext): Promise<Workspace> {
  try {
    const workspace = openWorkspace({ config, today });
    if (workspace.sectionsWithErrors.some((section) => VITAL_SECTIONS.includes(section)))
      assertNoErrors(workspace.problems);
    return workspace;
  } catch (cause) {
    const consequence = "no end date is carried out, and no leaver deactivated, until the config is mended";
    const problems = [...problemsOf(cause), error(consequence, undefined)];
    await reportBrokenConfig(problems, config ?? "totango.yaml", context);
    throw new Failure(problems);
  }
}

async function applyDefaultBranch(options: ApplyJobOptions, context: RunContext): Promise<number> {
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
  if (await skipWithoutTenant(workspace)) return EXIT.done;
  const range = await openMergeRange(workspace, context);

  const report: ApplyReport = { outcomes: [], held: [], waiting: [], problems: [] };
  try {
    // A missing secret should show today, not on the day when someone leaves.
    await workspace.tenant();
    await planAndApply(range, options.refresh === true, report);
  } catch (cause) {
    if (cause instanceof UnmergedSources && cause.tip !== range.head) skipStaleRun();
    else report.problems.push(...problemsOf(cause));
  }
  return (await publishReport(report, range)) ? EXIT.done : EXIT.failed;
}

export function run(options: ApplyJobOptions): Promise<number> {
  return runJob("apply", options, (context) => applyDefaultBranch(options, context));
}
