// What every job on a runner shares.

import { type Plan, summarize } from "../core/model/plan.ts";
import { errorSection } from "../core/output/problems.ts";
import type { Options } from "../core/terminal/command.ts";
import type { Workspace } from "../core/workspace/workspace.ts";
import { error, Failure, type Problem, problemsOf } from "../lib/problem.ts";
import { describeError, openClient, statusOf } from "./github/client.ts";
import { type Comment, putComment } from "./github/comments.ts";
import { type RunContext, readContext } from "./github/context.ts";
import { annotate, notice, setOutputs, warn, writeSummary } from "./github/runner.ts";

type JobName = "apply" | "drift" | "report" | "request" | "import" | "review";

/** Runs a job of the default branch, and returns its exit code. What `work` throws is shown on the run's page too. */
export function runJob(_name: JobName, _options: Options, work: (context: RunContext) => Promise<number>) {
  const context = readContext(process.env);
  return work(context).catch((cause) => reportFailure(cause, context));
}

/** A comment that cannot be posted never changes how a run ends. */
export async function tryComment(context: RunContext, comment: Comment): Promise<void> {
  try {
    const outcome = await putComment(await openClient(context), comment);
    if (outcome === "outdated") notice("A newer run speaks for this pull request, so its comment was left alone.");
  } catch (cause) {
    const hint = statusOf(cause) === 403 ? " That is usual for a fork; otherwise grant `pull-requests: write`." : "";
    warn(
      `No comment was posted on #${comment.issueNumber} (${describeError(cause, context)}). The job summary has it.${hint}`,
    );
  }
}

/** With paths from the root of the repository, which is how a reader on GitHub knows the files. */
export function withRepositoryPaths(problems: Problem[], { pathOf }: RunContext): Problem[] {
  return problems.map((problem) => ({ ...problem, file: problem.file && pathOf(problem.file) }));
}

function reportFailure(cause: unknown, context: RunContext): never {
  annotate(problemsOf(cause), context);
  writeSummary([errorSection(problemsOf(cause))]);
  throw cause;
}

export function setPlanOutputs(plan: Plan | undefined): void {
  const changes = plan?.changes ?? [];
  setOutputs({ ...summarize(changes), changes: changes.length, blocked: Boolean(plan?.blocks.length) });
}

export function blockErrors({ blocks }: Plan, { locate, exists }: Workspace): Problem[] {
  return blocks.map(({ message, remedy, approve }) =>
    error(
      `Blocked: ${message}`,
      approve ? `${remedy} approve: ${approve}` : remedy,
      exists ? locate(["safety"]) : undefined,
    ),
  );
}

/** Until a tenant is configured, a new repository should not have a failing job. */
export async function skipWithoutTenant(workspace: Workspace): Promise<boolean> {
  const { tenant, file } = workspace.config;
  if (tenant.url) return false;
  const { state } = await workspace.snapshot();
  if (state.tenant)
    throw new Failure(
      `the state belongs to ${state.tenant}, but no tenant is configured any more`,
      `Put tenant.url back in ${file}.`,
    );
  notice(`Skipped: no tenant is configured. Set tenant.url in ${file} when you are ready.`);
  return true;
}
