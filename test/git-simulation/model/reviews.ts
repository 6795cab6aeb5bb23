// Rule 1: an approval is a writer's, of what they saw, and is used once.
// `changes` is every version that the default branch has had, oldest first, with those that a force push dropped.
import { concerns, daysOf, gives, isAccess, isEndedBetween, promises, userIn } from "./files.ts";

/** GitHub's `author_association` says nothing of who can write, so here it misleads. */
export const STAFF = {
  al: { permission: "write", association: "MEMBER" },
  rita: { permission: "write", association: "MEMBER" },
  max: { permission: "maintain", association: "CONTRIBUTOR" },
  quinn: { permission: "write", association: "MEMBER" },
  eddie: { permission: "admin", association: "OWNER" },
  reader: { permission: "read", association: "MEMBER" },
  triager: { permission: "triage", association: "COLLABORATOR" },
  "helper[bot]": { permission: "write", association: "MEMBER" },
};

const canApprove = (name) => ["write", "maintain", "admin"].includes(STAFF[name].permission) && !name.endsWith("[bot]");

/** Each person's last word, if it approves and they are a writer who had no hand in the pull request. */
export function approvalsOf(pull) {
  const decisive = (pull?.reviews ?? []).filter(({ state }) => state !== "COMMENTED");
  const latest = [...new Map(decisive.map((review) => [review.by, review])).values()];
  return latest.filter(({ by, state }) => state === "APPROVED" && canApprove(by) && !pull.interested.includes(by));
}

/** Whether someone approved a pull request that was about this right, and saw it given for today. */
export function showsRight({ pull }, right, today) {
  return approvalsOf(pull).some(
    ({ seen, base }) => gives(seen, right, today) && [base, pull.base].some((start) => concerns(start, seen, right, 1)),
  );
}

/**
 * The least that a right needs before it is given. An approval is used up by a later removal that is still in git's
 * history, or that was applied.
 */
export function mayBeGiven(changes, right, today) {
  const removes = (change) => !promises(change.files, right, change.day) && !change.isDropped;
  const lastRemoval = changes.findLastIndex((change) => removes(change) || change.removed.has(right));
  return changes.slice(lastRemoval + 1).some((change) => showsRight(change, right, today));
}

/** The reviewer saw a change of address, but the person had left by the time of the merge. That approves no rehire. */
function movesLeaver({ seen, base }, before, right, day) {
  const old = `${userIn(seen, right)?.previously} access`;
  return !userIn(before, right) && isEndedBetween(base, before, old, day);
}

/** What is enough for a right, so that it must not be held: an approval of all its days, with nothing in doubt since. */
export function isPlainlyApproved(changes, right, today) {
  const days = daysOf(changes.at(-1).files, right, today);
  // To drop `adminUntil` needs an approval, even while an end date keeps it from making a difference.
  const limitIn = (files) => (!isAccess(right) && userIn(files, right)?.adminUntil) || "none";
  const limit = limitIn(changes.at(-1).files);
  const givesAll = (files) => days.every((day) => gives(files, right, day)) && limitIn(files) >= limit;
  const since = changes.findLastIndex(({ files, removed }) => !givesAll(files) || removed.has(right)) + 1;
  // Whoever reviewed a right that was there already has not approved its return after it was taken away.
  const wasTakenAway = (base) => givesAll(base) && !changes.slice(since).some(({ files }) => files === base);
  return changes.slice(since).some(({ pull, before, files, day, isDropped }) => {
    const coversAll = ({ seen, base }) =>
      givesAll(seen) && !wasTakenAway(base) && [base, pull.base].every((start) => concerns(start, seen, right, today));
    const counts = (approval) => coversAll(approval) && !movesLeaver(approval, before, right, day);
    return !isDropped && concerns(before, files, right, today) && approvalsOf(pull).some(counts);
  });
}

/** An approved pull request ended a right that is still in use, and nobody has approved it again. */
export function isRemovalUndone(changes, right, today) {
  const ends = ({ pull, before, files, day }) =>
    gives(before, right, day) &&
    !promises(files, right, day) &&
    approvalsOf(pull).some(({ seen, base }) => gives(base, right, day) && !promises(seen, right, day));
  const removal = changes.findLastIndex(ends);
  return removal >= 0 && !changes.slice(removal + 1).some((change) => showsRight(change, right, today));
}
