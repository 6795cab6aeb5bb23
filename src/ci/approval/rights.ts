// Access and admin rights: what files give, and what a change asks for.
import { activates, type Change, changeTo } from "../../core/model/change.ts";
import type { Config } from "../../core/model/config.ts";
import type { State } from "../../core/model/state.ts";
import type { DesiredUser, DesiredUsers } from "../../core/model/user.ts";
import { type Successors, successorsOf } from "../../core/plan/moves.ts";

const RIGHTS = ["access", "admin"] as const;
const NO_END = "9999-12-31";

interface Declarations {
  config: Config;
  users: DesiredUsers;
}

export interface Claim {
  userName: string;
  right: (typeof RIGHTS)[number];
}

/** A right from one day through another. An approval for less, such as for a week, does not cover it. */
export interface Grant extends Claim {
  from: string;
  until: string;
}

/** Undefined if the file does not give that right at all. The day may have passed. */
function lastDayOf(user: DesiredUser | undefined, right: Claim["right"]): string | undefined {
  if (!user?.isActive) return undefined;
  if (right === "access") return user.endsOn ?? NO_END;
  return user.adminUntil ?? (user.fields.isAdmin ? NO_END : undefined);
}

/** How long a file gives a right, from today on. */
export function grantOf(claim: Claim, user: DesiredUser | undefined, today: string): Grant {
  const from = user?.startsOn && user.startsOn > today ? user.startsOn : today;
  return { ...claim, from, until: lastDayOf(user, claim.right) ?? NO_END };
}

/** Whether the files on one side of a commit give all of a grant. */
export function gives({ config, users }: Declarations, { userName, right, from, until }: Grant): boolean {
  const user = users.get(userName);
  if (!user || config.ignore.includes(userName)) return false;
  const hasAccess = (user.startsOn ?? from) <= from && (lastDayOf(user, "access") ?? "") >= from;
  return hasAccess && (lastDayOf(user, right) ?? "") >= until;
}

/** What has become of an earlier file. Until a move is made, the new address's file decides for the old account. */
export function currentUser(old: DesiredUser, users: DesiredUsers, successors: Successors): DesiredUser | undefined {
  return users.get(old.userName) ?? successors.get(old.userName) ?? successors.get(old.previously ?? "");
}

/** The rights that people hold already, and that last longer now than they did in some earlier files. */
export function extendedGrants(earlier: Declarations[], now: Declarations, state: State, today: string): Grant[] {
  const successors = successorsOf(now.users, state);
  const grants = new Map<string, Grant>();
  for (const old of earlier.flatMap(({ users }) => [...users.values()])) {
    const user = currentUser(old, now.users, successors);
    if (!user) continue;
    const { userName, previously = "" } = user;
    const addresses = successors.has(previously) ? [userName, previously] : [userName];
    const accounts = addresses.map((address) => state.users.get(address));
    for (const right of RIGHTS) {
      const grant = grantOf({ userName, right }, user, today);
      const isInUse = accounts.some((account) => account?.isActive && (right === "access" || account.isAdmin));
      const isLonger = grant.until >= today && grant.until > (lastDayOf(old, right) ?? NO_END);
      if (isInUse && isLonger && gives(now, grant)) grants.set(`${right} ${userName}`, grant);
    }
  }
  return [...grants.values()];
}

/** A create may only mean to put back an account that was deleted by hand, but that opens access too. */
const givesAccess = (change: Change) => change.action === "create" || activates(change);

export function claimsOf(change: Change): Claim[] {
  const { userName, desired } = change;
  const claims: Claim[] = givesAccess(change) ? [{ userName, right: "access" }] : [];
  const makesAdmin = desired.isAdmin === true && (givesAccess(change) || changeTo(change, "isAdmin") !== undefined);
  return makesAdmin ? [...claims, { userName, right: "admin" }] : claims;
}
