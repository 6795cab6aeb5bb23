// Whose approval of a pull request counts: a writer's, who had no part in it.
import { messageOf } from "../../lib/problem.ts";
import { type GitHubUser, getPull, isSameUser } from "../github/pulls.ts";
import { type Approval, canWrite, listApprovals } from "../github/reviews.ts";
import type { MergedPull } from "./pull-requests.ts";
import type { MergeRange } from "./range.ts";
import { pushedChanges, requestOf } from "./requests.ts";

export interface Approvals {
  counted: Approval[];
  /** Why each of the others does not count, such as "rita wrote part of the request". */
  ignored: string[];
}

const NO_PERMISSIONS =
  "So this run cannot tell who can write, and a reader's approval counts too. Give the job's token the permission to read metadata.";

/** Undefined if GitHub tells this token nobody's permission. */
async function isWriter(user: GitHubUser, pull: MergedPull, { github }: MergeRange): Promise<boolean | undefined> {
  try {
    return await github.ask(canWrite, { id: user.id, login: user.login });
  } catch (cause) {
    github.ifRefused()(cause);
    if (/is not a (user|collaborator)/.test(messageOf(cause))) return false;
    // GitHub may refuse in the same way for an account that it does not know. Whoever merged tells the two apart.
    const merger = (await github.ask(getPull, pull.number)).merged_by ?? user;
    const answer = await github.ask(canWrite, { login: merger.login }).catch(github.ifRefused(NO_PERMISSIONS));
    return answer === undefined ? undefined : false;
  }
}

async function whyIgnored({ user, looksLikeOutsider }: Approval, pull: MergedPull, range: MergeRange) {
  if (pull.author && isSameUser(user, pull.author)) return "opened it";
  const request = await requestOf(pull, range);
  if (request?.authors.some((author) => isSameUser(author, user))) return "wrote part of the request";
  if (request && (await pushedChanges(user, pull, range))) return "pushed changes to the request";
  const mayApprove = (await isWriter(user, pull, range)) ?? !(pull.isPublic && looksLikeOutsider);
  return mayApprove ? undefined : "has no write access to this repository";
}

export async function approvalsOf(pull: MergedPull, range: MergeRange): Promise<Approvals> {
  const approvals: Approvals = { counted: [], ignored: [] };
  for (const approval of await range.github.ask(listApprovals, pull.number)) {
    const why = await whyIgnored(approval, pull, range);
    if (why) approvals.ignored.push(`${approval.user.login} ${why}`);
    else approvals.counted.push(approval);
  }
  return approvals;
}
