// Whether the pull request behind a commit was approved, at a time when it showed what is in question.
import type { Commit } from "../../core/workspace/timeline.ts";
import { messageOf, type Problem } from "../../lib/problem.ts";
import type { Approval } from "../github/reviews.ts";
import { approvalsOf } from "../merges/approvers.ts";
import type { MergedPull } from "../merges/pull-requests.ts";
import type { MergeRange } from "../merges/range.ts";
import { reviewedCommit } from "./reviewed-commit.ts";

/** Why something does not count as approved. */
export interface Rejection {
  why: string;
  /** GitHub or git gave no answer, so it may be approved after all. */
  isUnknown?: true;
}

/** Something that was not approved and cannot be held, so it fails the run. */
export interface Violation {
  problem: Problem;
  /** Their pull requests are told. */
  commits: Commit[];
  /** Who keeps access through it, although they were offboarded. */
  leaver?: string;
}

export const ASK_AGAIN = "The next apply tries again.";

/** Looks at all that a pull request had changed when it was reviewed. */
export type Shows = (proposal: Commit) => Promise<boolean> | boolean;

export const rejectionFromError = (cause: unknown): Rejection => ({ why: messageOf(cause), isUnknown: true });

async function checkApproval(approval: Approval, pull: MergedPull, shows: Shows, { github, timeline }: MergeRange) {
  const approved = `${approval.user.login} approved in pull request ${pull.number}`;
  const commit = await reviewedCommit(github, pull, approval);
  if (!commit) return `GitHub no longer says which commit ${approved}`;
  try {
    const proposal = await timeline.proposal(commit, pull.mergedOnto);
    return proposal && (await shows(proposal)) ? undefined : `the commit that ${approved} does not show it`;
  } catch (cause) {
    return `the commit that ${approved} cannot be fetched (${messageOf(cause)})`;
  }
}

async function whyNotApproved(commit: Commit, shows: Shows, range: MergeRange): Promise<string | undefined> {
  const pull = await range.findPull(commit);
  if (!pull) return `commit ${commit.id.slice(0, 7)} was pushed without a pull request`;
  const { counted, ignored } = await approvalsOf(pull, range);
  let why = ignored[0]
    ? `the approval of pull request ${pull.number} does not count, since ${ignored[0]}`
    : `nobody other than its author has approved pull request ${pull.number}`;
  for (const approval of counted) {
    const failure = await checkApproval(approval, pull, shows, range);
    if (!failure) return undefined;
    why = failure;
  }
  return why;
}

/** Undefined if it was approved. If GitHub or git cannot be asked, it was not. */
export function rejectionOf(commit: Commit, shows: Shows, range: MergeRange): Promise<Rejection | undefined> {
  return whyNotApproved(commit, shows, range).then((why) => (why ? { why } : undefined), rejectionFromError);
}
