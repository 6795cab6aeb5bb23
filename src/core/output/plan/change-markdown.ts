// One change in words, for a manager who has never seen a user file.

import { listOf } from "../../../lib/text.ts";
import type { Change, FieldChange } from "../../model/change.ts";
import { labelOf } from "../../model/keys.ts";
import type { FieldName, FieldValue } from "../../model/user.ts";
import { license, literal, person, prose, row, value } from "../markdown.ts";
import { itemChanges, MOVE_WARNING, roleNote, whyDeactivated, whyReplaced } from "./words.ts";

function shownAs(field: FieldName, shown: FieldValue | undefined): string {
  return field === "license" && Array.isArray(shown) ? shown.map(license).join(", ") : value(shown);
}

function fieldPhrases(field: FieldChange): string[] {
  const { added, removed } = itemChanges(field);
  const isTeams = field.field === "teams";
  const items = [
    added.length > 0 && `${isTeams ? "joins" : "gets the licence"} ${shownAs(field.field, added)}`,
    removed.length > 0 && `${isTeams ? "leaves" : "gives up the licence"} ${shownAs(field.field, removed)}`,
  ];
  if (items.some(Boolean)) return items.filter((item) => item !== false);
  if (field.field === "isActive") return ["gets access back"];
  if (field.field === "isAdmin")
    return [field.new ? "becomes an admin" : `is ${field.old ? "no longer" : "not"} an admin`];
  if (field.new === undefined) return [`has their ${labelOf(field.field)} removed`];
  if (field.field === "managerEmail") return [`now reports to ${value(field.new)}`];
  return [`gets the ${labelOf(field.field)} ${value(field.new)}`];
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
      ? ` The account is rewritten, since ${whyReplaced(change, (f) => `the ${labelOf(f)}`)}.`
      : "",
    change.movedFrom ? ` ${MOVE_WARNING}` : "",
  ].join("");
}

export function valueRows({ userName, fields }: Change): string[] {
  const shown = fields.filter(({ byDefault }) => !byDefault);
  return shown.map(({ field, old, new: next, unsure }, index) =>
    row([
      index === 0 ? literal(userName) : "",
      labelOf(field),
      unsure ? "unconfirmed" : shownAs(field, old),
      shownAs(field, next),
    ]),
  );
}
