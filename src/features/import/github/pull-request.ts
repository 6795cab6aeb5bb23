// The text of the pull request. It shows what the files hold, and so nothing of a column that is not read.
import { labelOf, type UserKey } from "../../../core/model/keys.ts";
import { type DesiredUser, nameOf } from "../../../core/model/user.ts";
import { firstFew } from "../../../core/output/document/model.ts";
import { literal, person, prose, value } from "../../../core/output/markdown.ts";
import { folded, list, paragraph, RANK, type Section } from "../../../core/output/page.ts";
import { warningSection } from "../../../core/output/problems.ts";
import { groupBy } from "../../../lib/collections.ts";
import { count, people } from "../../../lib/text.ts";
import { effectiveValue } from "../edits/user-file.ts";
import { KEPT_OUT, MOST_NAMED, noStatusNote } from "../output.ts";
import { groupProblems } from "../problems.ts";
import type { ImportResult } from "../types.ts";
import type { StaffChanges, UserRevision } from "./changes.ts";
import { ISSUE_TITLE } from "./issue.ts";

const who = ({ userName, fields }: DesiredUser) => person({ userName, name: nameOf(fields) });

export function pullTitle({ leavers, joiners, byKey }: StaffChanges): string {
  const amounts = { leaver: leavers.length, joiner: joiners.length, "other change": [...byKey.values()].flat().length };
  const parts = Object.entries(amounts).flatMap(([noun, amount]) => (amount > 0 ? count(amount, noun) : []));
  return `HR list: ${parts.join(", ") || "changes to files"}`;
}

const missingFrom = ({ notInSheet = [] }: ImportResult) => notInSheet.filter(({ markedInactive }) => markedInactive);

function leaverLines({ leavers }: StaffChanges, result: ImportResult): string[] {
  const missing = new Set(missingFrom(result).map(({ userName }) => userName));
  return leavers.map(({ before, after }) => {
    if (missing.has(after.userName)) return `${who(after)}: is not in HR's list`;
    if (!after.isActive) return `${who(after)}: has left`;
    return `${who(after)}: last day ${after.endsOn}${before?.endsOn ? `, instead of ${before.endsOn}` : ""}`;
  });
}

function joinerLine({ before, after }: UserRevision): string {
  const { role, startsOn, endsOn, fields } = after;
  const facts = [
    before && "**is back, and gets access again**",
    fields.isAdmin && "**admin**",
    fields.title && literal(fields.title),
    role && `role ${literal(role)}`,
    startsOn && `first day ${startsOn}`,
    endsOn && `last day ${endsOn}`,
  ];
  return [who(after), facts.filter(Boolean).join(", ")].filter(Boolean).join(": ");
}

function keySection(key: UserKey, revisions: UserRevision[]): Section {
  const line = ({ before, after }: UserRevision) =>
    `${who(after)}: ${value(effectiveValue(before, key))} → ${value(effectiveValue(after, key))}`;
  return list(
    `Changed: ${labelOf(key)} (${revisions.length})`,
    revisions.map(line),
    key === "isAdmin" ? RANK.access : RANK.people,
  );
}

export function changeSections(changes: StaffChanges, result: ImportResult): Section[] {
  const { leavers, joiners, byKey } = changes;
  return [
    list(`Leavers (${leavers.length})`, leaverLines(changes, result), RANK.leavers),
    paragraph(
      missingFrom(result).length > 0 &&
        "Whoever is not in HR's list counts as a leaver. If the list was cut short, do not merge this: run the job again.",
    ),
    list(`Joiners (${joiners.length})`, joiners.map(joinerLine), RANK.access),
    ...[...byKey].map(([key, revisions]) => keySection(key, revisions)),
  ];
}

/** The plan names the same people again. So only its totals, and whatever would stop it, are in view. */
export function foldedPlan(plan: Section[]): Section[] {
  const start = plan.findIndex(({ lines, rank }) => lines.length > 0 && rank > RANK.errors);
  if (start < 0 || plan.slice(start).some(({ lines, rank }) => lines.length > 0 && rank === RANK.errors)) return plan;
  const open = paragraph("<details><summary>The plan in full</summary>");
  return [...plan.slice(0, start), open, ...plan.slice(start), paragraph("</details>")];
}

/** Undefined unless the issue is open. */
export function doubtNote({ questions = [] }: ImportResult): string | undefined {
  const amount = new Set(questions.map(({ userName }) => userName)).size;
  return amount > 0 ? `The list leaves ${people(amount)} in doubt. See the open issue "${ISSUE_TITLE}".` : undefined;
}

/** What a reviewer should know about the list itself. Those who were not added are the same each week, so only counted. */
export function noteSections(result: ImportResult, mostNamed = MOST_NAMED): Section[] {
  const { skipped, keptOut = [], questions = [], columns = [], warnings } = result;
  const inIssue = new Set(questions.map(({ message }) => message));
  const others = groupProblems(warnings.filter(({ message }) => !inIssue.has(message)));
  const keptOutNames = firstFew(keptOut, mostNamed).map((name) => prose(String(name)));
  const reasons = [...groupBy(skipped, ({ reason }) => reason)];
  const skippedLines = reasons.map(([reason, { length }]) => `- ${people(length)}: ${prose(reason)}`);
  const columnLines = columns.map(({ header, key }) => `- ${literal(header)} → ${literal(key)}`);
  return [
    paragraph(doubtNote(result)),
    paragraph(...noStatusNote(result)),
    { ...warningSection(others), open: "#### Warnings about HR's list\n" },
    list(`${KEPT_OUT} (${keptOut.length})`, keptOutNames, RANK.warnings),
    folded(`In HR's list, but not added: ${people(skipped.length)}`, { lines: skippedLines, rank: RANK.extras }),
    folded("Columns that were read", { lines: columnLines, rank: RANK.extras }),
  ];
}
