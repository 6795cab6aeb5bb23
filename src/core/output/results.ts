// How an apply ended, for each person.

import { groupBy } from "../../lib/collections.ts";
import { capitalize, count, sentence } from "../../lib/text.ts";
import {
  type Action,
  grantsAdmin,
  isComplete,
  type Outcome,
  type Overwritten,
  type Result,
  removesAdmin,
} from "../model/change.ts";
import { labelOf } from "../model/keys.ts";
import type { Plan } from "../model/plan.ts";
import type { FieldValue } from "../model/user.ts";
import { plain } from "./escape.ts";
import { literal, person, prose } from "./markdown.ts";
import { type Footer, footerSection, list, paragraph, RANK, type Section } from "./page.ts";
import { planData } from "./plan/json.ts";
import { errorSection, problemData } from "./problems.ts";
import { type Paint, paragraphs } from "./text.ts";

const PAST: Record<Action, string> = {
  create: "created",
  patch: "patched",
  replace: "replaced",
  deactivate: "deactivated",
};
const RETRY = "Once the cause is fixed, the next apply does the rest.";

function whatHappened({ change, status, adopted }: Outcome): string {
  if (status !== "done") return `${change.action} ${status}`;
  if (adopted) return "adopted";
  return change.reactivates ? "reactivated" : PAST[change.action];
}

const DOING: Record<Action, string> = {
  create: "adding them",
  patch: "changing them",
  replace: "changing them",
  deactivate: "deactivating them",
};
const NOT_DONE = { failed: "failed", skipped: "was skipped", unconfirmed: "is not confirmed" };

/** For a reader on GitHub, who knows no patch from a replace, and most wants to hear of admin rights. */
function inPlainWords(outcome: Outcome): string {
  const { change, status, adopted } = outcome;
  if (status !== "done") return `${DOING[change.action]} ${NOT_DONE[status]}`;
  const isEdit = ["patch", "replace"].includes(change.action) && !change.reactivates;
  const otherwise = adopted ? "added" : whatHappened(outcome);
  const what = isEdit ? "changed" : otherwise;
  if (change.away) return `deactivated for a leave of absence until ${change.away.until}`;
  if (grantsAdmin(change)) return `${what}, and now an admin`;
  return isEdit && removesAdmin(change) ? `${what}, and no longer an admin` : what;
}

const quoted = (value: FieldValue) => `\`${[value].flat().join("`, `")}\``;

/** Such as: removed teams `Board`; put back title `CSM`. */
export function describeOverwritten(overwritten: Overwritten[]): string {
  const parts = overwritten.flatMap(({ field, lost, restored }) => [
    lost !== undefined && `removed ${field === "isAdmin" ? "admin rights" : `${labelOf(field)} ${quoted(lost)}`}`,
    restored !== undefined && `put back ${labelOf(field)} ${quoted(restored)}`,
  ]);
  return parts.filter(Boolean).join("; ");
}

function remarksOf({ reason, notes = [], adopted, status, overwritten }: Outcome): string[] {
  return [
    reason && sentence(capitalize(reason)),
    adopted && status === "done" && "The account already existed, and now has the values of its file.",
    overwritten && `This overwrote what was set in Totango: ${describeOverwritten(overwritten)}.`,
    ...notes,
  ].filter((remark) => typeof remark === "string");
}

/** A remark that several people share is said once, as a numbered note that their lines point to. */
function shareRemarks(outcomes: Outcome[]) {
  const all = groupBy(outcomes.flatMap(remarksOf), (remark) => remark);
  const shared = [...all].flatMap(([remark, uses]) => (uses.length > 1 ? remark : []));
  const numbers = new Map(shared.map((remark, index) => [remark, index + 1]));
  return {
    notes: shared.map((remark, index) => `Note ${index + 1}: ${remark}`),
    ownOf: (outcome: Outcome) => remarksOf(outcome).filter((remark) => !numbers.has(remark)),
    pointerOf(outcome: Outcome): string {
      const used = remarksOf(outcome).flatMap((remark) => numbers.get(remark) ?? []);
      return used.length > 0 ? ` (${used.length > 1 ? "notes" : "note"} ${used.join(", ")})` : "";
    },
  };
}

function tally(outcomes: Outcome[]): Record<Outcome["status"], number> {
  const totals = { done: 0, failed: 0, unconfirmed: 0, skipped: 0 };
  for (const { status } of outcomes) totals[status]++;
  return totals;
}

function totalsLine({ outcomes }: Result): string {
  const parts = Object.entries(tally(outcomes)).filter(([status, amount]) => amount > 0 || status === "done");
  return parts.map(([status, amount]) => `${amount} ${status}`).join(", ");
}

const isDone = ({ status }: Outcome) => status === "done";

/** The old account of a move that was held back is no leaver's. */
function keepsAccess({ change, status }: Outcome): boolean {
  return change.action === "deactivate" && status !== "done" && !(change.movedTo && status === "skipped");
}

export function resultText(result: Result, paint: Paint): string {
  const { outcomes } = result;
  const { notes, ownOf, pointerOf } = shareRemarks(outcomes);
  const width = outcomes.reduce((widest, outcome) => Math.max(widest, whatHappened(outcome).length), 0);
  const lines = outcomes.flatMap((outcome) => [
    `  ${paint(outcome.status === "done" ? "green" : "red", whatHappened(outcome).padEnd(width))}  ${plain(outcome.change.userName)}${pointerOf(outcome)}`,
    ...ownOf(outcome).map((remark) => `      ${plain(remark)}`),
  ]);
  const leavers = outcomes.filter(keepsAccess).length;
  const ending = isComplete(result)
    ? [paint("green", `Apply complete: ${totalsLine(result)}.`)]
    : [
        paint("red", `Apply incomplete: ${totalsLine(result)}.`) +
          (tally(outcomes).done < outcomes.length ? ` ${RETRY}` : ""),
      ];
  if (leavers > 0) ending.push(paint("red", `${count(leavers, "leaver")} may still have access.`));
  return paragraphs([lines, notes.map(plain), ending]);
}

function outcomeData(outcome: Outcome) {
  const { change, status, adopted = false, reason, notes = [], wasDisabled = false, kept, overwritten } = outcome;
  const { userName, action } = change;
  return { userName, action, status, adopted, reason, notes, wasDisabled, kept, overwritten };
}

export function resultData(plan: Plan, { outcomes, problems }: Result) {
  return {
    ...planData(plan),
    totals: tally(outcomes),
    results: outcomes.map(outcomeData),
    errors: problems.map(problemData),
  };
}

export function resultSections(result: Result, footer: Footer): Section[] {
  const { notes, ownOf, pointerOf } = shareRemarks(result.outcomes);
  const summary = (outcome: Outcome) => `: ${inPlainWords(outcome)}${pointerOf(outcome)}.`;
  const overwrote = (outcome: Outcome) => isDone(outcome) && outcome.overwritten !== undefined;
  const section = (title: string, rank: number, belongs: (outcome: Outcome) => boolean): Section => {
    const outcomes = result.outcomes.filter(belongs);
    const items = outcomes.map((each) => [person(each.change) + summary(each), ...ownOf(each).map(prose)].join(" "));
    const brief = outcomes.map((each) => `- ${literal(each.change.userName)}${summary(each)}`);
    return { ...list(`${title} (${items.length})`, items, rank), brief };
  };
  const isUntouched = result.outcomes.length === 0 && !isComplete(result);
  const heading = isComplete(result)
    ? "✅ Applied to Totango"
    : `❌ Not ${isUntouched ? "" : "fully "}applied to Totango`;
  return [
    paragraph(`### ${heading}\n`, isUntouched ? "Nothing was sent." : `${totalsLine(result)}.`),
    errorSection(result.problems),
    section("⛔ May still have access", RANK.leavers, keepsAccess),
    section("Not done", RANK.access, (outcome) => outcome.status !== "done" && !keepsAccess(outcome)),
    paragraph(tally(result.outcomes).done < result.outcomes.length && RETRY),
    section("Done, and overwrote changes made in Totango", RANK.notes, overwrote),
    section("Done", RANK.people, (outcome) => isDone(outcome) && !overwrote(outcome)),
    list("Notes", notes.map(prose), RANK.notes),
    footerSection(footer),
  ];
}
