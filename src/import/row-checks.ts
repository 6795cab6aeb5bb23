// Ways in which a row that reads well may still not mean what it says.
import { error, type Place, type Problem, warning } from "../model/problem.ts";
import { type DesiredUser, type DesiredUsers, hasEnded } from "../model/user.ts";
import type { Values } from "../roster/write.ts";

export interface Entry {
  values: Values;
  place: Place;
}

/** The number that a spreadsheet would make of an id. */
const asNumber = (id: unknown) => /^0*(\d+)(?:\.0+)?$/.exec(String(id))?.[1];

/** Returns a function that puts back ids which a spreadsheet took for numbers, such as 123 for 00123. */
export function idRestorer(users: DesiredUsers): (entry: Entry, user?: DesiredUser) => Problem[] {
  const ids = new Set([...users.values()].map(({ fields }) => fields.externalId));
  const byNumber = new Map([...ids].map((id) => [asNumber(id), id]));
  return ({ values, place }, user) =>
    (["externalId", "managerExternalId"] as const).flatMap((key) => {
      const [written, number] = [String(values[key]), asNumber(values[key])];
      const ofManager = key === "managerExternalId" && !ids.has(written) ? byNumber.get(number) : undefined;
      const kept = [user?.fields[key], ofManager].find((id) => asNumber(id) === number);
      if (!number || !kept || kept === written || /^0\d/.test(written)) return [];
      values[key] = kept;
      return warning(
        `\`${written}\` looks like \`${kept}\` as a number, so that was kept`,
        "If it is meant, edit the file.",
        place,
      );
    });
}

export function rowDoubts({ values, place }: Entry, user: DesiredUser | undefined, today: string): Problem[] {
  const { userName, isActive, endsOn, managerEmail, managerExternalId } = values;
  // HR systems keep a rehire's old leaving date.
  if (isActive === true && hasEnded(values, today)) {
    return [
      error(
        `${userName} is active, but their end date ${endsOn} has passed`,
        "Correct the one, or empty the other.",
        place,
      ),
    ];
  }
  if (!user) return [];
  const doubts: Problem[] = [];
  const warn = (message: string, remedy: string) => doubts.push(warning(message, `${remedy} ${user.file}.`, place));
  if (isActive === true && !user.isActive)
    warn(`this row gives ${userName} access again`, "If that is not meant, undo the change to");
  if (isActive === true && !endsOn && hasEnded(user, today))
    warn(`${userName} stays inactive, since their end date has passed`, "If they are back, remove `endsOn` from");
  const { fields, fromRole } = user;
  const changesOne = managerEmail
    ? !managerExternalId && managerEmail !== fields.managerEmail
    : managerExternalId && managerExternalId !== fields.managerExternalId;
  const other = managerEmail ? "managerExternalId" : "managerEmail";
  if (changesOne && fields[other] && !fromRole?.[other])
    warn(`${userName} gets a new manager, but \`${other}\` may still name the old one`, "Check it in");
  return doubts;
}
