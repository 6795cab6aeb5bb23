// Ways in which a row that reads well may still not mean what it says.
import type { Changes } from "../../core/edit/user-file.ts";
import type { DesiredUser, DesiredUsers } from "../../core/model/user.ts";
import { type Place, type Problem, warning } from "../../lib/problem.ts";
import { asNumber } from "./directory.ts";

/** Returns a function that puts back ids which a spreadsheet took for numbers, such as 123 for 00123. */
export function idRestorer(users: DesiredUsers): (values: Changes, place: Place, user?: DesiredUser) => Problem[] {
  const ids = new Set([...users.values()].map(({ fields }) => fields.externalId));
  const byNumber = new Map([...ids].map((id) => [asNumber(id), id]));
  return (values, place, user) =>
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

export function rowDoubts(
  { managerEmail, managerExternalId, isAdmin }: Changes,
  place: Place,
  user: DesiredUser,
): Problem[] {
  const { userName, fields, fromRole, adminUntil } = user;
  const doubts: Problem[] = [];
  const warn = (message: string, remedy: string) => doubts.push(warning(message, `${remedy} ${user.file}.`, place));
  const changesOne = managerEmail
    ? !managerExternalId && managerEmail !== fields.managerEmail
    : managerExternalId && managerExternalId !== fields.managerExternalId;
  const other = managerEmail ? "managerExternalId" : "managerEmail";
  if (changesOne && fields[other] && !fromRole?.[other])
    warn(`${userName} gets a new manager, but \`${other}\` may still name the old one`, "Check it in");
  if (isAdmin === false && adminUntil && fields.isAdmin)
    warn(`${userName} stays an admin until ${adminUntil}`, "To end that now, remove `adminUntil` from");
  return doubts;
}
