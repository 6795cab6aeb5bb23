// People whom the list shows as employed, and whom it may not let back in: someone else has ended their access.
import { endWithout } from "../../../core/edit/endings.ts";
import { endsAccess, HR_LIST, isOver } from "../../../core/model/ending.ts";
import type { DesiredUser } from "../../../core/model/user.ts";
import { daysBetween } from "../cells/dates.ts";
import { SHORTEST_BREAK_DAYS } from "../people/employment.ts";
import type { StaffRecord } from "../people/records.ts";
import { ask, exemptThem, isExempt } from "../questions.ts";
import type { ImportContext } from "../types.ts";

export const isEndedByListAlone = (user: DesiredUser) => !endsAccess(endWithout(user, HR_LIST));

/** As opposed to someone who has been employed all along, and has no need of Totango. */
function looksRehired({ employment }: StaffRecord, user: DesiredUser, today: string): boolean {
  const { startsOn, endedBefore } = employment;
  if (isOver(user.writtenBy?.[HR_LIST], today)) return true;
  if (!startsOn) return endedBefore !== undefined;
  if (user.endsOn) return startsOn > user.endsOn;
  if (user.startsOn) return daysBetween(user.startsOn, startsOn) > SHORTEST_BREAK_DAYS;
  return endedBefore !== undefined || daysBetween(startsOn, today) <= SHORTEST_BREAK_DAYS;
}

/** `known` is whom the row is about, or may be about. */
export function askAboutReturn({ userName, row }: StaffRecord, known: DesiredUser, context: ImportContext): void {
  const { file } = context.users.get(userName) ?? {};
  const cause = known.file ? `access was ended in ${known.file}` : "file was deleted";
  const why =
    known.userName === userName
      ? `their ${cause}`
      : `they may be ${known.userName}, ${known.isActive && !known.endsOn ? "who has another file" : `whose ${cause}`}`;
  const letIn = file
    ? `remove \`isActive\`, \`endsOn\`, \`reason\` and \`writtenBy\` from ${file}`
    : `add a file with \`userName: ${userName}\``;
  const remedy = `To give them access, ${letIn}. To keep them out, ${exemptThem(userName, context)}`;
  const message = `${userName} seems to be back, and gets no access: ${why}`;
  ask({ userName, kind: "may-be-back", message, remedy }, row.place, context);
}

export function reportKeptOut(record: StaffRecord, user: DesiredUser, context: ImportContext): void {
  if (isExempt(record.userName, context)) return;
  context.keptOut.push(record.userName);
  if (looksRehired(record, user, context.today)) askAboutReturn(record, user, context);
}
