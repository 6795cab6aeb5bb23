// The job that runs on the default branch: what it needs before it can apply anything, and how it ends.

import { EXIT, type Options } from "../../core/terminal/command.ts";
import { UnmergedSources } from "../../core/workspace/checkout.ts";
import { settingsInForce } from "../../core/workspace/settings-in-force.ts";
import { openWorkspace, type Workspace } from "../../core/workspace/workspace.ts";
import { branchTip, defaultBranch } from "../../lib/git/repository.ts";
import { Failure, problemsOf } from "../../lib/problem.ts";
import type { RunContext } from "../github/context.ts";
import { notice, setOutputs, warn } from "../github/runner.ts";
import { type JobResult, runJob, setPlanOutputs, skipWithoutTenant } from "../job.ts";
import { openDefaultBranch } from "../merges/default-branch.ts";
import { type ApplyReport, emptyReport, publishReport, resumedReport, skipStaleRun } from "./report.ts";
import { type ApplyRun, planAndApply } from "./run.ts";

interface ApplyJobOptions extends Options {
  refresh?: boolean;
}

/** Throws unless this run is on the default branch, with the state on another. */
async function openRun(
  workspace: Workspace,
  context: RunContext,
  refresh: boolean,
  report: ApplyReport,
): Promise<ApplyRun> {
  const { repository } = await workspace.storage();
  if (!repository) {
    const remedy = `Add \`branch: totango-state\` under \`state:\` in ${workspace.config.file}. GitHub keeps no files between runs.`;
    throw new Failure("`github apply` needs state.branch", remedy);
  }
  // A scheduled run's payload does not name the default branch.
  const name = context.payload.repository?.default_branch ?? (await defaultBranch(repository))?.name ?? "";
  if (context.ref !== `refs/heads/${name}`) {
    const message = `\`github apply\` runs only on the default branch, ${name}, and this is ${context.ref}`;
    throw new Failure(message, "Merge the change first.");
  }
  const head = await repository.git(["rev-parse", "HEAD"]);
  const tip = (await branchTip(repository, name, head)) ?? head;
  const tell = (message: string, isUnexpected: boolean) => (isUnexpected ? warn(message) : notice(message));
  const branch = openDefaultBranch(workspace, { repository, name, tip }, context, tell);
  return { workspace, context, branch, head, refresh, report };
}

async function applyDefaultBranch(
  options: ApplyJobOptions,
  context: RunContext,
  report = emptyReport(),
): Promise<JobResult> {
  if (/^(pull_request|merge_group)/.test(context.eventName)) {
    throw new Failure(
      "`github apply` never runs for a pull request",
      "Use `github plan` there, and apply on a push to the default branch.",
    );
  }
  setPlanOutputs(undefined);
  setOutputs({ failed: 0 });
  await using workspace = openWorkspace({}, await settingsInForce(options));
  if (await skipWithoutTenant(workspace)) return { code: EXIT.done, isSkipped: true };
  const job = await openRun(workspace, context, options.refresh === true, report);

  try {
    await planAndApply(job);
  } catch (cause) {
    const isStaleRun = cause instanceof UnmergedSources && cause.tip !== job.head;
    if (!isStaleRun) job.report.problems.push(...problemsOf(cause));
    else if (job.report.outcomes.length === 0) return skipStaleRun();
  }
  if (await workspace.giveWay()) return applyDefaultBranch(options, context, resumedReport(job.report));
  return publishReport(job);
}

export function run(options: ApplyJobOptions): Promise<number> {
  return runJob("apply", options, (context) => applyDefaultBranch(options, context));
}
