// Rights that someone holds, and that the files had ended or were going to end. Keeping them needs an approval too.
// It needs no write, so there is nothing to hold, and the run fails instead.
import type { DesiredUser } from "../../core/model/user.ts";
import { successorsOf } from "../../core/plan/moves.ts";
import type { Commit } from "../../core/workspace/timeline.ts";
import { command } from "../../lib/command-line.ts";
import { error, type Problem } from "../../lib/problem.ts";
import type { MergeRange } from "../merges/range.ts";
import { mergesOf, type UserMerge } from "../merges/user-history.ts";
import type { ForcePush } from "./force-pushes.ts";
import { approvalOf, mergesShowing } from "./grants.ts";
import { ASK_AGAIN, type Rejection, rejectionFromError, rejectionOf, type Violation } from "./reviews.ts";
import {
  currentUser,
  endsEarlier,
  type Grant,
  gives,
  grantOf,
  RIGHT_NAMES,
  RIGHTS,
  requiresApproval,
  takesAway,
} from "./rights.ts";
import type { Removals } from "./used-approvals.ts";

interface KeptRight extends Grant {
  /** The commit whose removal was undone. Missing if a last day was put off. */
  removal?: Commit;
  /** The person is in `ignore` now, which undoes a removal as well. */
  isIgnored: boolean;
}

/** Where an end or a removal can have been undone. Each list comes newest first. */
interface Undone {
  unapplied: Commit[];
  dropped: Commit[];
}

/** Returns a function that gives the rights which the person behind an earlier file holds, and is to keep. */
async function heldRights({ workspace }: MergeRange): Promise<(old: DesiredUser) => KeptRight[]> {
  const { config, today } = workspace;
  const { users } = workspace.userFiles();
  const { state } = await workspace.snapshot();
  const successors = successorsOf(users, state);
  return (old) => {
    const isIgnored = config.ignore.includes(old.userName);
    const user = isIgnored ? old : currentUser(old, users, successors);
    if (!user) return [];
    const { userName, previously = "" } = user;
    const addresses = successors.has(previously) ? [userName, previously] : [userName];
    const accounts = addresses.flatMap((address) => state.users.get(address) ?? []);
    return RIGHTS.filter((right) =>
      accounts.some(({ isActive, isAdmin }) => isActive && (right === "access" || isAdmin)),
    )
      .map((right) => ({ ...grantOf({ userName, right }, user, today), isIgnored }))
      .filter((grant) => grant.until >= today && (isIgnored || gives({ config, users }, grant)));
  };
}

/** A removal that nobody approved may be a mistake, which anyone can take back before it is applied. */
async function isApprovedRemoval(merge: UserMerge, grant: Grant, range: MergeRange): Promise<boolean> {
  if (!takesAway(merge, grant)) return false;
  const rejection = await rejectionOf(merge.commit, (proposal) => takesAway(proposal, grant), range);
  if (rejection?.isUnknown) throw new Error(rejection.why);
  return !rejection;
}

/** `oldName` is the person's address in those commits. */
async function whyKept(
  kept: KeptRight,
  oldName: string,
  undone: Undone,
  range: MergeRange,
): Promise<KeptRight | undefined> {
  const grant = { ...kept, userName: oldName };
  for await (const merge of mergesOf(oldName, undone.unapplied, range)) {
    if (!kept.isIgnored && endsEarlier(merge.before, grant)) return kept;
    if (await isApprovedRemoval(merge, grant, range)) return { ...kept, removal: merge.commit };
  }
  for await (const merge of mergesOf(oldName, undone.dropped, range)) {
    if (await isApprovedRemoval(merge, grant, range)) return { ...kept, removal: merge.commit };
  }
  return undefined;
}

/** GitHub is asked only about people for whom git shows an end or a removal. If it cannot say, the right is listed. */
async function findKeptRights(undone: Undone, range: MergeRange): Promise<KeptRight[]> {
  const rightsOf = await heldRights(range);
  const found = new Map<string, KeptRight>();
  for (const commit of [...undone.unapplied, ...undone.dropped]) {
    for (const old of commit.before.users.values()) {
      for (const right of rightsOf(old)) {
        const key = `${right.right} ${right.userName}`;
        const grant = { ...right, userName: old.userName };
        if (found.has(key) || !(endsEarlier(commit.before, grant) || takesAway(commit, grant))) continue;
        const kept = await whyKept(right, old.userName, undone, range).catch(() => right);
        if (kept) found.set(key, kept);
      }
    }
  }
  return [...found.values()];
}

/** Whether the commit that put someone in `ignore` was approved. */
async function approvalOfIgnore({ userName }: Grant, range: MergeRange): Promise<Commit | Rejection> {
  const ignores = ({ before, after }: Commit) =>
    !before.config.ignore.includes(userName) && after.config.ignore.includes(userName);
  const commit = (await range.timeline.unapplied()).find(ignores);
  if (!commit) return { why: "a force push has put them back in `ignore`" };
  return (await rejectionOf(commit, ignores, range)) ?? commit;
}

function remedyFor({ userName, right, removal, isIgnored }: KeptRight): string {
  const approve =
    "If they should keep it, add the line `# Asked for approval` to their file, in a pull request that someone else approves.";
  if (isIgnored) return "Take the address out of `ignore`.";
  if (!removal) return `Put the old date back. ${approve}`;
  return `${right === "access" ? `Run ${command("offboard", userName)}` : "Take the admin rights out of their file"} again. ${approve}`;
}

function keptRightError(kept: KeptRight, { why, isUnknown }: Rejection): Problem {
  const { userName, right, removal } = kept;
  const how = removal
    ? `, since the approved removal in commit ${removal.id.slice(0, 7)} was undone`
    : " for longer than was approved";
  return error(`${userName} keeps ${RIGHT_NAMES[right]}${how}: ${why}`, isUnknown ? ASK_AGAIN : remedyFor(kept), {
    userName,
  });
}

async function checkKeptRight(kept: KeptRight, removals: Removals, range: MergeRange): Promise<Violation[]> {
  const approval = kept.isIgnored ? approvalOfIgnore(kept, range) : approvalOf(kept, removals, range);
  const found = await approval.catch(rejectionFromError);
  if (!("why" in found)) return [];
  const merges = await mergesShowing(kept, range).catch(() => []);
  const commits = merges.map(({ commit }) => commit).filter(({ wasApplied }) => !wasApplied);
  const leaver = kept.removal && kept.right === "access" ? kept.userName : undefined;
  return [{ problem: keptRightError(kept, found), commits: commits.concat(kept.removal ?? []), leaver }];
}

export async function checkKeptRights(
  forcePushes: ForcePush[],
  removals: Removals,
  range: MergeRange,
): Promise<Violation[]> {
  const commits = await range.timeline.unapplied();
  const unapplied = commits.slice(0, commits.findLastIndex(({ before }) => requiresApproval(before)) + 1);
  const dropped = forcePushes.flatMap(({ dropped, isRecent }) => (isRecent ? dropped : []));
  const violations: Violation[] = [];
  for (const kept of await findKeptRights({ unapplied, dropped }, range)) {
    violations.push(...(await checkKeptRight(kept, removals, range)));
  }
  return violations;
}
