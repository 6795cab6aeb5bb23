// Matches the rows of a staff list with the files: who has no row, and whom a row with another address is about.

import { isTypoFor } from "../../../core/input/suggest.ts";
import { isIgnored } from "../../../core/model/ignore.ts";
import { type DesiredUser, fullName, isAway, isLeaving, startsLater } from "../../../core/model/user.ts";
import { groupBy } from "../../../lib/collections.ts";
import { error, type Problem, warning } from "../../../lib/problem.ts";
import { byUserName } from "../../../lib/text.ts";
import { ifTheyLeft, predatesFile } from "../edits/access.ts";
import type { ImportContext, UnlistedPerson } from "../types.ts";
import { type DirectoryEntry, directoryOf } from "./directory.ts";
import { addressesIn, domainOf, type StaffRecord } from "./records.ts";
import { byPerson } from "./repeats.ts";

export function entryFromFile({ userName, fields }: DesiredUser): DirectoryEntry {
  return { userName, id: fields.externalId, names: [fullName(fields), fields.displayName ?? ""] };
}

export function entryFromRow({ userName, profile, names }: StaffRecord): DirectoryEntry {
  return { userName, id: profile.externalId as string | undefined, names };
}

/** What a staff list says about each person. */
export interface StaffList {
  people: Map<string, StaffRecord>;
  /** People with a file and no row of their own, whom some row may stand for. */
  mayBeListed: Set<string>;
}

/** Those with access and no row whom a record may be about, and the one whose id and name both agree. */
type FileMatcher = (record: StaffRecord) => { likely: string[]; sure?: string };

function fileMatcher(people: StaffList["people"], { users, today }: ImportContext): FileMatcher {
  const unlisted = [...users.values()].filter((user) => !people.has(user.userName) && !isLeaving(user, today));
  const files = directoryOf(unlisted.map(entryFromFile));
  if (unlisted.length === 0) return () => ({ likely: [] });
  const domains = new Set([...users.keys()].map(domainOf));
  const byMailbox = groupBy(unlisted, ({ userName }) => userName.split("@")[0]);
  const withMistypedDomain = (address: string) =>
    (domains.has(domainOf(address)) ? [] : (byMailbox.get(address.split("@")[0]) ?? []))
      .map(({ userName }) => userName)
      .filter((userName) => isTypoFor(address, userName));
  return ({ userName: address, profile, names }) => {
    const byId = files.withId(String(profile.externalId ?? ""));
    // Two ids that differ tell namesakes apart.
    const mayBeSame = (userName: string) =>
      !profile.externalId || !users.get(userName)?.fields.externalId || byId.includes(userName);
    const byName = names.flatMap(files.withName).filter(mayBeSame);
    const sure = byId.length === 1 ? byName.find((each) => each === byId[0]) : undefined;
    return { likely: [...new Set([...byId, ...byName, ...withMistypedDomain(address)])], sure };
  };
}

/** HR often empties a leaver's address, and has none yet for a starter. A leaver who can be found still counts. */
function matchRowWithoutAddress(record: StaffRecord, match: FileMatcher, staff: StaffList): Problem | [] {
  const { phase } = record.employment;
  const { place } = record.row;
  const { likely, sure } = match(record);
  if (phase === "left" && sure && !staff.mayBeListed.has(sure)) {
    staff.people.set(sure, { ...record, userName: sure });
    return warning(
      `this leaver has no email address, but has the id and the name of ${sure}, who loses access`,
      undefined,
      place,
    );
  }
  if (phase === "employed" && record.mayAdd) {
    const remedy = "Fill it in, remove the row, or leave it out with import.only.";
    return error("this row has no email address", remedy, place);
  }
  const message = `this ${phase === "left" ? "leaver" : "row"} has no email address, and was skipped`;
  if (!likely[0]) return record.mayAdd ? warning(message, undefined, place) : [];
  return warning(
    `${message}, but may be about ${likely.join(" or ")}`,
    "Compare the row with their file, or fill in the address.",
    place,
  );
}

function reasonToKeep(user: DesiredUser, { mayBeListed }: StaffList, { config, today }: ImportContext) {
  if (config.safety.protected.includes(user.userName)) return "protected";
  if (isIgnored(config, user.userName)) return "in `ignore`";
  if (startsLater(user, today)) return `starts on ${user.startsOn}`;
  // Many lists of active staff leave out those who are on leave.
  if (isAway(user, today)) return `on leave until ${user.away?.until}`;
  return mayBeListed.has(user.userName)
    ? "a row with another address, or with no address, may be about them"
    : undefined;
}

/** The people with access, now or to come, for whom the sheet has no row. Those who are exempt are left out. */
export function unlistedPeople(staff: StaffList, context: ImportContext, isComplete: boolean): UnlistedPerson[] {
  const exempt = new Set(context.config.import.exempt);
  const isListed = (user: DesiredUser) => {
    const own = staff.people.get(user.userName);
    // HR may not have heard of a new address yet.
    const old = staff.people.get(user.previously ?? "");
    return own
      ? !predatesFile(own.employment, user, context.today)
      : old !== undefined && old.employment.phase !== "left";
  };
  return [...context.users.values()]
    .filter((user) => !isLeaving(user, context.today) && !exempt.has(user.userName) && !isListed(user))
    .sort(byUserName)
    .map((user) => {
      const kept = reasonToKeep(user, staff, context);
      return { userName: user.userName, kept, markedInactive: isComplete && !kept };
    });
}

/** Some companies rename a leaver's address, as to old.lee@. It may as well be a namesake, so nobody is deactivated. */
function leaversByOtherAddress({ people }: StaffList, match: FileMatcher, { users }: ImportContext): Problem[] {
  return [...people.values()].flatMap((record) => {
    const likely = record.employment.phase === "left" && !users.has(record.userName) ? match(record).likely : [];
    const others = likely.filter((userName) => users.get(userName)?.previously !== record.userName);
    if (!others[0]) return [];
    const message = `${record.userName} has left and has no file, but may be ${others.join(" or ")}`;
    return warning(message, ifTheyLeft(others[0]), record.row.place);
  });
}

/** A directory disables the old account after a move, so such a row does not prove that the person has gone. */
function leaversByOldAddress({ people }: StaffList, { users, today }: ImportContext): Problem[] {
  return [...users.values()].flatMap((user) => {
    const old = people.get(user.previously ?? "");
    if (old?.employment.phase !== "left" || people.has(user.userName) || isLeaving(user, today)) return [];
    const message = `${old.userName} is inactive in this row, but is the old address of ${user.userName}`;
    return warning(message, ifTheyLeft(user.userName), old.row.place);
  });
}

export function matchStaff(records: StaffRecord[], context: ImportContext): StaffList {
  const people = byPerson(
    records.filter(({ userName }) => userName),
    context,
  );
  const unaddressed = records.filter(({ userName }) => !userName);
  const match = fileMatcher(people, context);
  const isStaying = ({ employment }: StaffRecord) => employment.phase !== "left";
  const staying = [...people.values()].filter(isStaying);
  const withoutFile = [...staying, ...unaddressed.filter(isStaying)].filter(
    ({ userName }) => !context.users.has(userName),
  );
  const mayBeListed = new Set([
    ...withoutFile.flatMap((record) => match(record).likely),
    ...staying.flatMap(({ row }) => addressesIn(row, context.mapping.otherAddress)),
  ]);
  const staff = { people, mayBeListed };
  const problems = [
    ...unaddressed.flatMap((record) => matchRowWithoutAddress(record, match, staff)),
    ...leaversByOldAddress(staff, context),
    ...leaversByOtherAddress(staff, match, context),
  ];
  for (const problem of problems) context.problems.push(problem);
  return staff;
}
