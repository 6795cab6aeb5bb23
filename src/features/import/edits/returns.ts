// People whom the list shows as employed, and whom it may not let back in: someone else has ended their access.
import { endWithout } from "../../../core/edit/endings.ts";
import { endsAccess, HR_LIST, isOver, PERSON } from "../../../core/model/ending.ts";
import type { DesiredUser } from "../../../core/model/user.ts";
import { daysBetween } from "../cells/dates.ts";
import { SHORTEST_BREAK_DAYS } from "../people/employment.ts";
import { idsDiffer } from "../people/lookalikes.ts";
import type { StaffRecord } from "../people/records.ts";
import { ask, exemptThem, isExempt } from "../questions.ts";
import type { ImportContext } from "../types.ts";

export const isEndedByListAlone = (user: DesiredUser) => !endsAccess(endWithout(user, HR_LIST));

/** As opposed to someone who is known to have been employed all along, and who has no need of Totango. */
function mayBeRehired(record: StaffRecord, user: DesiredUser, today: string): boolean {
  const { startsOn, endedBefore } = record.employment;
  if (isOver(user.writtenBy?.[HR_LIST], today) || idsDiffer(record, user)) return true;
  // The list writes a leaving beside a review's removal, but not beside a person's.
  if (!startsOn) return isOver(user.writtenBy?.[PERSON], today);
  if (user.endsOn) return startsOn > user.endsOn;
  if (user.startsOn) return daysBetween(user.startsOn, startsOn) > SHORTEST_BREAK_DAYS;
  return endedBefore !== undefined || daysBetween(startsOn, today) <= SHORTEST_BREAK_DAYS;
}

function obstacleFor(userName: string, known: DesiredUser): string {
  if (known.userName === userName) return known.file ? "someone else ended it" : "their file was deleted";
  return `they may be ${known.userName}, ${known.file ? `who has the file ${known.file}` : "whose file was deleted"}`;
}

/** `known` is whom the row is about, or may be about. */
export function askAboutReturn({ userName, row }: StaffRecord, known: DesiredUser, context: ImportContext): void {
  const file = context.users.get(userName)?.file;
  const letIn = file
    ? `remove \`isActive\`, \`endsOn\`, \`reason\` and \`writtenBy\` from ${file}`
    : `add a file with \`userName: ${userName}\``;
  const remedy = `To give them access, ${letIn}. To keep them out, ${exemptThem(userName, context)}`;
  const message = `${userName} is listed as employed, but does not get access back: ${obstacleFor(userName, known)}`;
  ask({ userName, kind: "may-be-back", message, remedy }, row.place, context);
}

export function reportKeptOut(record: StaffRecord, user: DesiredUser, context: ImportContext): void {
  if (isExempt(record.userName, context)) return;
  context.keptOut.push(record.userName);
  if (mayBeRehired(record, user, context.today)) askAboutReturn(record, user, context);
}
