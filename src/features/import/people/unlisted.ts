// The people with access for whom the list has no row.
import { isIgnored } from "../../../core/model/ignore.ts";
import { type DesiredUser, isAway, isLeaving, startsLater } from "../../../core/model/user.ts";
import { byUserName } from "../../../lib/text.ts";
import { hasAccessSoon, predatesFile } from "../edits/access.ts";
import { exemptThem, ifTheyLeft, isExempt, type Question } from "../questions.ts";
import type { ImportContext, UnlistedPerson } from "../types.ts";
import type { StaffList } from "./matching.ts";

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

/** With those whose access is still to come, and without those who are exempt. */
export function unlistedPeople(staff: StaffList, context: ImportContext): UnlistedPerson[] {
  const { users, config, today, isComplete = false } = context;
  const exempt = new Set(config.import.exempt);
  function isListed(user: DesiredUser): boolean {
    const own = staff.people.get(user.userName);
    return own !== undefined && !predatesFile(own.employment, user, today);
  }
  return [...users.values()]
    .filter((user) => !isLeaving(user, today) && !exempt.has(user.userName) && !isListed(user))
    .sort(byUserName)
    .map((user) => {
      const kept = reasonToKeep(user, staff, context);
      return { userName: user.userName, kept, markedInactive: isComplete && !kept };
    });
}

export function unlistedQuestions(unlisted: UnlistedPerson[], context: ImportContext): Question[] {
  return unlisted.flatMap(({ userName, kept, markedInactive }): Question | [] => {
    const user = context.users.get(userName) as DesiredUser;
    if (markedInactive || isExempt(userName, context) || !hasAccessSoon(user, context.today)) return [];
    const remedy = `${ifTheyLeft(userName, context)} If HR does not list them, ${exemptThem(userName, context)}`;
    return {
      userName,
      kind: "may-have-left",
      message: `${userName} is not in the list${kept ? ` (${kept})` : ""}`,
      remedy,
    };
  });
}
