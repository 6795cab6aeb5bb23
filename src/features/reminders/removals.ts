// Whose rights an open pull request would take away, if it were merged today. All of this is pure.
import { RIGHTS, type RightName } from "../../core/model/grant.ts";
import { mayBeActive, type RecordedUser, type State } from "../../core/model/state.ts";
import {
  type DesiredUser,
  type DesiredUsers,
  dayBefore,
  hasEnded,
  isAway,
  isLeaving,
  shouldHaveAccess,
} from "../../core/model/user.ts";

/** The people in the files that a pull request changes. */
export interface ChangedPeople {
  before: DesiredUsers;
  after: DesiredUsers;
  /** One of its files cannot be read, and may belong to anyone who is missing from `after`. */
  isIncomplete: boolean;
}

export interface Removal {
  userName: string;
  right: RightName;
  /** Their last day with that right, if the pull request gives one. It has passed. */
  lastDay?: string;
  /** They have lost access already, and the pull request is the record of that. */
  isCutOff?: true;
}

function gives(user: DesiredUser | undefined, right: RightName, today: string): boolean {
  if (!user || !shouldHaveAccess(user, today)) return false;
  return right === "access" || (user.fields.isAdmin === true && (user.adminUntil ?? today) >= today);
}

/** With no record, a new file that offboards someone is about an account that was made by hand. */
function stillHas(recorded: RecordedUser | undefined, right: RightName, isNewFile: boolean): boolean {
  if (right === "admin") return mayBeActive(recorded) && recorded?.isAdmin === true;
  return recorded ? mayBeActive(recorded) : isNewFile;
}

function lastDayOf(user: DesiredUser | undefined, right: RightName, today: string): string | undefined {
  if (!user) return undefined;
  if (right === "admin") return user.adminUntil;
  if (hasEnded(user, today)) return user.endsOn;
  return user.away && isAway(user, today) ? dayBefore(user.away.from) : undefined;
}

/** One for each person. Their admin rights go with their access, and are not named again. */
export function findRemovals(
  { before, after, isIncomplete }: ChangedPeople,
  { users, grants }: Pick<State, "users" | "grants">,
  today: string,
): Removal[] {
  const moved = new Set(
    [...after.values()].filter((user) => !isLeaving(user, today)).map(({ previously }) => previously),
  );
  return [...new Set([...before.keys(), ...after.keys()])].sort().flatMap((userName): Removal | [] => {
    const old = before.get(userName);
    const next = after.get(userName);
    if (!next && (isIncomplete || moved.has(userName))) return [];
    const isTaken = (right: RightName) =>
      old ? gives(old, right, today) && !gives(next, right, today) : next !== undefined && isLeaving(next, today);
    if (grants.get(userName)?.isCutOff && isTaken("access")) return { userName, right: "access", isCutOff: true };
    const right = RIGHTS.find((name) => isTaken(name) && stillHas(users.get(userName), name, !old));
    return right ? { userName, right, lastDay: lastDayOf(next, right, today) } : [];
  });
}
