// The files, limited by the grants. What a file asks for beyond its grant is held.
import { command } from "../../lib/command-line.ts";
import { type Problem, warning } from "../../lib/problem.ts";
import { leaverNamedBy } from "../grants/addresses.ts";
import { includesDay } from "../grants/days.ts";
import { excessOf, UNREVIEWED } from "../grants/grow.ts";
import type { LimitFacts } from "../grants/limits.ts";
import { type Authorizations, type Grant, type Hold, NO_GRANT, RIGHTS, type RightName } from "../model/grant.ts";
import type { Held } from "../model/plan.ts";
import { mayNotExist } from "../model/state.ts";
import { type DesiredUser, type DesiredUsers, dayAfter, nameOf, setField } from "../model/user.ts";

export interface HoldFacts extends LimitFacts {
  /** Why GitHub gave no answer about a merge, and what to do about it, in whole sentences. */
  whyUnanswered(commit: string): string;
}

/** The file with the dates and the admin rights of its grant. */
function limitedTo(user: DesiredUser, { access, admin }: Grant, today: string): DesiredUser {
  const [first] = access.days;
  const away = first?.away ?? access.ended?.away;
  const firstDay = first?.from && first.from > today ? first.from : today;
  const isAdmin = user.fields.isAdmin && includesDay(admin?.days ?? [], firstDay);
  const fields = { ...user.fields };
  if (fields.isAdmin && !isAdmin) setField(fields, "isAdmin", undefined);
  const isReturn = away !== undefined && firstDay === dayAfter(away.until);
  const endsOn = access.days.at(-1)?.until;
  const adminUntil = isAdmin ? admin?.days.at(-1)?.until : undefined;
  const startsOn = firstDay > today && !isReturn ? firstDay : undefined;
  const dates = { startsOn, endsOn, away, adminUntil: adminUntil === endsOn ? undefined : adminUntil };
  return { ...user, isActive: first !== undefined, fields, ...dates };
}

function whyHeld(what: string, hold: Hold | undefined, release: string, { whyUnanswered }: HoldFacts): string {
  const start = `${what} needs an approval`;
  return hold && !hold.refusal
    ? `${start}. ${whyUnanswered(hold.commit)}`
    : `${start}: ${hold?.refusal ?? UNREVIEWED}. ${release}`;
}

/** An open question comes first, since its answer may be yes. */
function latestHold({ holds = [] }: Grant, right: Hold["right"]): Hold | undefined {
  const ofRight = holds.filter((hold) => hold.right === right);
  return ofRight.findLast(({ refusal }) => !refusal) ?? ofRight.at(-1);
}

function whyRightIsHeld(user: DesiredUser, grant: Grant, right: RightName, facts: HoldFacts): string {
  const days = grant[right]?.days ?? [];
  const name = right === "admin" ? "admin rights" : "access";
  const what = days.length > 0 ? `giving ${name} on more days than were approved` : `giving ${name}`;
  const release = `To release it, add the line \`# Asked for approval\` to ${user.file}, in a pull request that someone else approves.`;
  const lastDay = days[0]?.until
    ? ` Until then, their last day ${right === "admin" ? "as an admin" : "with access"} stays ${days[0].until}.`
    : "";
  return `Held, since ${whyHeld(what, latestHold(grant, right), release, facts)}${lastDay}`;
}

/** Why no approval would help, if none would. */
function whyLeaverIsHeld(user: DesiredUser, grant: Grant, grants: Authorizations["grants"]): string | undefined {
  if (grant.isCutOff) {
    const remedy = `Write \`isActive: false\` in ${user.file}, and merge that. If it was a mistake, remove the line again in a second pull request.`;
    return `Held, since they were offboarded, although their file still gives access. ${remedy}`;
  }
  const leaver = user.previously && leaverNamedBy(user, grants);
  const remedy = `If they have left, delete ${user.file}. If they should have access, remove the line \`previously\` from it.`;
  return leaver ? `Held, since their old address, ${leaver}, was offboarded. ${remedy}` : undefined;
}

function heldRights(user: DesiredUser, grant: Grant, grants: Authorizations["grants"], facts: HoldFacts): Held[] {
  const excess = excessOf(user, grant, facts);
  const rights = RIGHTS.filter((right) => excess[right].length > 0);
  if (rights.length === 0) return [];
  const who = { userName: user.userName, name: nameOf(user.fields) };
  const isNew = (grant.access.days.length === 0 && mayNotExist(facts.records.get(user.userName))) || undefined;
  // Admin rights count only on days with access, so one line says it all.
  const right = rights[0] as RightName;
  const reason = whyLeaverIsHeld(user, grant, grants) ?? whyRightIsHeld(user, grant, right, facts);
  return [{ ...who, right, isNew, reason }];
}

function heldSettings({ grants, requireApproval, switchOff }: Authorizations, facts: HoldFacts): Held[] {
  const held: Held[] = [];
  for (const [userName, grant] of grants) {
    const hold = grant.holds && latestHold(grant, "ignore");
    if (!hold) continue;
    const release = "Take them out of `ignore`. Then put them back in a pull request that someone else approves.";
    const why = whyHeld("to put them in `ignore`", hold, release, facts);
    held.push({ userName, right: "ignore", reason: `Held, since ${why} Until then, their last days are carried out.` });
  }
  if (!requireApproval || facts.config.safety.requireApproval) return held;
  const release = `Switch it on again. Then switch it off in a pull request that someone else approves. If you work alone, run ${command("apply --skip-approval REASON")} once instead.`;
  const why = whyHeld("switching it off", switchOff, release, facts);
  return [...held, { right: "requireApproval", reason: `\`requireApproval\` stays on, since ${why}` }];
}

/** Nothing is left to do in Totango, so this fails no run. */
function cutOffWarning({ userName, file }: DesiredUser): Problem {
  const remedy =
    "Merge the cut-off's pull request, or write `isActive: false` in this file. If it was a mistake, then remove that line in a second pull request.";
  return warning(`${userName} was cut off, so they have no access, whatever their file says`, remedy, {
    file,
    userName,
  });
}

/** `files` holds managed people only. */
export function limitToGrants(files: DesiredUsers, authorizations: Authorizations, facts: HoldFacts) {
  const { grants } = authorizations;
  const limited = new Map<string, DesiredUser>();
  const held: Held[] = [];
  const warnings: Problem[] = [];
  for (const user of files.values()) {
    const grant = grants.get(user.userName) ?? NO_GRANT;
    const own = heldRights(user, grant, grants, facts);
    if (own.length > 0) limited.set(user.userName, limitedTo(user, grant, facts.today));
    if (grant.isCutOff && grant.access.ended?.cause === "cut-off") warnings.push(cutOffWarning(user));
    else held.push(...own);
  }
  const desired: DesiredUsers = limited.size > 0 ? new Map([...files, ...limited]) : files;
  return { desired, held: [...held, ...heldSettings(authorizations, facts)], warnings };
}
