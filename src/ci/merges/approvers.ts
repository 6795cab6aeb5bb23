// Whose approval of a pull request counts: a writer's, who had no part in it.
import { type GitHubUser, getPull, isSameUser } from "../github/pulls.ts";
import { type Approval, canWrite, listApprovals } from "../github/reviews.ts";
import type { DefaultBranch } from "./default-branch.ts";
import { Refused } from "./github.ts";
import type { MergedPull } from "./pull-requests.ts";
import { pushedChanges, requestOf } from "./requests.ts";

export interface Approvals {
  counted: Approval[];
  /** Why each of the others does not count, such as "rita wrote part of the request". */
  ignored: string[];
}

async function isWriter(user: GitHubUser, pull: MergedPull, { github }: DefaultBranch): Promise<boolean> {
  try {
    return await github.ask(canWrite, { id: user.id, login: user.login });
  } catch (cause) {
    if (!(cause instanceof Refused)) throw cause;
    // GitHub refuses in the same way for an account that it does not know. Whoever merged tells the two apart.
    const merger = (await github.ask(getPull, pull.number)).merged_by;
    const isUnknown = cause.status === 404 && merger && !isSameUser(merger, user);
    if (isUnknown && (await github.ask(canWrite, { login: merger.login }))) return false;
    if (/is not a (user|collaborator)/.test(cause.message)) return false;
    throw cause;
  }
}

async function whyIgnored({ user }: Approval, pull: MergedPull, branch: DefaultBranch) {
  if (pull.author && isSameUser(user, pull.author)) return "opened it";
  const request = await requestOf(pull, branch);
  if (request?.authors.some((author) => isSameUser(author, user))) return "wrote part of the request";
  if (request && (await pushedChanges(user, pull, branch))) return "pushed changes to the request";
  return (await isWriter(user, pull, branch)) ? undefined : "has no write access to this repository";
}

export async function approvalsOf(pull: MergedPull, branch: DefaultBranch): Promise<Approvals> {
  const approvals: Approvals = { counted: [], ignored: [] };
  for (const approval of await branch.github.ask(listApprovals, pull.number)) {
    const why = await whyIgnored(approval, pull, branch);
    if (why) approvals.ignored.push(`${approval.user.login} ${why}`);
    else approvals.counted.push(approval);
  }
  return approvals;
}
