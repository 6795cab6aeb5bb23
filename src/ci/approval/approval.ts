// Whether one hold is approved: by a writer who wrote no part of it, in a version that had the same effect.
import { intersect } from "../../core/grants/days.ts";
import { type Claim, effectOn } from "../../core/grants/review.ts";
import type { Hold } from "../../core/model/grant.ts";
import { surelyDescendsFrom } from "../../lib/git/log.ts";
import type { Approval } from "../github/reviews.ts";
import { approvalsOf } from "../merges/approvers.ts";
import type { DefaultBranch } from "../merges/default-branch.ts";
import type { MergedPull } from "../merges/pull-requests.ts";
import { wroteEarlier, wroteIn } from "./authors.ts";
import { reviewedCommit } from "./reviewed-commit.ts";

export interface Question extends Claim {
  /** All that is held for the person. */
  holds: Hold[];
}

/** The merges that first asked for these days. */
function originsOf({ hold, holds }: Question): Hold[] {
  const overlaps = ({ days = [] }: Hold) => intersect(days, hold.days ?? []).length > 0;
  return holds.filter(
    (other) => other.commit !== hold.commit && other.right === hold.right && !other.isRelease && overlaps(other),
  );
}

/** Undefined if this approval covers the hold. */
async function whyNotCovered(approval: Approval, pull: MergedPull, question: Question, branch: DefaultBranch) {
  const { user } = approval;
  const approved = `${user.login} approved in pull request ${pull.number}`;
  const commit = await reviewedCommit(branch.github, pull, approval);
  if (!commit) return `GitHub no longer says which commit ${approved}`;
  const version = await branch.readBranch(commit, pull.mergedOnto);
  const effect = version && effectOn(version, question);
  const notShown = `the commit that ${approved} does not show it`;
  if (!effect) return notShown;

  if (effect === "repeats" && !question.hold.isRelease) return notShown;
  const origins = effect === "repeats" ? originsOf(question) : [];
  // What its reviewer found on the default branch must be what is held, and not a right that was taken away since.
  for (const origin of origins) {
    const has = (tip: string) => surelyDescendsFrom(branch.repository, tip, origin.commit);
    if (!(await has(version.parent ?? commit)) && (await has(branch.tip))) return notShown;
  }

  const person = version.after.users.get(question.userName);
  const role = person?.fromRole?.isAdmin ? person.role : undefined;
  const wrote = `the approval of pull request ${pull.number} does not count, since ${user.login} wrote part of it`;
  if (await wroteIn(pull, user, question, branch, role)) return wrote;
  for (const origin of origins) if (await wroteEarlier(origin, user, question, branch, role)) return wrote;
  return undefined;
}

/** Undefined if it is approved. Rejects if GitHub or git gives no answer. */
export async function whyRefused(
  pull: MergedPull,
  question: Question,
  branch: DefaultBranch,
): Promise<string | undefined> {
  const { counted, ignored } = await approvalsOf(pull, branch);
  let why = ignored[0]
    ? `the approval of pull request ${pull.number} does not count, since ${ignored[0]}`
    : `nobody other than its author has approved pull request ${pull.number}`;
  const failures: unknown[] = [];
  for (const approval of counted) {
    try {
      const refusal = await whyNotCovered(approval, pull, question, branch);
      if (!refusal) return undefined;
      why = refusal;
    } catch (cause) {
      failures.push(cause);
    }
  }
  if (failures.length > 0) throw failures[0];
  return why;
}
