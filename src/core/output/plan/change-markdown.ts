// One change in words, for a manager who has never seen a user file.
import { listOf } from "../../../lib/text.ts";
import { type Change, type FieldChange, grantsAdmin } from "../../model/change.ts";
import { labelOf } from "../../model/keys.ts";
import { type FieldName, type FieldValue, fullName, isNamePart } from "../../model/user.ts";
import { license, literal, prose, value } from "../markdown.ts";
import { itemChanges, roleNote, whyDeactivated } from "./words.ts";

function shownAs(field: FieldName, shown: FieldValue | undefined): string {
  return field === "license" && Array.isArray(shown) ? shown.map(license).join(", ") : value(shown);
}

function itemPhrases(change: FieldChange): string[] {
  const { field } = change;
  const { added, removed } = itemChanges(change);
  const gains = field === "teams" ? "joins" : `gets the ${labelOf(field)}`;
  const loses = field === "teams" ? "leaves" : `gives up the ${labelOf(field)}`;
  return [
    ...(added.length > 0 ? [`${gains} ${shownAs(field, added)}`] : []),
    ...(removed.length > 0 ? [`${loses} ${shownAs(field, removed)}`] : []),
  ];
}

function fieldPhrases(change: FieldChange): string[] {
  const { field, old, new: next, unsure } = change;
  const items = itemPhrases(change);
  if (items.length > 0) return items;
  if (field === "isActive") return ["gets access back"];
  if (field === "isAdmin") return [next ? "becomes an admin" : `is ${old ? "no longer" : "not"} an admin`];
  const was = old === undefined || unsure ? "" : ` (was ${shownAs(field, old)})`;
  if (next === undefined) return [`has their ${labelOf(field)} removed${was}`];
  return [
    `${field === "managerEmail" ? "now reports to" : `gets the ${labelOf(field)}`} ${shownAs(field, next)}${was}`,
  ];
}

/** Whether the sentence about a new account gives this value in words of its own. */
function isInSentence({ field, new: next }: FieldChange, { name, desired }: Change): boolean {
  if (isNamePart(field)) return name === fullName(desired);
  return next === undefined || ["displayName", "title", "license", "teams", "isAdmin", "isActive"].includes(field);
}

function createClause(change: Change): string {
  const { desired, movedFrom, role, fields } = change;
  const others = fields.filter((field) => !isInSentence(field, change));
  return [
    movedFrom ? `moves from ${literal(movedFrom)} to a new account` : "is added",
    desired.title && ` as ${value(desired.title)}`,
    role && ` (role ${literal(role)})`,
    desired.license && `, with the licence ${shownAs("license", desired.license)}`,
    desired.teams && `, in ${value(desired.teams)}`,
    ...others.map(({ field, new: next }) => `, ${labelOf(field)} ${value(next)}`),
    desired.isAdmin ? ", and becomes an admin" : "",
  ].join("");
}

function updateClause(change: Change): string {
  const phrases = change.fields.flatMap((field) => {
    const role = roleNote(field, change);
    return role ? `${listOf(fieldPhrases(field))} (${prose(role)})` : fieldPhrases(field);
  });
  const isStillAdmin = grantsAdmin(change) && !change.fields.some(({ field }) => field === "isAdmin");
  const move = change.movedFrom ? [`moves from ${literal(change.movedFrom)}`] : [];
  return listOf([...move, ...phrases, ...(isStillAdmin ? ["is an admin again"] : [])]);
}

/** What follows the person's name, such as "is deactivated: they no longer have a file". */
export function changeClause(change: Change): string {
  if (change.action === "deactivate") return `is deactivated: ${prose(whyDeactivated(change))}`;
  return change.action === "create" ? createClause(change) : updateClause(change);
}
