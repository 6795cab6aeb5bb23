// The job that runs on the default branch: plan, apply what may be applied, and tell the pull requests.

import type { Result } from "../../core/model/change.ts";
import { hasWork, type Plan } from "../../core/model/plan.ts";
import { EXIT, type Options } from "../../core/terminal/command.ts";
import { applyPlan } from "../../core/workspace/apply.ts";
import { assertFilesAreMerged, UnmergedSources } from "../../core/workspace/checkout.ts";
import type { Step } from "../../core/workspace/timeline.ts";
import { openWorkspace, type Workspace } from "../../core/workspace/workspace.ts";
import { assertNoErrors, error, Failure, problemsOf } from "../../lib/problem.ts";
import { judge, questionsOf } from "../approval/approval.ts";
import { closingPart, withhold } from "../approval/holds.ts";
import { type RunContext, readContext } from "../github/context.ts";
import { setOutputs } from "../github/runner.ts";
import { reportFailure, setPlanOutputs, skipWithoutTenant } from "../job.ts";
import { provenanceOf } from "../merges/attribution.ts";
import { type Range, rangeToApply } from "../merges/range.ts";
import { type MainPlan, planMain } from "./main-plan.ts";
import { addResult, announce, announceBrokenConfig, type Ending, showPlan, standDown } from "./report.ts";

interface ApplyJobOptions extends Options {
  refresh?: boolean;
}

/** Without these there is no telling where the tenant, the state or the people are. */
const VITAL_SECTIONS = ["", "tenant", "state", "users"];

/** If there is anything to apply, the plan is of the state as it is under the lock. */
async function planUnderLock(range: Range, options: ApplyJobOptions): Promise<MainPlan> {
  const { workspace } = range;
  // Before the files are read: errors that a newer commit may have mended are not this run's to report.
  await assertFilesAreMerged(workspace);
  const planned = await planMain(range, options);
  const isStale = hasWork(planned.plan, (await workspace.snapshot()).state) && (await workspace.lock()).isStale;
  return isStale ? planUnderLock(range, options) : planned;
}

/** The state's commit stays behind whatever is left out or in dispute, so that the next run looks into it again. */
async function send(
  plan: Plan,
  range: Range,
  approvedIn = new Map<string, Step>(),
  isDisputed = false,
): Promise<Result> {
  const { workspace, tip } = range;
  if (!hasWork(plan, (await workspace.snapshot()).state)) return { outcomes: [], problems: [] };
  const provenance = provenanceOf([...plan.changes, ...plan.awaiting], approvedIn, range);
  return applyPlan(workspace, plan, { ...provenance, completes: plan.isPartial || isDisputed ? undefined : tip });
}

/** Adds to `ending` as it goes, so that what was done is told even if a later step throws. */
async function planAndApply(
  range: Range,
  options: ApplyJobOptions,
  ending: Ending,
  isSecondPass = false,
): Promise<void> {
  const { plan, jam } = await planUnderLock(range, options);
  if (!isSecondPass) await showPlan({ plan, jam }, range);
  if (jam) Object.assign(ending, { problems: jam.problems, waiting: jam.waiting });
  const questions = jam ? undefined : await questionsOf(plan, range);
  if (!questions) return addResult(ending, await send(plan, range));

  // Closing access needs no approval, so it does not wait while GitHub is asked.
  const closing = closingPart(plan);
  if (closing.changes.length > 0 && !isSecondPass) {
    addResult(ending, await send(closing, range));
    return ending.problems.length > 0 ? undefined : planAndApply(range, options, ending, true);
  }
  const { holds, problems, culprits, approvedIn } = await judge(questions, range);
  const { allowed, held } = withhold(plan, holds, (await range.workspace.snapshot()).state);
  Object.assign(ending, { held, problems, approvedIn, culprits: problems.length > 0 ? culprits : undefined });
  addResult(ending, await send(allowed, range, approvedIn, problems.length > 0));
}

/** Other errors in the config leave it to the planner to say what can still be closed. */
async function openUsable(options: ApplyJobOptions, context: RunContext): Promise<Workspace> {
  try {
    const workspace = openWorkspace(options);
    if (workspace.sectionsWithErrors.some((section) => VITAL_SECTIONS.includes(section)))
      assertNoErrors(workspace.problems);
    return workspace;
  } catch (cause) {
    const stalled = error(
      "no end date is carried out, and no leaver deactivated, until the config is mended",
      undefined,
    );
    const problems = [...problemsOf(cause), stalled];
    await announceBrokenConfig(problems, options.config ?? "totango.yaml", context);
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
  const range = await rangeToApply(workspace, context);

  const ending: Ending = { outcomes: [], held: [], waiting: [], problems: [] };
  try {
    // A missing secret should show today, not on the day when someone leaves.
    await workspace.tenant();
    await planAndApply(range, options, ending);
  } catch (cause) {
    if (cause instanceof UnmergedSources && cause.tip !== range.head) standDown();
    else ending.problems.push(...problemsOf(cause));
  }
  return (await announce(ending, range)) ? EXIT.done : EXIT.failed;
}

export function run(options: ApplyJobOptions): Promise<number> {
  const context = readContext(process.env);
  return applyDefaultBranch(options, context).catch((cause) => reportFailure(cause, context));
}
