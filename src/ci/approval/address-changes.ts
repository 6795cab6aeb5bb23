// A change of address that was written before its person was offboarded, and merged after. Git sees no conflict, since
// both delete the old file, but together they give a leaver a new account. This check needs no `requireApproval`.
import { isSurelyActive } from "../../core/model/state.ts";
import { type DesiredUser, isLeaving } from "../../core/model/user.ts";
import type { Commit, Tree } from "../../core/workspace/timeline.ts";
import { descendsFrom, firstCommitOf } from "../../lib/git/log.ts";
import { messageOf } from "../../lib/problem.ts";
import { Refused } from "../merges/github.ts";
import { type MergeRange, mergedHeadOf } from "../merges/range.ts";
import { concerns, isOneMerge } from "../merges/user-history.ts";
import type { Hold } from "./holds.ts";
import { ASK_AGAIN } from "./reviews.ts";
import { bringsEndForward, type Grant, gives, grantOf } from "./rights.ts";

interface Offboarding {
  userName: string;
  previously: string;
  /** The commit that brought the new address in. To edit its dates later is no rehire. */
  move: Commit;
  /** The earlier one that took the old address's access away. */
  removal: Commit;
  /** The commits between the two, newest first. */
  between: Commit[];
}

export interface StaleMove extends Hold {
  /** The old address is a leaver's. Missing if GitHub or git could not be asked. */
  isConfirmed?: true;
}

function usersMovedFrom(previously: string, { users }: Tree): DesiredUser[] {
  return [...users.values()].filter((user) => user.previously === previously && user.isActive);
}

/** A file with an error may name no address, so it is known only by its path. */
function writesBrokenFile({ files, after }: Commit, path: string | undefined): boolean {
  const isWritten = files.some((file) => file.path === path && file.after !== undefined);
  return isWritten && ![...after.users.values()].some((user) => user.file === path && !user.hasErrors);
}

function addsMove({ before, after }: Commit, previously: string): boolean {
  return usersMovedFrom(previously, after).some(({ userName }) => !before.users.get(userName)?.isActive);
}

/** Whether it offboards the new address, or removes its `previously`. To break the file does neither. */
function cancelsMove(commit: Commit, previously: string): boolean {
  if (usersMovedFrom(previously, commit.after).length > 0) return false;
  return usersMovedFrom(previously, commit.before).some(({ file }) => !writesBrokenFile(commit, file));
}

/** Undefined if the old address had the access right up to the move, or never had it. */
export async function offboardingBefore(
  grant: Grant,
  previously: string,
  range: MergeRange,
): Promise<Offboarding | undefined> {
  const oldGrant: Grant = { ...grant, userName: previously };
  const between: Commit[] = [];
  let move: Commit | undefined;
  for await (const commit of range.timeline.commits()) {
    if (!move && concerns(commit, grant.userName) && !commit.before.users.get(grant.userName)?.isActive) move = commit;
    if (!move) continue;
    const hadAll = gives(commit.before, oldGrant);
    // The move may also put off a last day, and then the old address never had all of the grant.
    if (!hadAll && !bringsEndForward(commit, oldGrant)) {
      if (commit !== move) between.push(commit);
      continue;
    }
    const isPartOfMove = commit === move || (await isOneMerge(commit, move, range));
    if (!isPartOfMove) return { userName: grant.userName, previously, move, removal: commit, between };
    if (hadAll) return undefined;
  }
  return undefined;
}

/** A direct push that is no merge was made on top of the offboarding, so it is meant as a rehire. */
async function wasWrittenBefore(move: Commit, removal: Commit, range: MergeRange) {
  const { timeline, repository } = range;
  const head = await mergedHeadOf(move, range);
  if (!head || !move.parent) return false;
  await timeline.fetch(head);
  return !(await descendsFrom(repository, await firstCommitOf(repository, head, move.parent), removal.id));
}

/** The move, and the earlier ones that it only repairs or corrects. One that was cancelled no longer counts. */
async function movesSince({ userName, previously, move, removal, between }: Offboarding, range: MergeRange) {
  const newFile = move.after.users.get(userName)?.file;
  const moves = [move];
  for (const commit of between) {
    const nextMove = moves.at(-1) ?? move;
    // A rebase merge may delete one file in one commit, and add the other in the next.
    if (cancelsMove(commit, previously) && !(await isOneMerge(commit, nextMove, range))) break;
    const mayBeMove = addsMove(commit, previously) || writesBrokenFile(commit, newFile);
    if (mayBeMove && !(await isOneMerge(removal, commit, range))) moves.push(commit);
  }
  return moves;
}

async function isStale(offboarding: Offboarding, range: MergeRange): Promise<boolean> {
  for (const move of await movesSince(offboarding, range))
    if (await wasWrittenBefore(move, offboarding.removal, range)) return true;
  return false;
}

/** The `previously` in the last file that an address had. */
async function addressBefore(userName: string, { timeline }: MergeRange): Promise<string | undefined> {
  for await (const { before } of timeline.commits())
    if (before.users.has(userName)) return before.users.get(userName)?.previously;
  return undefined;
}

/** Why a change of address is held, if it is. One from an address that has no account goes by the change before it. */
async function whyStale(
  grant: Grant,
  previously: string,
  range: MergeRange,
  seen: string[] = [],
): Promise<string | undefined> {
  const offboarding = await offboardingBefore(grant, previously, range);
  if (offboarding && (await isStale(offboarding, range)))
    return `${previously} was offboarded in commit ${offboarding.removal.id.slice(0, 7)}, after this change of address was written`;
  const { state } = await range.workspace.snapshot();
  if (isSurelyActive(state.users.get(previously)) || seen.includes(previously)) return undefined;
  const older = await addressBefore(previously, range);
  if (!older || (offboarding && cancelsMove(offboarding.removal, older))) return undefined;
  return whyStale({ ...grant, userName: previously }, older, range, [...seen, previously]);
}

async function checkMove(user: DesiredUser, previously: string, range: MergeRange): Promise<StaleMove | undefined> {
  const claim = { userName: user.userName, right: "access" } as const;
  const remedy = `If they have left, delete ${user.file}. If they should have access, remove the line \`previously\` from it.`;
  try {
    const why = await whyStale(grantOf(claim, user, range.workspace.today), previously, range);
    return why ? { ...claim, reason: `Held, since ${why}. ${remedy}`, isConfirmed: true } : undefined;
  } catch (cause) {
    const next = cause instanceof Refused ? remedy : ASK_AGAIN;
    return { ...claim, reason: `Held, since ${previously} may have been offboarded: ${messageOf(cause)}. ${next}` };
  }
}

export async function findStaleMoves(range: MergeRange): Promise<StaleMove[]> {
  const { workspace } = range;
  const { state } = await workspace.snapshot();
  const moves: StaleMove[] = [];
  for (const user of workspace.userFiles().users.values()) {
    if (!user.previously || isLeaving(user, workspace.today) || isSurelyActive(state.users.get(user.userName)))
      continue;
    const move = await checkMove(user, user.previously, range);
    if (move) moves.push(move);
  }
  return moves;
}
