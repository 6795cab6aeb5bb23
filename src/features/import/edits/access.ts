// What an employment means for `isActive`, `startsOn` and `endsOn`, given what the person's file says already.

import type { KeyEdits } from "../../../core/edit/user-file.ts";
import { type DesiredUser, hasEnded, isAway, isLeaving, startsLater } from "../../../core/model/user.ts";
import { command } from "../../../lib/command-line.ts";
import { warning } from "../../../lib/problem.ts";
import { daysBetween } from "../cells/dates.ts";
import { isInactive } from "../cells/status-words.ts";
import { type Employment, SHORTEST_BREAK_DAYS } from "../people/employment.ts";
import type { StaffRecord } from "../people/records.ts";
import type { ImportContext } from "../types.ts";

/** A person who has both a file and a row. */
interface AccessQuestion {
  user: DesiredUser;
  employment: Employment;
  today: string;
  isProtected: boolean;
  /** The warning starts with their address. */
  warn(what: string, remedy: string): void;
}

/** Whether a leaver's row is about a time before the start that their file gives. */
export function predatesFile(employment: Employment, user: DesiredUser, today: string): boolean {
  const { phase, statusCell, startsOn, endsOn } = employment;
  if (phase !== "left" || !user.startsOn) return false;
  if (endsOn) return daysBetween(endsOn, user.startsOn) > SHORTEST_BREAK_DAYS;
  // A directory keeps a starter's account closed until their first day.
  return startsLater(user, today) && statusCell?.status === "inactive" && !startsOn;
}

function leaverChanges({ user, employment, today, isProtected, warn }: AccessQuestion): KeyEdits {
  const { statusCell, endsOn } = employment;
  if (isProtected) {
    const remedy = `Remove them from safety.protected, or undo the change to ${user.file}.`;
    warn("has left, but is protected, so the plan will be blocked", remedy);
    return { isActive: false };
  }
  if (endsOn && endsOn >= today && user.isActive) {
    const remedy = `To keep it until then, remove \`isActive\` from ${user.file}.`;
    warn(`is \`${statusCell?.text}\`, so they lose access before their end date ${endsOn}`, remedy);
  }
  const startsOn = startsLater(user, today) ? user.startsOn : (employment.startsOn ?? user.startsOn);
  // No file can end before it starts.
  if (endsOn && startsOn && endsOn < startsOn) return { isActive: false };
  return { isActive: isInactive(statusCell?.status) ? false : undefined, startsOn, endsOn };
}

/** For someone who has access now, but whose row starts later. `startsOn` does not deactivate an account. */
function mustDeactivateUntilStart({ user, employment, today, warn }: AccessQuestion): boolean {
  const { statusCell, startsOn, endedBefore } = employment;
  if (endedBefore && endedBefore < today) {
    const remedy = "Merge this change. The next import then sets the new start date.";
    warn(`left on ${endedBefore} and comes back on ${startsOn}, so they lose access for now`, remedy);
    return true;
  }
  if (isInactive(statusCell?.status)) {
    const remedy = `If they have an account already, run ${command("offboard", user.userName)}.`;
    warn(
      `is \`${statusCell?.text}\` until ${startsOn}, but a start date does not deactivate an account that exists`,
      remedy,
    );
  }
  return false;
}

function saysActive({ phase, statusCell, endedBefore }: Employment): boolean {
  return statusCell?.status === "active" || (phase === "starting" && Boolean(statusCell ?? endedBefore));
}

/** Null removes the end date of an earlier employment. */
function newEndDate({ user, employment: { endsOn }, isProtected, warn }: AccessQuestion, isRehire: boolean) {
  if (!endsOn) return isRehire ? null : undefined;
  if (!isProtected) return endsOn;
  const remedy = `Remove them from safety.protected, then add \`endsOn\` to ${user.file}.`;
  warn(`is protected, so their end date ${endsOn} was not written`, remedy);
  return undefined;
}

/** For someone whose file says that they have left. */
function warnOfReturn({ user, today, warn }: AccessQuestion, { isActive, endsOn }: KeyEdits): void {
  if (hasEnded(user, today) && endsOn === undefined) {
    const remedy = `If they are back, remove \`endsOn\` from ${user.file}.`;
    if (isActive) warn("stays inactive, because their end date has passed", remedy);
  } else if (isActive || user.isActive) {
    warn("is back, and this row gives them access again", `If that is wrong, undo the change to ${user.file}.`);
  }
}

function employeeChanges(question: AccessQuestion): KeyEdits {
  const { user, employment, today, warn } = question;
  const { phase, startsOn } = employment;
  const isRehire = Boolean(startsOn && user.endsOn && user.endsOn < startsOn);
  if (isRehire && !hasEnded(user, today)) {
    const remedy = "Nothing is needed now. After the end date, an import sets the new start date.";
    warn(`starts again on ${startsOn}, after their end date`, remedy);
    return {};
  }
  const keepsPlannedStart = startsLater(user, today) && phase !== "starting";
  const changes: KeyEdits = {
    isActive: saysActive(employment) || isRehire ? true : undefined,
    startsOn: keepsPlannedStart ? undefined : startsOn,
    endsOn: newEndDate(question, isRehire),
  };
  if (isLeaving(user, today)) warnOfReturn(question, changes);
  return changes;
}

/** Many systems call someone inactive during a leave of absence. `isActive: false` would cancel their return. */
function isOnLeave({ user, employment, today, warn }: AccessQuestion): boolean {
  const isOnlyInactive = employment.statusCell?.status === "inactive" && !employment.endsOn;
  if (!isOnlyInactive || !isAway(user, today) || !user.isActive) return false;
  const what = `is on leave until ${user.away?.until}, so ${quoteStatus(employment)} does not count as leaving`;
  warn(what, ifTheyLeft(user.userName));
  return true;
}

/** For someone who has a file. */
export function accessChanges(record: StaffRecord, user: DesiredUser, context: ImportContext): KeyEdits {
  const { employment, row, mayAdd } = record;
  const { config, today, problems } = context;
  const warn = (what: string, remedy: string) => problems.push(warning(`${user.userName} ${what}`, remedy, row.place));
  const question = { user, employment, today, isProtected: config.safety.protected.includes(user.userName), warn };
  const { phase } = employment;
  if (predatesFile(employment, user, today)) {
    const remedy = ifTheyLeft(user.userName);
    warn(`has the start date ${user.startsOn} in their file, so this row does not end their access`, remedy);
    return {};
  }
  if (isOnLeave(question)) return {};
  if (phase === "left") return leaverChanges(question);
  if (phase === "undecided" && !isAway(user, today)) {
    const remedy = `Say what it means in import.statuses. For a leave of absence, add \`away\` to ${user.file}.`;
    warn(
      `has ${quoteStatus(employment)}, which is neither active nor inactive, so their access stays as it is`,
      remedy,
    );
  }
  if (isLeaving(user, today)) return mayAdd && phase !== "undecided" ? employeeChanges(question) : {};
  const startsAgain = phase === "starting" && !startsLater(user, today);
  return startsAgain && mustDeactivateUntilStart(question) ? { isActive: false } : employeeChanges(question);
}

export const ifTheyLeft = (userName: string) => `If they have left, run ${command("offboard", userName)}.`;

export function quoteStatus({ statusCell: cell }: Employment): string {
  return cell?.text ? `\`${cell.header}: ${cell.text}\`` : `an empty \`${cell?.header}\``;
}
