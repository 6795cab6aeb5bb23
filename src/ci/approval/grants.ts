// Finding the approval of one grant in the history of the default branch.
import { changeTo } from "../../core/model/change.ts";
import type { Commit, Tree } from "../../core/workspace/timeline.ts";
import { descendsFrom } from "../../lib/git/log.ts";
import type { MergeRange } from "../merges/range.ts";
import { mergesOf, type UserMerge } from "../merges/user-history.ts";
import { offboardingBefore } from "./address-changes.ts";
import { type Rejection, rejectionFromError, rejectionOf } from "./reviews.ts";
import { type Grant, gives, requiresApproval } from "./rights.ts";
import { type Removals, wasRemovedSince } from "./used-approvals.ts";

/** The merges that show a grant, newest first. The last is its origin: the files have given it without a break since. */
export async function mergesShowing(grant: Grant, range: MergeRange): Promise<UserMerge[]> {
  const merges: UserMerge[] = [];
  for await (const merge of mergesOf(grant.userName, range.timeline.commits(), range)) {
    const isOrigin = !gives(merge.before, grant);
    if (isOrigin || merge.isTouched) merges.push(merge);
    if (isOrigin) break;
  }
  return merges;
}

/** Whether a pull request showed this very grant to its reviewer. */
async function shows(
  { before, after, touched, parent = "" }: Commit,
  grant: Grant,
  origin: UserMerge,
  range: MergeRange,
) {
  const user = after.users.get(grant.userName);
  if (!user || user.hasErrors || !gives(after, grant)) return false;
  const buildsOn = ({ id }: Commit) => descendsFrom(range.repository, parent, id);
  // It was on the default branch already. That must be this grant, and not one that was taken away since.
  if (gives(before, grant)) return touched.has(grant.userName) && buildsOn(origin.commit);
  // To approve a change of address is not to approve a rehire.
  const offboarding = user.previously && (await offboardingBefore(grant, user.previously, range));
  return offboarding ? buildsOn(offboarding.removal) : true;
}

async function checkMerge(
  { commit }: UserMerge,
  grant: Grant,
  origin: UserMerge,
  removals: Removals,
  range: MergeRange,
) {
  if (await wasRemovedSince(commit, grant, removals, range)) {
    return { why: "it was taken away earlier, and a force push has dropped that change" };
  }
  return rejectionOf(commit, (proposal) => shows(proposal, grant, origin, range), range);
}

/** The commit whose pull request was approved with this grant in it, or else why the latest was not. */
export async function approvalOf(grant: Grant, removals: Removals, range: MergeRange): Promise<Commit | Rejection> {
  const merges = await mergesShowing(grant, range);
  const origin = merges.at(-1);
  if (!origin) return { why: "no user file gives it" };
  const startOf = ({ users }: Tree) => users.get(grant.userName)?.startsOn;
  const setStart = merges.find(({ before, after }) => startOf(before) !== startOf(after));

  // The first to pass gets the credit: whichever set the start date, or else the oldest.
  const rejections = new Map<UserMerge | undefined, Rejection>();
  for (const merge of new Set([setStart ?? origin, ...merges.toReversed()])) {
    const rejection = await checkMerge(merge, grant, origin, removals, range).catch(rejectionFromError);
    if (!rejection) return merge.commit;
    rejections.set(merge, rejection);
  }
  return [...rejections.values()].find(({ isUnknown }) => isUnknown) ?? (rejections.get(merges[0]) as Rejection);
}

/** Whether this is the end of a leave, for someone whose rights are older than `requireApproval` and so have no approval. */
export async function resumesOlderRight(grant: Grant, removals: Removals, range: MergeRange): Promise<boolean> {
  const last = removals.history.get(grant.userName)?.at(-1);
  if (last?.cause !== "away" || changeTo(last, "isActive")?.old === false) return false;
  const origin = (await mergesShowing(grant, range)).at(-1)?.commit;
  if (!origin || (await wasRemovedSince(origin, grant, removals, range))) return false;
  let isAtOrigin = false;
  for await (const commit of range.timeline.commits()) {
    isAtOrigin ||= commit === origin;
    if (isAtOrigin && requiresApproval(commit.before)) return false;
  }
  return true;
}
