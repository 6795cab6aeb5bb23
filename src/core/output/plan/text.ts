import { groupBy } from "../../../lib/collections.ts";
import { count, listOf } from "../../../lib/text.ts";
import { type Action, type Change, type FieldChange, grantsAdmin, removesAdmin } from "../../model/change.ts";
import { hasDifferences, type Plan, type Scheduled } from "../../model/plan.ts";
import { plain } from "../escape.ts";
import { alignColumns } from "../table.ts";
import { type Paint, paragraphs, quoted, type TextStyle, titled } from "../text.ts";
import * as words from "./words.ts";

const MARKS: Record<Action, [string, TextStyle]> = {
  create: ["+", "green"],
  patch: ["~", "yellow"],
  replace: ["±", "magenta"],
  deactivate: ["-", "red"],
};

export function valueChange(field: FieldChange, paint: Paint): string {
  const { added, removed } = words.itemChanges(field);
  const items = [
    ...added.map((item) => paint("green", `+ ${plain(item)}`)),
    ...removed.map((item) => paint("red", `- ${plain(item)}`)),
  ];
  if (field.unsure) return `(unconfirmed) -> ${quoted(field.new)}`;
  if (items.length > 0) return items.join(", ");
  const isNew = field.old === undefined || String(field.old) === String(field.new);
  return isNew ? quoted(field.new) : `${quoted(field.old)} -> ${quoted(field.new)}`;
}

function headline(change: Change, paint: Paint): string {
  const [mark, tone] = MARKS[change.action];
  const subject = change.movedFrom ? `move ${change.movedFrom} ->` : change.action;
  const flags = [
    change.action === "deactivate" && "LOSES ACCESS",
    change.reactivates && "REACTIVATION: GETS ACCESS BACK",
    grantsAdmin(change) && "BECOMES ADMIN",
    removesAdmin(change) && change.action !== "create" && "LOSES ADMIN",
  ].flatMap((flag) => (flag ? `  ${paint("bold", paint("red", `[${flag}]`))}` : []));
  const name = change.name ? ` (${plain(change.name)})` : "";
  return `${paint(tone, plain(`${mark} ${subject}`))} ${paint("bold", plain(change.userName))}${name}${flags.join("")}`;
}

const AS_TYPED: words.ValueFormat = { text: String, license: String };

function fieldRow(field: FieldChange, change: Change, paint: Paint): string[] {
  const role = words.roleNote(field, change);
  const wasEmpty = field.old === undefined && !field.unsure && change.action !== "create";
  const shown = (wasEmpty && !Array.isArray(field.new) ? "(none) -> " : "") + valueChange(field, paint);
  return [`${field.field}:`, shown + (role ? paint("dim", `  (${plain(role)})`) : "")];
}

function changeLines(change: Change, events: Scheduled[], paint: Paint): string[] {
  const isImplied = ({ field, byDefault }: FieldChange) => byDefault || (field === "isActive" && !change.reactivates);
  const fields = change.fields.filter((field) => !isImplied(field)).map((field) => fieldRow(field, change, paint));
  const notes = [
    change.action === "create" && change.role && `Role: ${change.role}.`,
    change.action === "deactivate" && `Why: ${words.whyDeactivated(change)}.`,
    change.action === "replace" && `Why: ${words.whyReplaced(change)}.`,
    ...words.scheduleClauses(events, AS_TYPED, change).map((clause) => `Scheduled: ${clause}.`),
  ].flatMap((note) => (note ? paint("dim", plain(note)) : []));
  return [`  ${headline(change, paint)}`, ...[...alignColumns(fields), ...notes].map((line) => `      ${line}`)];
}

/** Each licence that has a cap, or whose count changes. */
function seatLines({ seats, capacity }: Plan): string[] {
  const capped = capacity.map((each) => {
    const { license, limit, inUse, reserved } = each;
    const before = seats.find((count) => count.license === license)?.before ?? 0;
    const used = before === inUse ? inUse : `${before} -> ${inUse}`;
    const later = reserved > 0 ? `${reserved} reserved for people who start or return later, ` : "";
    return `Licence seats: ${plain(license)} ${used} in use, ${later}${words.seatsLeft(each)} left of ${limit}.`;
  });
  const others = seats
    .filter(({ license, before, after }) => before !== after && !capacity.some((each) => each.license === license))
    .map(({ license, before, after }) => `${plain(license)} ${before} -> ${after}`);
  return others.length > 0 ? [...capped, `Licence seats: ${others.join(", ")}.`] : capped;
}

function totals(plan: Plan, paint: Paint): string[] {
  const { create, patch, replace, deactivate, move } = words.countChanges(plan);
  const claims =
    plan.claimed.length > 0 &&
    `Applying brings ${count(plan.claimed.length, "imported person", "imported people")} under management.`;
  if (plan.changes.length === 0) {
    const summary =
      claims || hasDifferences(plan) || plan.held.length + plan.scheduled.length > 0
        ? "No changes to send to Totango."
        : "No changes. The files match the state.";
    return [summary, ...(claims ? [claims] : []), ...seatLines(plan)];
  }
  const moves = move > 0 ? `, ${move} to move to a new address` : "";
  const standouts = [
    [plan.changes.filter((change) => change.reactivates).length, "reactivation"] as const,
    [plan.changes.filter(grantsAdmin).length, "admin grant"] as const,
  ].flatMap(([amount, what]) => (amount > 0 ? count(amount, what) : []));
  return [
    paint(
      "bold",
      `Plan: ${create} to create, ${patch} to patch, ${replace} to replace, ${deactivate} to deactivate${moves}.`,
    ),
    standouts.length > 0 && `That includes ${listOf(standouts)}.`,
    plan.approved.length > 0 && `${words.approvedRemovals(plan)} is approved by safety.approve.`,
    claims,
    ...seatLines(plan),
    plan.blocks.length > 0 && paint("red", "This plan is BLOCKED, and cannot be applied as it is."),
  ].filter((line) => line !== false);
}

export function planText(plan: Plan, stateName: string, paint: Paint): string {
  const events = groupBy(plan.scheduled, ({ userName }) => userName);
  const changed = new Set(plan.changes.map(({ userName }) => userName));
  const scheduled = [...events].flatMap(([userName, own]) =>
    changed.has(userName) ? [] : plain(`${userName} ${words.scheduleClauses(own, AS_TYPED).join("; ")}`),
  );
  const awaiting = plan.awaiting.map(({ action, userName }) => plain(`${action} ${userName}`));
  return paragraphs([
    plan.state.found ? [] : [paint("yellow", `No state was found at ${plain(stateName)}, ${words.NO_STATE}`)],
    plan.rebindsFrom ? [plain(`The state moves from ${plan.rebindsFrom} to ${plan.tenant}.`)] : [],
    ...words.withMovesJoined(plan).map((change) => changeLines(change, events.get(change.userName) ?? [], paint)),
    words.caveats(plan),
    titled(
      `${words.HELD}:`,
      plan.held.map(({ userName, reason }) => plain(userName ? `${userName}: ${reason}` : reason)),
    ),
    titled(`${words.awaitingTitle(plan)}:`, awaiting),
    titled(`${words.RELEASED}:`, plan.released.map(plain)),
    titled(`${words.UNCLAIMED}:`, plan.unclaimed.map(plain)),
    titled("Scheduled:", scheduled),
    totals(plan, paint),
  ]);
}

export function blocksText({ blocks }: Plan, paint: Paint): string {
  return paragraphs(
    blocks.map(({ message, remedy, approve }) => [
      `${paint("red", "blocked")}: ${plain(message)}`,
      `  ${plain(remedy)}`,
      ...(approve ? [`  approve: ${approve}`] : []),
    ]),
  );
}
