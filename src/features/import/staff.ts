// What a staff list says about each person.
import type { DesiredUsers } from "../../core/model/user.ts";
import type { UserFilesContext } from "../../core/users/context.ts";
import { findLayout, type Layout } from "./columns.ts";
import { doubtFinder } from "./doubts.ts";
import { addressesIn, byPerson, type Entry, readEntries } from "./entries.ts";
import { isOwnReport } from "./own-report.ts";
import { leaversByOldAddress, leaversByOtherAddress, matcher, placeUnaddressed } from "./reconcile.ts";
import { assertReadable, type SheetProblem } from "./refusal.ts";
import type { Sheet } from "./sheet.ts";
import { findSuspects, saysWhoLeft, unreadDoubts, unreadErrors } from "./unread.ts";

export interface Staff {
  layout: Layout;
  people: Map<string, Entry>;
  /** People with a file and no row of their own, whom some row may stand for. */
  mayBeListed: Set<string>;
  problems: SheetProblem[];
}

/** Throws if the columns cannot be understood. What is wrong with a row is left for the caller to weigh. */
export function readStaff(sheet: Sheet, users: DesiredUsers, context: UserFilesContext): Staff {
  const problems: SheetProblem[] = [...sheet.warnings];
  const layout = findLayout(sheet, context, problems);
  const suspects = isOwnReport(sheet) ? [] : findSuspects(sheet, layout, context);
  if (!saysWhoLeft(layout, sheet, context)) problems.push(...unreadErrors(suspects, sheet));
  assertReadable(problems, context.config);

  const entries = readEntries(sheet, layout, users, context, problems);
  const findDoubts = isOwnReport(sheet) ? () => [] : doubtFinder(sheet, layout, context);
  for (const { row, engagement, problems: own } of entries) {
    own.push(...unreadDoubts(suspects, row, engagement), ...findDoubts(row, engagement));
  }
  const people = byPerson(entries.filter(({ userName }) => userName));
  const unaddressed = entries.filter(({ userName }) => !userName);
  const match = matcher(people, users, context);
  const strangers = [...people.values(), ...unaddressed].filter(
    ({ userName, engagement }) => !users.has(userName) && engagement.phase !== "left",
  );
  const mayBeListed = new Set(strangers.flatMap((entry) => match(entry).likely));
  for (const { row, engagement } of people.values()) {
    if (engagement.phase !== "left")
      for (const address of addressesIn(row, layout.otherAddress)) mayBeListed.add(address);
  }
  for (const leaver of placeUnaddressed(unaddressed, match, mayBeListed, problems)) people.set(leaver.userName, leaver);
  const renamed = [leaversByOldAddress(people, users, context.today), leaversByOtherAddress(people, users, match)];
  return { layout, people, mayBeListed, problems: problems.concat(...renamed) };
}
