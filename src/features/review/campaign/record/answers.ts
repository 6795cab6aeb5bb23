// Which of the answers in the sheets count. A file counts once, and of two files the one that was saved later.
import { basename } from "node:path";
import { command } from "../../../../lib/command-line.ts";
import { error, type Problem, warning } from "../../../../lib/problem.ts";
import { compareText } from "../../../../lib/text.ts";
import { decisionOn, type ReviewedPerson, rowDigest, type Timestamp } from "../review.ts";
import type { SheetAnswer } from "./read-sheets.ts";

export interface RecordingRun {
  reviewName: string;
  now: Timestamp;
  /** The files that the command names one by one, and not through a folder. */
  named: string[];
  problems: Problem[];
  /** Why this person cannot be downgraded, if they cannot. */
  noDowngrade?: string;
}

/** `unknown`: nothing in the files shows which was saved later. */
type Age = "repeated" | "older" | "newer" | "unknown";

function ageOf({ sheet, decision, reason, place }: SheetAnswer, { sheets }: ReviewedPerson): Age {
  const digests = [sheet.digest, !sheet.savedAt && rowDigest(basename(place.file ?? ""), decision ?? "", reason)];
  if (sheets.some(({ digest }) => digests.includes(digest))) return "repeated";
  const { savedAt } = sheet;
  if (savedAt && sheets.some((other) => other.savedAt && other.savedAt > savedAt)) return "older";
  return sheets.every((other) => savedAt && savedAt > (other.savedAt ?? other.recordedAt)) ? "newer" : "unknown";
}

function passedOver({ decision, place }: SheetAnswer, person: ReviewedPerson, age: Age): Problem {
  const why = age === "older" ? "its reviewer has saved a newer file" : "this file was recorded before";
  const stays = decisionOn(person) ? `Their answer stays \`${decisionOn(person)}\`` : "They have no answer yet";
  const fix = age === "older" ? "empty its Saved cell" : "change its Reason";
  const remedy = `${stays}. If this row is right after all, ${fix}, and record this file by itself.`;
  return warning(`\`${decision}\` for ${person.userName} does not count, because ${why}`, remedy, place);
}

function whichIsNewer({ decision, place }: SheetAnswer, person: ReviewedPerson, run: RecordingRun): Problem {
  const other = person.answers.at(-1)?.sheet;
  const alone = command("review record", run.reviewName, place.file ?? "");
  return error(
    `${person.userName} has \`${decision}\` here, but \`${decisionOn(person)}\` at ${other}, and nothing shows which was saved later`,
    `Delete the older file. If that one is recorded already, put the newer one in its place, or record it by itself: ${alone}.`,
    place,
  );
}

/** An empty reason does not erase an earlier one. */
function withAnswer(person: ReviewedPerson, { decision, reason, place }: SheetAnswer, now: Timestamp): ReviewedPerson {
  const last = person.answers.at(-1);
  if (!decision || (last?.decision === decision && (reason === "" || reason === last.reason))) return person;
  const answer = { decision, reason, reviewer: person.reviewer, ...now, sheet: basename(place.file ?? "") };
  return { ...person, answers: [...person.answers, answer] };
}

function problemWith(row: SheetAnswer, person: ReviewedPerson, isChosen: boolean, run: RecordingRun) {
  const { decision, place } = row;
  const current = decisionOn(person);
  if (decision === current) return undefined;
  if (!decision) {
    const message = `this newer file has no answer for ${person.userName}, so their answer stays \`${current}\``;
    return current === "keep" ? undefined : warning(message, "To take it back, ask for `keep`.", place);
  }
  const refusal = decision === "downgrade" && run.noDowngrade;
  if (refusal) {
    const message = `row ${place.line} says \`downgrade\` for ${person.userName}, but ${refusal}`;
    return error(message, "Write `keep` or `remove`, or leave the cell empty.", place);
  }
  return current && !isChosen ? whichIsNewer(row, person, run) : undefined;
}

/** `rows` are all that the run's files have for this person. */
export function withAnswers(before: ReviewedPerson, rows: SheetAnswer[], run: RecordingRun): ReviewedPerson {
  const newestFirst = rows.toSorted((a, b) => compareText(b.sheet.savedAt ?? "", a.sheet.savedAt ?? ""));
  let person = before;
  for (const row of newestFirst) {
    const age = ageOf(row, person);
    if (age === "repeated" || age === "older") {
      // A manager may answer for some people on one device, and for the rest on another.
      if (row.decision === "keep" && !decisionOn(person)) person = withAnswer(person, row, run.now);
      else if (row.decision && row.decision !== decisionOn(person)) run.problems.push(passedOver(row, person, age));
      continue;
    }
    // Whoever names one file, or saves it over the last one, says that it is the newer.
    const isNamed = rows.length === 1 && run.named.includes(row.place.file ?? "");
    const isChosen = age === "newer" || isNamed || person.sheets.at(-1)?.path === row.sheet.path;
    const problem = problemWith(row, person, isChosen, run);
    if (problem) run.problems.push(problem);
    const sheets = [...person.sheets, { ...row.sheet, recordedAt: run.now.time }];
    person = withAnswer({ ...person, sheets }, row, run.now);
  }
  return person;
}
