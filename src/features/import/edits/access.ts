// What an employment means for `isActive`, `startsOn` and `endsOn`, given what the person's file says already.
// The list can always end access, or end it sooner. It gives access back only by taking back what it wrote itself.

import { endAccess, endAccessByHand, endWithout } from "../../../core/edit/endings.ts";
import type { KeyEdits } from "../../../core/edit/user-file.ts";
import { type EndValues, HR_LIST, isOver } from "../../../core/model/ending.ts";
import { type DesiredUser, hasEnded, isAway, isLeaving, startsLater } from "../../../core/model/user.ts";
import { warning } from "../../../lib/problem.ts";
import { daysBetween } from "../cells/dates.ts";
import { isConfigured } from "../cells/status.ts";
import { isInactive } from "../cells/status-words.ts";
import { type Employment, quoteStatus, SHORTEST_BREAK_DAYS } from "../people/employment.ts";
import type { StaffRecord } from "../people/records.ts";
import { ask, askAlways, exemptThem, ifTheyLeft, leftOrExempt, offboardThem } from "../questions.ts";
import { isOwnReport } from "../sheet/own-report.ts";
import type { ImportContext } from "../types.ts";
import { reportKeptOut } from "./returns.ts";

/** Two weekly lists, so that someone is asked before a start or a return, even if one run is missed. */
const NOTICE_DAYS = 14;

/** A person who has both a file and a row. */
interface Case extends ImportContext {
  user: DesiredUser;
  record: StaffRecord;
  employment: Employment;
  /** What the list wrote earlier, as far as it still stands. */
  own: EndValues;
}

/** What the list says today. Its end values take the place of `own`. */
type Verdict = EndValues & { startsOn?: string };

export function hasAccessSoon(user: DesiredUser, today: string): boolean {
  const waitsFor = [user.startsOn, isAway(user, today) ? user.away?.until : undefined];
  return !isLeaving(user, today) && waitsFor.every((day) => !day || daysBetween(today, day) <= NOTICE_DAYS);
}

/** Whether a leaver's row is about a time before the start that their file gives. */
export function predatesFile(employment: Employment, user: DesiredUser, today: string): boolean {
  const { phase, statusCell, startsOn, endsOn } = employment;
  if (phase !== "left" || !user.startsOn) return false;
  if (endsOn) return daysBetween(endsOn, user.startsOn) > SHORTEST_BREAK_DAYS;
  // A directory keeps a starter's account closed until their first day.
  return startsLater(user, today) && statusCell?.status === "inactive" && !startsOn;
}

/** The message starts with their address. */
function warn(what: string, remedy: string, { user, record, problems }: Case): undefined {
  problems.push(warning(`${user.userName} ${what}`, remedy, record.row.place));
}

/** They keep access, although the row does not show that they should. */
function doubt(what: string, remedy: string, work: Case): undefined {
  const { user, record, today } = work;
  const { userName } = user;
  if (!hasAccessSoon(user, today)) return isLeaving(user, today) ? undefined : warn(what, remedy, work);
  ask({ userName, kind: "may-have-left", message: `${userName} ${what}`, remedy }, record.row.place, work);
}

function leaverVerdict(work: Case): Verdict | undefined {
  const { user, employment, own, today } = work;
  const { statusCell, endsOn } = employment;
  const remedy = leftOrExempt(user.userName, work);
  if (predatesFile(employment, user, today))
    return doubt(
      `has the start date ${user.startsOn} in their file, so this row does not end their access`,
      remedy,
      work,
    );
  // Many systems call someone inactive during a leave of absence. `isActive: false` would cancel their return.
  if (statusCell?.status === "inactive" && !endsOn && isAway(user, today) && user.isActive)
    return doubt(
      `is on leave until ${user.away?.until}, so ${quoteStatus(employment)} does not count as leaving`,
      remedy,
      work,
    );
  if (endsOn && endsOn >= today && user.isActive) {
    const keep = `To keep it until then, remove \`isActive\` and \`writtenBy\` from ${user.file}.`;
    warn(`is \`${statusCell?.text}\`, so they lose access before their end date ${endsOn}`, keep, work);
  }
  return {
    isActive: isInactive(statusCell?.status) ? false : own.isActive,
    startsOn: startsLater(user, today) ? undefined : employment.startsOn,
    endsOn: endsOn ?? own.endsOn,
  };
}

const hasStatusColumn = ({ mapping }: Case) =>
  Boolean(mapping.isActive[0] ?? mapping.employment[0] ?? mapping.inactive[0]);

/** A list with no such column says nothing about last days, and nor does a cell of our own report that nobody edited. */
function lastDayOf({ employment: { startsOn = "", endsOn }, own, mapping, sheet }: Case): string | undefined {
  const isWithdrawn = Boolean(mapping.endsOn[0] ?? mapping.likelyEnd[0]) && !isOwnReport(sheet);
  return endsOn ?? (isWithdrawn || (own.endsOn ?? "") < startsOn ? undefined : own.endsOn);
}

/** For someone whose file says that they have left, and whose row does not. */
function returnVerdict(work: Case): Verdict | undefined {
  const { user, record, employment, own, today, isComplete } = work;
  const { phase, statusCell, startsOn, endedBefore } = employment;
  const isRehire = Boolean(startsOn && (endedBefore ?? own.endsOn ?? startsOn) < startsOn);
  const saysActive = statusCell?.status === "active" || isRehire || (phase === "starting" && statusCell !== undefined);
  if (!record.mayAdd || phase === "undecided" || (!saysActive && hasStatusColumn(work))) return undefined;
  if (isOver(endWithout(user, HR_LIST), today)) {
    reportKeptOut(record, user, work);
    // Otherwise what the list wrote stays, as the sign of a rehire that waits for a decision.
    return isOver(own, today) ? undefined : { endsOn: lastDayOf(work) };
  }
  // A list with no status column may have leavers in it, unless it is said to be the list of all staff.
  if (!saysActive && own.isActive === false && !isComplete) return undefined;
  const verdict = { startsOn, endsOn: lastDayOf(work) };
  if (hasEnded(verdict, today)) {
    const remedy = `Export the end date too. Or, if they are back, remove \`endsOn\` from ${user.file}.`;
    return warn("stays inactive, because their end date has passed", remedy, work);
  }
  warn("is back, and this row gives them access again", `If that is wrong, undo the change to ${user.file}.`, work);
  return verdict;
}

/** For someone with access whose row is no leaver's. */
function checkEmployed(work: Case): void {
  const { user, record, employment, config, today } = work;
  const { phase, statusCell, startsOn } = employment;
  const { userName } = user;
  if (phase === "undecided" && !isAway(user, today) && !isConfigured(statusCell, config.import)) {
    const remedy = `${ifTheyLeft(userName, work)} For a leave of absence, add \`away\` to ${user.file}. Or say what the status means in import.statuses.`;
    doubt(
      `has ${quoteStatus(employment)}, which is neither active nor inactive, so their access stays as it is`,
      remedy,
      work,
    );
  } else if (phase === "starting" && !startsLater(user, today) && isInactive(statusCell?.status)) {
    const what = `is \`${statusCell?.text}\` until ${startsOn}, but a start date does not deactivate an account that exists`;
    doubt(what, leftOrExempt(userName, work), work);
  } else if (!record.mayAdd && !record.isGuest) {
    const remedy = `To free their seat, ${offboardThem(userName, work)} If they still need it, ${exemptThem(userName, work)}`;
    doubt("has access, but import.only no longer includes them", remedy, work);
  }
}

/** Some systems leave the cell empty for someone who has left. */
export function checkEmptyStatus(record: StaffRecord, user: DesiredUser | undefined, context: ImportContext): void {
  const { userName, emptyStatus, employment, row } = record;
  if (!emptyStatus || employment.phase !== "employed" || employment.endsOn) return;
  const message = `${emptyStatus} is empty, so ${userName} counts as still employed`;
  if (!user) context.problems.push(warning(message, "If they have left, write Inactive in that cell.", row.place));
  else if (hasAccessSoon(user, context.today))
    ask({ userName, kind: "may-have-left", message, remedy: leftOrExempt(userName, context) }, row.place, context);
}

function employeeVerdict(work: Case): Verdict | undefined {
  const { user, employment, today } = work;
  const { phase, startsOn, endsOn, endedBefore } = employment;
  // `startsOn` does not deactivate an account.
  if (phase === "starting" && !startsLater(user, today) && endedBefore && endedBefore < today) {
    const remedy = "Merge this change. The next import then sets the new start date.";
    warn(`left on ${endedBefore} and comes back on ${startsOn}, so they lose access for now`, remedy, work);
    return { isActive: false };
  }
  checkEmployed(work);
  if (startsOn && user.endsOn && user.endsOn < startsOn)
    return warn(`starts again on ${startsOn}, after their end date`, "Nothing is needed before that end date.", work);
  const { endsOn: fixed } = endWithout(user, HR_LIST);
  if (fixed && endsOn && fixed < endsOn) {
    const remedy = `If the list is right, remove \`endsOn\` from ${user.file}.`;
    warn(`keeps the last day ${fixed}, which the list did not write, although it gives ${endsOn}`, remedy, work);
  }
  const keepsPlannedStart = startsLater(user, today) && phase !== "starting";
  return { startsOn: keepsPlannedStart ? undefined : startsOn, endsOn: lastDayOf(work) };
}

/** The plan would be blocked, and with it everyone else's removal. */
function askAboutProtected({ isActive, endsOn }: EndValues, work: Case): KeyEdits {
  const { user, record, today } = work;
  const { userName } = user;
  const lastDay = isOver({ isActive, endsOn }, today) ? undefined : endsOn;
  const message = `${userName} ${lastDay ? `has the last day ${lastDay}` : "has left"}, but is protected, so their access stays`;
  askAlways(
    { userName, kind: "may-have-left", message, remedy: ifTheyLeft(userName, work, lastDay) },
    record.row.place,
    work,
  );
  return {};
}

/** A cell that someone has edited in our own report is a person's decision. */
export function endByList(user: DesiredUser | undefined, values: EndValues, { sheet }: ImportContext): KeyEdits {
  const { isActive, endsOn } = values;
  const isNew = (isActive === false && user?.isActive !== false) || (endsOn && endsOn !== user?.endsOn);
  if (isOwnReport(sheet) && isNew) return endAccessByHand(user, { isActive, endsOn });
  const usual = isActive === false ? "HR's list says that they have left" : "HR's list gives this last day";
  return endAccess(user, HR_LIST, { isActive, endsOn, reason: values.reason ?? usual });
}

/** For someone who has a file. */
export function accessChanges(record: StaffRecord, user: DesiredUser, context: ImportContext): KeyEdits {
  const { employment } = record;
  const { config, today } = context;
  const work: Case = { ...context, user, record, employment, own: user.writtenBy?.[HR_LIST] ?? {} };
  const verdictOf =
    employment.phase === "left" ? leaverVerdict : isLeaving(user, today) ? returnVerdict : employeeVerdict;
  const verdict = verdictOf(work);
  if (!verdict) return {};
  const { startsOn = user.startsOn, endsOn } = verdict;
  const endsNewly = (verdict.isActive === false || endsOn !== undefined) && user.isActive;
  if (endsNewly && config.safety.protected.includes(user.userName)) return askAboutProtected(verdict, work);
  // No file can end before it starts.
  if (startsOn && endsOn && endsOn < startsOn) return endByList(user, { isActive: false }, context);
  const fitsFile = (endWithout(user, HR_LIST).endsOn ?? "9") >= (startsOn ?? "");
  return { startsOn: fitsFile ? verdict.startsOn : undefined, ...endByList(user, verdict, context) };
}
