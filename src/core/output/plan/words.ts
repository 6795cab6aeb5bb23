// What text and Markdown both say about a plan, so that they cannot come to disagree.
import { listOf } from "../../../lib/text.ts";
import { type Change, erasedFields, type FieldChange } from "../../model/change.ts";
import { KEY_SPECS } from "../../model/keys.ts";
import type { Plan, Scheduled } from "../../model/plan.ts";
import { asList, type FieldName } from "../../model/user.ts";

export const NO_STATE =
  "so everyone is planned as new. Accounts that already exist will be adopted, and a disabled one stays disabled.";
export const ADOPTION =
  "If someone who is added has an account already, it is adopted. A disabled one is switched on again, without admin rights that their file does not declare.";
export const REPLACE_WARNING =
  "A replace rewrites the account. It keeps what was set by hand, such as a lock-out, only if the tenant shows it.";
export const MOVE_WARNING =
  "Totango treats this as a new account: nothing that the old one owns moves over. The old one is deactivated once the new one exists.";
export const CLAIMED =
  "From now on the files of those imported decide: editing one changes the account, and deleting one deactivates it.";
export const UNCLAIMED =
  "Imported, but with no file yet (unclaimed). They keep their access; to remove it, give them a file with `isActive: false`";
export const AWAITING = "Accepted by Totango in an interrupted run, and still to be read back";
export const RELEASED = "No longer managed, because of `ignore`; their access stays as it is, and their record is kept";

export function whyDeactivated({ cause, movedTo, fields }: Change): string {
  if (cause === "moved") return `they moved to ${movedTo}`;
  if (cause === "file-removed") return "they no longer have a file";
  const reason = cause === "ended" ? "their end date has passed" : "their file marks them inactive";
  return fields[0]?.old === undefined ? `${reason}, and they may have an account that was made by hand` : reason;
}

export function whyReplaced(change: Change, label: (field: FieldName) => string = String): string {
  return `only a replace can erase ${listOf(erasedFields(change).map(label))}`;
}

export function itemChanges({ old, new: next }: FieldChange): { added: string[]; removed: string[] } {
  const before = new Set(asList(old));
  const after = new Set(asList(next));
  return {
    added: [...after].filter((item) => !before.has(item)),
    removed: [...before].filter((item) => !after.has(item)),
  };
}

/** State does not record where a value came from, so for a removed one the role can only be named as a place to look. */
export function roleNote(field: FieldChange, change: Change): string | undefined {
  if (change.action === "create") return undefined;
  if (field.role) return `from role \`${field.role}\``;
  const isGone = change.desired[field.field] === undefined || itemChanges(field).removed.length > 0;
  if (!change.role || !KEY_SPECS[field.field].inRole || !isGone || field.byDefault) return undefined;
  return `no longer in their file or in role \`${change.role}\``;
}

/** The changes with each move as one: its new account stands for the deactivation of the old. */
export function withMovesJoined({ changes }: Plan): Change[] {
  const oldAddresses = new Set(changes.map(({ movedFrom }) => movedFrom));
  return changes.filter(({ userName }) => !oldAddresses.has(userName));
}

/** `show` makes a value safe for the format at hand. */
export function whatIsScheduled(
  { event, date, desired = {}, movedFrom }: Scheduled,
  show: (value: string) => string,
  showLicense = show,
): string {
  if (event === "admin-ends") return `is an admin until the end of ${date}`;
  if (event === "ends") return `has access until the end of ${date}`;
  return [
    `starts on ${date}`,
    desired.isAdmin ? " as an ADMIN" : "",
    desired.license && `, with the licence ${listOf(desired.license.map(showLicense))}`,
    desired.teams && `, in ${listOf(desired.teams.map(show))}`,
    movedFrom && `; this is a new account, and ${show(movedFrom)} is deactivated that day`,
  ].join("");
}
