// How a job says that its workflow does not give it a permission.
import { Failure, messageOf, problemsOf } from "../../lib/problem.ts";
import { describeError, httpStatusOf, isRateLimit } from "./client.ts";
import type { RunContext } from "./context.ts";

/** A line under `permissions:` in a workflow. */
export type Permission = `${"contents" | "issues" | "pull-requests"}: ${"read" | "write"}`;

/** GitHub also answers 403 for a rate limit and for a locked conversation, which no permission cures. */
export function lacksPermission(cause: unknown): boolean {
  return httpStatusOf(cause) === 403 && /not accessible by/i.test(messageOf(cause));
}

export function permissionRemedy(permission: Permission): string {
  const [workflow = "the workflow"] = /\.github\/workflows\/[^@]+/.exec(process.env.GITHUB_WORKFLOW_REF ?? "") ?? [];
  return `Add the line \`${permission}\` under \`permissions:\` for this job in ${workflow}.`;
}

function remedyFor(cause: unknown, permission: Permission): string | undefined {
  if (lacksPermission(cause)) return permissionRemedy(permission);
  if (isRateLimit(cause)) return "GitHub limits the calls in an hour. Wait an hour, and run the workflow again.";
  const areIssuesOff = httpStatusOf(cause) === 410 && permission.startsWith("issues");
  return areIssuesOff ? "Switch on Issues in the repository's settings." : problemsOf(cause)[0]?.remedy;
}

/** For a call to GitHub that failed. `what` says what did not happen, and `permission` is the one that the call needs. */
export function githubFailure(what: string, cause: unknown, permission: Permission, context: RunContext): Failure {
  return new Failure(`${what} (${describeError(cause, context)})`, remedyFor(cause, permission));
}
