// Whether the version of a pull request that someone reviewed had the same effect on one person as its merge.
// This is Terraform's check for a stale plan, for one right.
import type { Days, Hold, RightName } from "../model/grant.ts";
import { ALWAYS, beyond, covers, intersect, notOver } from "./days.ts";
import { type Declarations, type DeclaredUser, ignores, type Merge } from "./declarations.ts";
import { wantedBy, wantedIn } from "./rights.ts";

/** One hold, and whose it is. */
export interface Claim {
  /** Empty for `requireApproval`. */
  userName: string;
  hold: Hold;
  today: string;
  /** They have access, so a start date in their file counts for nothing. */
  hasStarted: boolean;
}

/** All that a branch changes. */
export type Version = Pick<Merge, "before" | "after" | "touched">;

function changesSetting({ before, after }: Version, { userName, hold }: Claim): boolean {
  if (hold.right === "ignore") return !ignores(before, userName) && ignores(after, userName);
  return before.config.safety.requireApproval && !after.config.safety.requireApproval;
}

function daysIn(files: Declarations, { userName, hold, today, hasStarted }: Claim): Days {
  return wantedIn(files, userName, today, hasStarted)[hold.right as RightName];
}

/**
 * `adds`: the version itself gives all the days. `repeats`: it shows them, and changes the person's file, but they were
 * on the default branch already. Undefined if its reviewer did not see what is held.
 */
export function effectOn(version: Version, claim: Claim): "adds" | "repeats" | undefined {
  const { userName, hold, today } = claim;
  if (!hold.days) return changesSetting(version, claim) ? "adds" : undefined;
  // To approve a change of address is not to approve a rehire.
  const previously = version.after.users.get(userName)?.previously;
  if ((previously && previously !== hold.previously) || !covers(daysIn(version.after, claim), hold.days, today))
    return undefined;
  const known = notOver(intersect(hold.days, daysIn(version.before, claim)), today);
  if (known.length === 0) return "adds";
  return version.touched.has(userName) ? "repeats" : undefined;
}

/** Admin rights as the file itself has them: without its role, and whether or not the person has access. */
function ownAdminDays(user: DeclaredUser | undefined, today: string): Days {
  const always = { isActive: true, startsOn: undefined, endsOn: undefined, away: undefined };
  return user && !user.fromRole?.isAdmin ? wantedBy({ ...user, ...always }, today).admin : [];
}

/** The file names the role, and does not say `isAdmin` itself. */
function followsRole(user: DeclaredUser | undefined, role: string): boolean {
  return user?.role === role && user.fields.isAdmin === user.fromRole?.isAdmin;
}

/**
 * Each part of the right that a version adds by itself, as days. No part depends on another, so "Update branch" adds
 * none. `role` is the one that makes the person an admin, if one does.
 */
function partsAdded(version: Version | undefined, claim: Claim, role = ""): Days[] {
  const { userName, hold, today, hasStarted } = claim;
  if (!version) return [];
  if (!hold.days) return [changesSetting(version, claim) ? ALWAYS : []];
  const added = (daysOf: (files: Declarations) => Days) => beyond(daysOf(version.after), daysOf(version.before), today);
  const access = added((files) => wantedIn(files, userName, today, hasStarted).access);
  if (hold.right !== "admin") return [access];
  return [
    access,
    added(({ users }) => ownAdminDays(users.get(userName), today)),
    added(({ config }) => (config.roles.get(role)?.isAdmin ? ALWAYS : [])),
    added(({ users }) => (followsRole(users.get(userName), role) ? ALWAYS : [])),
  ];
}

/** Whether the step from one version of a branch to the next wrote any part of what is held. */
export function writesPartOf(from: Version | undefined, to: Version | undefined, claim: Claim, role?: string): boolean {
  const earlier = partsAdded(from, claim, role);
  return partsAdded(to, claim, role).some((days, index) => {
    const written = beyond(days, earlier[index] ?? [], claim.today);
    return notOver(intersect(written, claim.hold.days ?? ALWAYS), claim.today).length > 0;
  });
}
