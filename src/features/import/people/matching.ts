// Whose row is whose. A row with the address of a file is that person's. Any other may be a newcomer's, or be about
// someone known under an old address, a new one or none. Where that is not sure, nobody's access changes.
import { isIgnored } from "../../../core/model/ignore.ts";
import { mayBeActive } from "../../../core/model/state.ts";
import { type DesiredUser, isLeaving } from "../../../core/model/user.ts";
import { command } from "../../../lib/command-line.ts";
import { error, warning } from "../../../lib/problem.ts";
import { cleanEmail } from "../../../lib/text.ts";
import { askAboutReturn, isEndedByListAlone, reportKeptOut } from "../edits/returns.ts";
import { ask, ifTheyLeft, leftOrExempt } from "../questions.ts";
import type { ImportContext, ImportResult } from "../types.ts";
import { quoteStatus } from "./employment.ts";
import { idsDiffer, type Lookalikes, lookalikesIn, namesDiffer } from "./lookalikes.ts";
import { addressesIn, hasLeft, type StaffRecord } from "./records.ts";
import { byPerson } from "./repeats.ts";

/** What a staff list says about each person. */
export interface StaffList {
  /** By the address that their file has, or will have if they are new. */
  people: Map<string, StaffRecord>;
  /** People with a file and no row of their own, whom some row may stand for. */
  mayBeListed: Set<string>;
  skipped: ImportResult["skipped"];
  /** The rows that are skipped, although their cells would matter if they could be read. */
  unread: StaffRecord[];
}

interface Matching extends ImportContext {
  staff: StaffList;
  lookalikes: Lookalikes;
}

/** Why a row leads to no edit. Undefined if it does lead to one. */
type Skip = string | undefined;

const STAYS_OUT = "someone has ended their access, or deleted their file";

function isListedAsStaying({ userName }: DesiredUser, { staff }: Matching): boolean {
  const own = staff.people.get(userName);
  return own !== undefined && !hasLeft(own);
}

/** Those with access and no row of their own whom this row may be about. */
function unlistedLookalikes(record: StaffRecord, { lookalikes, staff, today }: Matching): DesiredUser[] {
  return lookalikes.of(record).filter((user) => !staff.people.has(user.userName) && !isLeaving(user, today));
}

/** Some companies rename a leaver's address, as to old.lee@, or empty it. It may as well be a namesake. */
function askAboutLookalikes(record: StaffRecord, what: string, work: Matching): boolean {
  const likely = unlistedLookalikes(record, work);
  for (const { userName } of likely) {
    const remedy = leftOrExempt(userName, work);
    ask({ userName, kind: "may-have-left", message: `${what} ${userName}`, remedy }, record.row.place, work);
  }
  return likely.length > 0;
}

/** HR may not have heard of the new address. But a directory closes the old account, so that proves no leaving. */
function matchOldAddress(record: StaffRecord, user: DesiredUser, work: Matching): Skip {
  const { userName } = user;
  const { endsOn } = record.employment;
  const skip = "this is an old address of someone who has a file";
  if (work.staff.people.has(userName) || idsDiffer(record, user)) return skip;
  const endsSooner = hasLeft(record) || (endsOn !== undefined && endsOn < (user.endsOn ?? "9"));
  if (!endsSooner) {
    work.staff.people.set(userName, { ...record, userName });
    return undefined;
  }
  if (isLeaving(user, work.today)) return skip;
  const lastDay = hasLeft(record) ? undefined : endsOn;
  if (lastDay) work.staff.mayBeListed.add(userName);
  const message = `${record.userName} ${lastDay ? `has the last day ${lastDay}` : "is inactive"} in this list, but is the old address of ${userName}`;
  const remedy = leftOrExempt(userName, work, lastDay);
  ask({ userName, kind: "may-have-left", message, remedy }, record.row.place, work);
  return skip;
}

/** The one person with access whom the row names under Previously, or whose employee number it has. */
function formerSelf(record: StaffRecord, { users, past, lookalikes, today }: Matching): DesiredUser | undefined {
  const named = users.get(past.addressNow(cleanEmail(String(record.profile.previously ?? ""))));
  const candidates = named ? [named] : lookalikes.withId(record.profile.externalId);
  const [only, second] = candidates.filter((user) => !isLeaving(user, today) && (named || !namesDiffer(record, user)));
  return second ? undefined : only;
}

function obstacleToMove(record: StaffRecord, user: DesiredUser, work: Matching): string | undefined {
  const { config, past } = work;
  if (isListedAsStaying(user, work)) return "the list has a row for each address";
  if (config.safety.protected.includes(user.userName)) return "the account is protected";
  if (isIgnored(config, user.userName)) return "the account is in `ignore`";
  if (!record.mayAdd || record.employment.phase === "undecided") return "this row may not give anyone an account";
  if (past.state.users.has(record.userName)) return "Totango has an account with the new address";
  const isStillMoving = mayBeActive(past.state.users.get(user.previously ?? ""));
  return isStillMoving ? "their last change of address is not applied yet" : undefined;
}

function matchNewAddress(record: StaffRecord, user: DesiredUser, work: Matching): Skip {
  const { userName } = user;
  const obstacle = obstacleToMove(record, user, work);
  if (!obstacle) {
    work.staff.people.set(userName, { ...record, userName, movesTo: record.userName });
    return undefined;
  }
  const message = `${userName} seems to have the new address ${record.userName}, which was not written: ${obstacle}`;
  const remedy = `If it is theirs, run ${command("change-address", userName, record.userName)}. If it is someone else's, add a file for it. ${ifTheyLeft(userName, work)}`;
  ask({ userName, kind: "not-written", message, remedy }, record.row.place, work);
  return "this may be the new address of someone who has a file";
}

/** Someone whom the list may not let back in must not return under another address. */
function removedLookalike(record: StaffRecord, work: Matching): DesiredUser | undefined {
  const { users, past, today } = work;
  const old = past.addressNow(cleanEmail(String(record.profile.previously ?? "")));
  const candidates = [users.get(old) ?? past.deleted.get(old) ?? [], work.lookalikes.of(record)].flat();
  const wasRemoved = (user: DesiredUser) => isLeaving(user, today) && !isEndedByListAlone(user);
  return candidates.find((user) => wasRemoved(user) && !(isListedAsStaying(user, work) && namesDiffer(record, user)));
}

function matchNewcomer(record: StaffRecord, work: Matching): Skip {
  const { userName, employment, isGuest, mayAdd } = record;
  if (isGuest) return "they are a guest in the directory";
  if (!mayAdd) return "import.only leaves them out";
  if (hasLeft(record) || employment.phase === "undecided") {
    work.staff.unread.push(record);
    if (hasLeft(record)) return "they are inactive, and have no file";
    return `${quoteStatus(employment)} is neither active nor inactive, and they have no file`;
  }
  const deleted = work.past.deleted.get(work.past.addressNow(userName));
  const removed = deleted ?? removedLookalike(record, work);
  if (deleted) reportKeptOut(record, deleted, work);
  else if (removed) askAboutReturn(record, removed, work);
  else work.staff.people.set(userName, record);
  return removed && STAYS_OUT;
}

/** For a row whose address no file has. */
function matchOtherAddress(record: StaffRecord, work: Matching): Skip {
  const { config, users, past, staff } = work;
  if (isIgnored(config, record.userName)) return "they are in `ignore`";
  const now = past.addressNow(record.userName);
  const owner = users.get(now);
  if (owner) return matchOldAddress(record, owner, work);
  if (hasLeft(record)) {
    askAboutLookalikes(record, `${record.userName} has left and has no file, but may be`, work);
    return matchNewcomer(record, work);
  }
  for (const { userName } of work.lookalikes.of(record)) staff.mayBeListed.add(userName);
  const former = past.deleted.has(now) ? undefined : formerSelf(record, work);
  // Where their own row ends before this one starts, this is another employment.
  const ownEnd = staff.people.get(former?.userName ?? "")?.employment.endsOn;
  const isRehire = ownEnd !== undefined && ownEnd < (record.employment.startsOn ?? "");
  return former && !isRehire ? matchNewAddress(record, former, work) : matchNewcomer(record, work);
}

/** HR has no address yet for a starter, and none any more for a leaver. A leaver who can be found still counts. */
function matchNoAddress(record: StaffRecord, work: Matching): void {
  const { staff, lookalikes, problems } = work;
  const { place } = record.row;
  const likely = unlistedLookalikes(record, work);
  const [sure, second] = lookalikes.withId(record.profile.externalId).filter((user) => likely.includes(user));
  const isSure = sure && !second && lookalikes.byName(record).includes(sure) && !staff.mayBeListed.has(sure.userName);
  if (hasLeft(record) && isSure) {
    staff.people.set(sure.userName, { ...record, userName: sure.userName });
    const message = `this leaver has no email address, but has the id and the name of ${sure.userName}, who loses access`;
    problems.push(warning(message, undefined, place));
  } else if (record.employment.phase === "employed" && record.mayAdd) {
    const remedy = "Fill it in, remove the row, or leave it out with import.only.";
    problems.push(error("this row has no email address", remedy, place));
  } else {
    if (!hasLeft(record)) for (const { userName } of likely) staff.mayBeListed.add(userName);
    const what = hasLeft(record) ? "a leaver's row" : "a row";
    const isAsked = askAboutLookalikes(record, `${what} has no email address, but may be about`, work);
    if (!isAsked && record.mayAdd)
      problems.push(warning(`${what} has no email address, and was skipped`, undefined, place));
  }
}

/** A leaver's file may be left over from before a rehire under another address. It must not be opened again then. */
function checkForSecondFile(record: StaffRecord, work: Matching): void {
  const user = work.users.get(record.userName);
  if (!user || !isLeaving(user, work.today) || hasLeft(record) || !record.mayAdd || !isEndedByListAlone(user)) return;
  const isOver = (other: DesiredUser) => isLeaving(other, work.today) && isEndedByListAlone(other);
  const second = work.lookalikes
    .withId(user.fields.externalId)
    .find((other) => !isOver(other) && !isListedAsStaying(other, work));
  if (!second) return;
  record.mayAdd = false;
  askAboutReturn(record, second, work);
}

export function matchStaff(records: StaffRecord[], context: ImportContext): StaffList {
  const addressed = records.filter(({ userName }) => userName);
  const rows = [...byPerson(addressed, context)];
  const people = new Map(rows.filter(([address]) => context.users.has(address)));
  const staying = rows.map(([, record]) => record).filter((record) => !hasLeft(record));
  const mayBeListed = new Set(staying.flatMap(({ row }) => addressesIn(row, context.mapping.otherAddress)));
  const staff: StaffList = { people, mayBeListed, skipped: [], unread: [] };
  const work = { ...context, staff, lookalikes: lookalikesIn(context) };
  for (const record of people.values()) checkForSecondFile(record, work);

  // Those who stay go first, since a leaver's row matters only for someone who has no other.
  const others = [...staying, ...rows.map(([, record]) => record).filter(hasLeft)];
  for (const record of others.filter(({ userName }) => !context.users.has(userName))) {
    const reason = matchOtherAddress(record, work);
    if (reason) staff.skipped.push({ userName: record.userName, reason });
  }
  const unaddressed = records.filter(({ userName }) => !userName);
  for (const record of unaddressed.sort((a, b) => Number(hasLeft(a)) - Number(hasLeft(b))))
    matchNoAddress(record, work);
  return staff;
}
