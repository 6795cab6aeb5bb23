// What text and Markdown both say about a plan, so that they cannot come to disagree.
import { capitalize, listOf, people } from "../../../lib/text.ts";
import { type Action, type Change, erasedFields, type FieldChange } from "../../model/change.ts";
import { KEY_SPECS } from "../../model/keys.ts";
import { type Capacity, type Plan, type Scheduled, summarize } from "../../model/plan.ts";
import { asList, dayAfter, type Leave } from "../../model/user.ts";

export const NO_STATE =
  "so everyone is planned as new. If someone has an account already, that account is used. If it is disabled, it stays disabled.";
const NO_READS = "`tenant.reads` is false, so";

export function adoption({ readsOff }: Plan): string {
  const used = "If someone who is added has an account already, that account is used";
  return readsOff
    ? `${used} and switched on, and it is an admin only if their file says so. ${NO_READS} it keeps teams that their file does not name, and nothing checks whose it was.`
    : `${used}. If it is disabled, it is switched on again, with only the admin rights and teams that their file gives.`;
}

function replaceWarning({ readsOff }: Plan): string {
  return readsOff
    ? `This rewrites whole accounts. ${NO_READS} whatever a file does not name is erased, and an account that was disabled by hand is switched on again.`
    : "Removing a value rewrites the whole account. It is read first, so changes made by hand, such as disabling it, are kept. If it cannot be read, the change is held.";
}

function moveWarning({ readsOff }: Plan): string {
  const move =
    "A new address is a new account in Totango: nothing that the old account owns moves to it. The old account is deactivated once the new one exists.";
  return readsOff ? `${move} ${NO_READS} the new account is made even if the old one was disabled by hand.` : move;
}

export function awaitingTitle({ readsOff }: Plan): string {
  return `Sent to Totango by a run that was interrupted. ${readsOff ? `${NO_READS} nothing` : "The next apply"} checks that these worked`;
}

export const CLAIMED =
  "These imported people are now managed by their files: editing a file changes the account, and deleting it deactivates the account.";
export const UNCLAIMED =
  "Imported, but with no file yet. They keep their access. To deactivate one, add a file with `isActive: false`";
export const HELD = "Held, and not applied";
export const RELEASED = "No longer managed, because they are in `ignore`. Their access stays as it is";

const onLeave = ({ from, until }: Leave) => `on leave from ${from} until the end of ${until}`;

export function whyDeactivated(change: Change): string {
  const why = causeOf(change) + (change.reason ? ` (${change.reason})` : "");
  return change.takesBack ? `${why}, but the account was switched on in Totango` : why;
}

function causeOf({ cause, movedTo, away, fields }: Change): string {
  if (cause === "moved") return `they moved to ${movedTo ?? "another address"}`;
  if (cause === "cut-off") return "they were cut off";
  if (cause === "file-removed") return "they no longer have a file";
  const asLeaver = cause === "ended" ? "their end date has passed" : "their file marks them inactive";
  const reason = away ? `they are ${onLeave(away)}` : asLeaver;
  return fields[0]?.old === undefined ? `${reason}, and they may have an account that was made by hand` : reason;
}

export function whyReplaced(change: Change): string {
  return `to erase ${listOf(erasedFields(change))}, the whole account must be rewritten`;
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
export function withMovesJoined({ changes }: Pick<Plan, "changes">): Change[] {
  const oldAddresses = new Set(changes.map(({ movedFrom }) => movedFrom));
  return changes.filter(({ userName }) => !oldAddresses.has(userName));
}

/** A move counts once, and not as a new account and a deactivation. */
export function countChanges(plan: Plan): Record<Action | "move", number> {
  const isMove = ({ movedFrom, movedTo }: Change) => Boolean(movedFrom ?? movedTo);
  const joined = withMovesJoined(plan);
  return { ...summarize(joined.filter((change) => !isMove(change))), move: joined.filter(isMove).length };
}

/** Such as "Deactivating 3 people". */
export function approvedRemovals({ approved, records }: Plan): string {
  const movers = approved.filter((userName) => records.authorizations.grants.get(userName)?.move).length;
  const parts = [
    ...(approved.length > movers ? [`deactivating ${people(approved.length - movers)}`] : []),
    ...(movers > 0 ? [`moving ${people(movers)} to a new address`] : []),
  ];
  return capitalize(listOf(parts));
}

/** Makes values safe for the format at hand. */
export interface ValueFormat {
  text(value: string): string;
  license(value: string): string;
}

function accessDetails({ desired = {}, movedFrom, away }: Scheduled, show: ValueFormat): string {
  const oldAccount = away
    ? `in place of ${show.text(movedFrom ?? "")}`
    : `and ${show.text(movedFrom ?? "")} is deactivated that day`;
  return [
    desired.isAdmin ? " as an ADMIN" : "",
    desired.license && `, with the licence ${listOf(desired.license.map(show.license))}`,
    desired.teams && `, in ${listOf(desired.teams.map(show.text))}`,
    movedFrom && `; this is a new account, ${oldAccount}`,
  ].join("");
}

/** What will happen to one person, in order. Their `change` of today may have given the dates of their leave already. */
export function scheduleClauses(events: Scheduled[], show: ValueFormat, change?: Change): string[] {
  const leaveEvent = change?.away ? undefined : events.find(({ away }) => away);
  return events.flatMap((scheduled) => {
    const { event, date, away } = scheduled;
    if (event === "admin-ends") return `is an admin until the end of ${date}`;
    if (event === "ends") return `has access until the end of ${date}`;
    if (event === "starts") return `starts on ${date}${accessDetails(scheduled, show)}`;
    const leave = away && scheduled === leaveEvent ? [`has no access while ${onLeave(away)}`] : [];
    if (event === "leave-starts") return leave;
    return [...leave, `gets access again on ${dayAfter(date)}${accessDetails(scheduled, show)}`];
  });
}

/** What there is to know about these kinds of change, once for the whole plan. */
export function caveats(plan: Plan): string[] {
  const { changes, readsOff } = plan;
  const rewrites = ({ action }: Change) =>
    action === "replace" || (action === "patch" && readsOff?.updates === "replace");
  return [
    ...(changes.some(rewrites) ? [replaceWarning(plan)] : []),
    ...(changes.some(({ movedFrom }) => movedFrom) ? [moveWarning(plan)] : []),
  ];
}

export function seatsLeft({ left }: Capacity): string {
  return left < 0 ? `0 (${-left} too few)` : String(left);
}
