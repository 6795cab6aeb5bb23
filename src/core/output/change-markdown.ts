// One change in words, for a manager who has never seen a user file.
import type { Change, FieldChange } from "../model/change.ts";
import type { FieldName, FieldValue } from "../model/user.ts";
import { license, literal, person, prose, row, value } from "./markdown.ts";
import { itemChanges, LABELS, listOf, MOVE_WARNING, roleNote, whyDeactivated, whyReplaced } from "./words.ts";

function shownAs(field: FieldName, shown: FieldValue | undefined): string {
  return field === "license" && Array.isArray(shown) ? shown.map(license).join(", ") : value(shown);
}

function fieldPhrases(field: FieldChange): string[] {
  const { added, removed } = itemChanges(field);
  const [gain, loss] = field.field === "teams" ? ["joins", "leaves"] : ["gets the licence", "gives up the licence"];
  const items = [
    added.length > 0 && `${gain} ${shownAs(field.field, added)}`,
    removed.length > 0 && `${loss} ${shownAs(field.field, removed)}`,
  ];
  if (items.some(Boolean)) return items.filter((item) => item !== false);
  if (field.field === "isActive") return ["gets access back"];
  if (field.field === "isAdmin")
    return [field.new ? "becomes an admin" : `is ${field.old ? "no longer" : "not"} an admin`];
  if (field.new === undefined) return [`has their ${LABELS[field.field]} removed`];
  if (field.field === "managerEmail") return [`now reports to ${value(field.new)}`];
  return [`gets the ${LABELS[field.field]} ${value(field.new)}`];
}

function arrival({ desired: { title, license: licenses, teams }, movedFrom, role }: Change): string {
  return [
    movedFrom ? `moves from ${literal(movedFrom)} to a new account` : "is added",
    title && ` as ${value(title)}`,
    role && ` (role ${literal(role)})`,
    licenses && `, with the licence ${shownAs("license", licenses)}`,
    teams && `, in ${value(teams)}`,
  ].join("");
}

function update(change: Change): string {
  const phrases = change.fields.flatMap((field) => {
    const role = roleNote(field, change);
    return role ? `${listOf(fieldPhrases(field))} (${prose(role)})` : fieldPhrases(field);
  });
  return (change.movedFrom ? `moves from ${literal(change.movedFrom)}, ` : "") + listOf(phrases);
}

export function changeSentence(change: Change): string {
  if (change.action === "deactivate") return `${person(change)} is deactivated: ${prose(whyDeactivated(change))}.`;
  return [
    `${person(change)} ${change.action === "create" ? arrival(change) : update(change)}.`,
    change.action === "replace"
      ? ` The account is rewritten, since ${whyReplaced(change, (f) => `the ${LABELS[f]}`)}.`
      : "",
    change.movedFrom ? ` ${MOVE_WARNING}` : "",
  ].join("");
}

export function valueRows({ userName, fields }: Change): string[] {
  const shown = fields.filter(({ byDefault }) => !byDefault);
  return shown.map(({ field, old, new: next, unsure }, index) =>
    row([
      index === 0 ? literal(userName) : "",
      LABELS[field],
      unsure ? "unconfirmed" : shownAs(field, old),
      shownAs(field, next),
    ]),
  );
}
