// The job that runs on the default branch: plan, apply, and tell the pull requests.
import { type RunContext, readContext } from "../github/context.ts";
import { setOutputs } from "../github/runner.ts";
import { type Change, isComplete, type Result } from "../model/change.ts";
import { hasWork } from "../model/plan.ts";
import { Failure, problemsOf } from "../model/problem.ts";
import { EXIT, type Options } from "../terminal/options.ts";
import { applyPlan } from "../workspace/apply.ts";
import { assertFilesAreMerged, UnmergedSources } from "../workspace/checkout.ts";
import { planWorkspace } from "../workspace/plan.ts";
import { openValidWorkspace, type Workspace } from "../workspace/workspace.ts";
import { attributionOf, type Merge } from "./attribution.ts";
import { blockErrors, failOnPage, setPlanOutputs, skipsForWantOfTenant } from "./job.ts";
import { findMerges } from "./merges.ts";
import { type Range, rangeToApply } from "./range.ts";
import { announce, showPlan, standDown } from "./result.ts";

interface Ending {
  /** Missing if there was nothing to do. */
  result?: Result;
  /** Missing if they were not looked up. */
  merges?: Merge[];
}

async function planAndApply(
  workspace: Workspace,
  range: Range,
  options: Options,
  context: RunContext,
): Promise<Ending> {
  // A missing secret should show today, not on the day when someone leaves.
  await workspace.tenant();
  // Before the files are read: errors that a newer commit may have mended are not this run's to report.
  await assertFilesAreMerged(workspace);
  const plan = await planWorkspace(workspace, options);
  await showPlan(plan, workspace, range, context);
  if (plan.blocks.length > 0) return { result: { outcomes: [], problems: blockErrors(plan, workspace) } };
  if (!hasWork(plan, (await workspace.snapshot()).state)) return {};

  const merges = await findMerges(range, [...plan.changes, ...plan.awaiting], workspace, context);
  if ((await workspace.lock()).isStale) return planAndApply(workspace, range, options, context);
  const run = { commit: range.head, actor: context.actor };
  const changes = Promise.resolve((change: Change) => attributionOf(merges, change, run));
  return { merges, result: await applyPlan(workspace, plan, { run, changes, completes: range.head }) };
}

async function applyDefaultBranch(options: Options, context: RunContext): Promise<number> {
  if (/^(pull_request|merge_group)/.test(context.eventName)) {
    throw new Failure(
      "`github apply` never runs for a pull request",
      "Use `github plan` there, and apply on a push to the default branch.",
    );
  }
  setPlanOutputs(undefined);
  setOutputs({ failed: 0 });
  await using workspace = openValidWorkspace(options);
  if (await skipsForWantOfTenant(workspace)) return EXIT.done;
  const range = await rangeToApply(workspace, context);

  const { result, merges } = await planAndApply(workspace, range, options, context).catch((cause): Ending => {
    const isOutdated = cause instanceof UnmergedSources && cause.tip !== range.head;
    if (isOutdated) standDown();
    return isOutdated ? {} : { result: { outcomes: [], problems: problemsOf(cause) } };
  });
  if (!result || result.outcomes.length + result.problems.length === 0) return EXIT.done;
  const footer = { config: context.pathOf(workspace.config.file), commit: range.head };
  await announce(result, merges ?? (await findMerges(range, [], workspace, context)), footer, context);
  return isComplete(result) ? EXIT.done : EXIT.failed;
}

export function run(options: Options): Promise<number> {
  const context = readContext(process.env);
  return applyDefaultBranch(options, context).catch((cause) => failOnPage(cause, context));
}
