// What every job on a runner shares.

import { type Plan, summarize } from "../core/model/plan.ts";
import { errorSection } from "../core/output/problems.ts";
import { EXIT, type Options } from "../core/terminal/command.ts";
import { printProblems, printToStderr, setMuted } from "../core/terminal/output.ts";
import { assertNeverHadTenant } from "../core/workspace/former-tenant.ts";
import type { Workspace } from "../core/workspace/workspace.ts";
import { error, Failure, messageOf, type Problem, problemsOf, warning } from "../lib/problem.ts";
import { sendToChat, warnThat } from "./alerts/alert.ts";
import {
  type AlertSource,
  alertFailure,
  configOf,
  type JobFailure,
  redactSecrets,
  resolveFailure,
} from "./alerts/failure.ts";
import type { Message } from "./alerts/message.ts";
import { type BlockError, type RequestProgress, tellRequesters } from "./alerts/requesters.ts";
import { readAlertSettings } from "./alerts/settings.ts";
import { sendHeartbeat } from "./alerts/webhook.ts";
import { openClient } from "./github/client.ts";
import { type Comment, putComment } from "./github/comments.ts";
import { isOnDefaultBranch, type RunContext, readContext } from "./github/context.ts";
import { githubFailure, lacksPermission } from "./github/permissions.ts";
import { annotate, notice, setOutputs, warn, writeSummary } from "./github/runner.ts";
import { assertPrivate } from "./github/visibility.ts";

type JobName = "apply" | "drift" | "report" | "request" | "import" | "review" | "offboard";

/** `problems` are the errors that the job has printed itself. */
export interface JobResult extends JobFailure {
  code: number;
  /** The job did nothing, so it does not show that an earlier failure is over. */
  isSkipped?: boolean;
  requests?: RequestProgress[];
  /** For the chat alone, whether the run failed or not. */
  news?: Message;
}

type Work = (context: RunContext) => Promise<number | JobResult>;

/** More work for the same run, from a feature that the job knows nothing of. */
export type FollowUp = (options: Options, context: RunContext) => Promise<void>;

export interface JobOptions extends Options {
  followUp?: FollowUp;
}

const toResult = (value: number | JobResult): JobResult => (typeof value === "number" ? { code: value } : value);

async function sendNews(news: Message, { options, context }: AlertSource): Promise<void> {
  const { alerts } = await readAlertSettings(options);
  await sendToChat(news, undefined, alerts, context);
}

/** Never throws, so that no alert changes how a run ends. */
async function sendAlerts(job: AlertSource, result: JobResult): Promise<void> {
  const { name, context } = job;
  if (!isOnDefaultBranch(context) || result.isSkipped) return;
  const hasFailed = result.code === EXIT.failed;
  const alert = hasFailed ? alertFailure(job, result) : resolveFailure(job);
  const heartbeat = name === "apply" ? sendHeartbeat(hasFailed ? "failure" : "success", process.env) : undefined;
  await Promise.all([
    alert.catch(warnThat("No alert was sent", context)),
    result.news && sendNews(result.news, job),
    heartbeat?.catch(warnThat("The heartbeat was not sent", context)),
  ]);
  await tellRequesters(result.requests ?? [], configOf(job), context);
}

/** Shows what stopped the job on the run's page too, and not only in its log. */
function reportFailure(job: AlertSource, cause: unknown): Promise<void> {
  const problems = problemsOf(cause);
  annotate(problems, job.context);
  writeSummary([errorSection(problems)]);
  return sendAlerts(job, { code: EXIT.failed, problems });
}

/** The work is not stopped first: a deactivation under way should finish, and the state survives an exit at any time. */
async function exitAfterCrash(job: AlertSource, cause: unknown): Promise<never> {
  const remedy = "Run the workflow again, and report this as a bug.";
  const detail = job.isPrivate ? `: ${redactSecrets(messageOf(cause))}` : " in a repository that may be public";
  const failure = new Failure(`the program crashed${detail}`, remedy);
  if (process.env.TOTANGO_DEBUG && cause instanceof Error) printToStderr(redactSecrets(`${cause.stack}\n`));
  printProblems(failure.problems);
  await reportFailure(job, failure);
  process.exit(EXIT.failed);
}

/**
 * Calls `onCrash` where Node would end the process: for an error that nothing catches, or for work that waits on
 * something which can no longer happen. Returns a function that stops watching.
 */
function watchCrashes(onCrash: (cause: unknown) => void): () => void {
  const onIdle = () => onCrash(new Error("the job stopped before it had finished"));
  process.on("uncaughtException", onCrash).on("beforeExit", onIdle);
  return () => process.off("uncaughtException", onCrash).off("beforeExit", onIdle);
}

/** A leaver must lose access whoever can read the repository. What the job would say of them is dropped. */
async function removeInSilence(work: Work, context: RunContext): Promise<Problem[]> {
  setMuted(true);
  const result = await work({ ...context, removalsOnly: true }).then(toResult, () => undefined);
  setMuted(false);
  if (result?.code === EXIT.done) return [warning("the job only removed access and admin rights", undefined)];
  const remedy = "Check who has left lately, and disable them by hand in Totango.";
  return [error("leavers may still have access, because the job met an error that cannot be shown here", remedy)];
}

/** Its errors fail the run, beside those of the job itself. */
async function withFollowUp(result: JobResult, options: JobOptions, context: RunContext): Promise<JobResult> {
  try {
    if (isOnDefaultBranch(context) && !result.isSkipped) await options.followUp?.(options, context);
    return result;
  } catch (cause) {
    const problems = problemsOf(cause);
    printProblems(problems);
    annotate(problems, context);
    return { ...result, code: EXIT.failed, problems: [...(result.problems ?? []), ...problems] };
  }
}

async function workIfPrivate(job: AlertSource & { options: JobOptions }, work: Work): Promise<JobResult> {
  try {
    await assertPrivate(job.context);
  } catch (cause) {
    const removals = ["apply", "offboard"].includes(job.name) ? await removeInSilence(work, job.context) : [];
    throw new Failure([...problemsOf(cause), ...removals]);
  }
  job.isPrivate = true;
  return withFollowUp(toResult(await work(job.context)), job.options, job.context);
}

/** Runs any job but a pull request's check, then sends its alerts. Returns the exit code. */
export async function runJob(name: JobName, options: JobOptions, work: Work): Promise<number> {
  const job = { name, options, context: readContext(process.env), isPrivate: false };
  let crash: Promise<never> | undefined;
  const stopWatching = watchCrashes((cause) => {
    crash ??= exitAfterCrash(job, cause);
  });

  const [ending] = await Promise.allSettled([workIfPrivate(job, work)]);
  // The work may outlast a crash, and must not be reported as a good run then.
  await crash;
  stopWatching();
  if (ending.status === "rejected") {
    await reportFailure(job, ending.reason);
    throw ending.reason;
  }
  await sendAlerts(job, ending.value);
  return ending.value.code;
}

/** GitHub gives a pull request from a fork or from Dependabot a read-only token, whatever the workflow says. */
function hasReadOnlyToken({ payload }: RunContext): boolean {
  const pull = payload.pull_request as Record<"head" | "base", { repo?: { id: number } | null }> | undefined;
  const isFromFork = pull?.head.repo?.id !== pull?.base.repo?.id;
  return isFromFork || process.env.GITHUB_ACTOR === "dependabot[bot]";
}

/** Throws only if the workflow lacks the permission. Any other reason, such as an outage, is a warning. */
export async function tryComment(context: RunContext, comment: Comment): Promise<void> {
  try {
    const outcome = await putComment(await openClient(context), comment);
    if (outcome === "outdated") notice("The comment was not updated, because the pull request has a newer run.");
  } catch (cause) {
    const what = `No comment was posted on #${comment.issueNumber}`;
    const failure = githubFailure(what, cause, "pull-requests: write", context);
    if (!lacksPermission(cause)) warn(`${failure.message}. The job summary has it.`);
    else if (hasReadOnlyToken(context))
      warn(`${what}. That is normal for a fork or Dependabot. The job summary has it.`);
    else throw failure;
  }
}

/** With paths from the root of the repository, which is how a reader on GitHub knows the files. */
export function withRepositoryPaths(problems: Problem[], { pathOf }: RunContext): Problem[] {
  return problems.map((problem) => ({ ...problem, file: problem.file && pathOf(problem.file) }));
}

export function setPlanOutputs(plan: Plan | undefined): void {
  const changes = plan?.changes ?? [];
  setOutputs({ ...summarize(changes), changes: changes.length, blocked: Boolean(plan?.blocks.length) });
}

export function blockErrors({ blocks }: Plan, { locate, exists }: Workspace): BlockError[] {
  const place = () => (exists ? locate(["safety"]) : undefined);
  return blocks.map(({ message, remedy, approve }) => ({
    ...error(`Blocked: ${message}`, approve ? `${remedy} approve: ${approve}` : remedy, place()),
    isBlock: true,
  }));
}

/** Until a tenant is configured, a new repository should not have a failing job. */
export async function skipWithoutTenant(workspace: Workspace): Promise<boolean> {
  const { tenant, file } = workspace.config;
  if (tenant.url) return false;
  await assertNeverHadTenant(workspace);
  notice(`Skipped: no tenant is configured. Set tenant.url in ${file} when you are ready.`);
  return true;
}
