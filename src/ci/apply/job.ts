// The job that runs on the default branch: what it needs before it can apply anything, and how it ends.

import { existsSync } from "node:fs";
import { readDateFlag, todayIn } from "../../core/input/dates.ts";
import { usableConfig } from "../../core/merges/configs.ts";
import { EXIT, type Options } from "../../core/terminal/command.ts";
import { UnmergedSources } from "../../core/workspace/checkout.ts";
import { lastGoodConfig, lostTenantError } from "../../core/workspace/former-tenant.ts";
import { loadSettings, type Settings } from "../../core/workspace/settings.ts";
import { openWorkspace, type Workspace } from "../../core/workspace/workspace.ts";
import { branchTip, defaultBranch } from "../../lib/git/repository.ts";
import { assertNoErrors, collectProblems, Failure, isError, type Problem, problemsOf } from "../../lib/problem.ts";
import type { RunContext } from "../github/context.ts";
import { notice, setOutputs, warn } from "../github/runner.ts";
import { type JobResult, runJob, setPlanOutputs, skipWithoutTenant } from "../job.ts";
import { openDefaultBranch } from "../merges/default-branch.ts";
import { emptyReport, publishReport, skipStaleRun } from "./report.ts";
import { type ApplyRun, planAndApply } from "./run.ts";

interface ApplyJobOptions extends Options {
  refresh?: boolean;
}

/** While the config is broken or lost, the last good one says where the tenant and the state are, so removals go on. */
async function settingsInForce({ config: named, today }: Options): Promise<Settings> {
  const problems: Problem[] = [];
  const loaded = collectProblems(problems, () => loadSettings({ config: named, today }));
  if (loaded?.config.tenant.url && usableConfig(loaded)) return loaded;
  const file = loaded?.config.file ?? named ?? "totango.yaml";
  const config = await lastGoodConfig(file);
  problems.push(...(loaded?.problems ?? []));
  if (!config?.state.branch) {
    assertNoErrors(problems);
    return loaded as Settings;
  }
  if (loaded && !problems.some(isError)) problems.push(lostTenantError(loaded, config.tenant.url ?? ""));
  const day = readDateFlag("--today", today) ?? todayIn(config.timezone);
  const exists = existsSync(file);
  return {
    config,
    written: config,
    problems,
    sectionsWithErrors: [""],
    exists,
    locate: () => ({ file }),
    isSandbox: false,
    today: day,
  };
}

/** Throws unless this run is on the default branch, with the state on another. */
async function openRun(workspace: Workspace, context: RunContext, refresh: boolean): Promise<ApplyRun> {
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
  return { workspace, context, branch, head, refresh, report: emptyReport() };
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
  await using workspace = openWorkspace({}, await settingsInForce(options));
  if (await skipWithoutTenant(workspace)) return { code: EXIT.done, isSkipped: true };
  const job = await openRun(workspace, context, options.refresh === true);

  try {
    await planAndApply(job);
  } catch (cause) {
    const isStaleRun = cause instanceof UnmergedSources && cause.tip !== job.head;
    if (!isStaleRun) job.report.problems.push(...problemsOf(cause));
    else if (job.report.outcomes.length === 0) return skipStaleRun();
  }
  return publishReport(job);
}

export function run(options: ApplyJobOptions): Promise<number> {
  return runJob("apply", options, (context) => applyDefaultBranch(options, context));
}
