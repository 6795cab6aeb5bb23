// Access and admin rights: what files give, and what a change asks for.
import { activates, type Change, changeTo } from "../../core/model/change.ts";
import type { Config } from "../../core/model/config.ts";
import type { DesiredUser, DesiredUsers, Leave } from "../../core/model/user.ts";
import type { Successors } from "../../core/plan/moves.ts";
import type { Effect } from "../../core/workspace/timeline.ts";
import { compareText } from "../../lib/text.ts";

export const RIGHTS = ["access", "admin"] as const;
export const RIGHT_NAMES = { access: "access", admin: "admin rights" };
export const NO_END = "9999-12-31";

export interface Declarations {
  config: Config;
  users: DesiredUsers;
}

export interface RequestedRight {
  userName: string;
  right: (typeof RIGHTS)[number];
}

/** A right from one day through another. An approval for less, such as for a week, does not cover it. */
export interface Grant extends RequestedRight {
  from: string;
  until: string;
  /** Days in between on which it is not given. */
  away?: Leave;
}

export const requiresApproval = ({ config }: { config: Config }) => config.safety.requireApproval;

const earlier = (a: string, b: string) => (compareText(a, b) < 0 ? a : b);
const later = (a: string, b: string) => (compareText(a, b) > 0 ? a : b);

/** Undefined if the file does not give that right at all. The day may have passed. */
function lastDayOf(user: DesiredUser | undefined, right: RequestedRight["right"]): string | undefined {
  if (!user?.isActive) return undefined;
  if (right === "access") return user.endsOn ?? NO_END;
  return user.adminUntil ?? (user.fields.isAdmin ? NO_END : undefined);
}

/** How long a file gives a right, from today on. */
export function grantOf(claim: RequestedRight, user: DesiredUser | undefined, today: string): Grant {
  const from = later(user?.startsOn ?? today, today);
  const away = user?.away && user.away.until >= from ? user.away : undefined;
  return { ...claim, from, until: lastDayOf(user, claim.right) ?? NO_END, away };
}

/** The part of a file's leave of absence that falls on a grant's days. */
export function leaveWithin({ away }: DesiredUser, grant: Grant): Leave | undefined {
  const overlap = away && { from: later(away.from, grant.from), until: earlier(away.until, grant.until) };
  return overlap && overlap.from <= overlap.until ? overlap : undefined;
}

/** Whether a file's leave of absence takes away days that a grant gives. */
function hasLongerLeave(user: DesiredUser, grant: Grant): boolean {
  const leave = leaveWithin(user, grant);
  if (!leave) return false;
  return !(grant.away && grant.away.from <= leave.from && grant.away.until >= leave.until);
}

/** Whether some files give all of a grant. */
export function gives({ config, users }: Declarations, grant: Grant): boolean {
  const { userName, right, from, until } = grant;
  const user = users.get(userName);
  if (!user || config.ignore.includes(userName) || hasLongerLeave(user, grant)) return false;
  const hasAccess = (user.startsOn ?? from) <= from && (lastDayOf(user, "access") ?? "") >= from;
  return hasAccess && (lastDayOf(user, right) ?? "") >= until;
}

/** Whether some files give the same right as a grant, but end it or pause it while the grant goes on. */
export function endsEarlier({ users }: Declarations, grant: Grant): boolean {
  const user = users.get(grant.userName);
  const lastDay = lastDayOf(user, grant.right);
  if (!user || !lastDay) return false;
  return lastDay < grant.until || (grant.right === "access" && hasLongerLeave(user, grant));
}

/** Whether a change takes some of a grant away. To put someone in `ignore` takes nothing away. */
export function takesAway({ before, after }: Effect<Declarations>, grant: Grant): boolean {
  const { userName, right, from } = grant;
  const given = grantOf({ userName, right }, before.users.get(userName), from);
  const inBoth = { ...given, until: earlier(given.until, grant.until) };
  const isLost = inBoth.until >= from && gives(before, inBoth) && !gives(after, inBoth);
  return isLost && !after.config.ignore.includes(userName);
}

/** Whether a change ends a right sooner than before, and before a grant ends. Both days may have passed. */
export function bringsEndForward({ before, after }: Effect<Declarations>, grant: Grant): boolean {
  const lastDayIn = ({ users }: Declarations) => lastDayOf(users.get(grant.userName), grant.right) ?? "";
  return lastDayIn(after) < earlier(lastDayIn(before), grant.until);
}

/** What has become of an earlier file. Until a move is made, the new address's file decides for the old account. */
export function currentUser(old: DesiredUser, users: DesiredUsers, successors: Successors): DesiredUser | undefined {
  return users.get(old.userName) ?? successors.get(old.userName) ?? successors.get(old.previously ?? "");
}

/** A create may only mean to put back an account that was deleted by hand, but that gives access too. */
const givesAccess = (change: Change) => change.action === "create" || activates(change);

export function rightsRequestedBy(change: Change): RequestedRight[] {
  const { userName, desired } = change;
  const claims: RequestedRight[] = givesAccess(change) ? [{ userName, right: "access" }] : [];
  const makesAdmin = desired.isAdmin === true && (givesAccess(change) || changeTo(change, "isAdmin") !== undefined);
  return makesAdmin ? [...claims, { userName, right: "admin" }] : claims;
}
