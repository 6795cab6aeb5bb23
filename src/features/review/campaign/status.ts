// `review status`: who still owes answers, and which removals are not done.

import type { Document } from "../../../core/output/document/model.ts";
import { EXIT, type Options } from "../../../core/terminal/command.ts";
import { printDocument } from "../../../core/terminal/output.ts";
import { openValidWorkspace } from "../../../core/workspace/workspace.ts";
import { command } from "../../../lib/command-line.ts";
import { people as countPeople, listOf } from "../../../lib/text.ts";
import { outcomesData, outcomesDocument, outcomesOf } from "./outcomes.ts";
import { waitingSheets } from "./record/returned.ts";
import { type AccessReview, type Assignment, assignmentsOf, DECISIONS, decisionOn, withDecision } from "./review.ts";
import { writeSheets } from "./sheet/write.ts";
import { departedReviewers, loadStandings } from "./standing.ts";
import { readReview } from "./store.ts";

const HEADINGS = ["Reviewer", "People", "Keep", "Remove", "Downgrade", "Missing"];
const NAMES_IN_REMINDER = 20;

const unanswered = ({ people }: Pick<Assignment, "people">) => withDecision(people, null);

function countsOf({ reviewer, people }: Assignment): string[] {
  const counts = [...DECISIONS, null].map((decision) => withDecision(people, decision).length);
  return [reviewer, people.length, ...counts].map(String);
}

function reminder({ name }: AccessReview, assignment: Assignment): string[] {
  const missing = unanswered(assignment);
  const names = missing.slice(0, NAMES_IN_REMINDER).map((person) => person.name ?? person.userName);
  const others = missing.length > names.length ? [`${missing.length - names.length} more`] : [];
  return [
    `The Totango access review ${name} still needs your answer for ${listOf([...names, ...others])}.`,
    'Please open the attached page, choose an answer for each person, and press "Save answers".',
    "Then reply with the file that it saves. Thank you.",
  ];
}

function headline(review: AccessReview): string {
  const { name, started, closed, people } = review;
  const dates = `started on ${started.date}${closed ? `, closed on ${closed.date}` : ""}`;
  const answered = people.length - unanswered(review).length;
  return `Review ${name}, ${dates}: answers for ${answered} of ${countPeople(people.length)}.`;
}

function nextStep(review: AccessReview, out: string | undefined): string[] {
  const { name } = review;
  if (review.closed) return [];
  if (unanswered(review).length === 0) return [`To write the evidence, run ${command("review close", name)}.`];
  if (out) return [`The files to attach are in ${out}.`];
  return [`To write the files to attach again, run ${command(`review status ${name} --out reminders`)}.`];
}

export async function run(options: Options & { out?: string; usage?: string; live?: boolean }): Promise<number> {
  const [name = ""] = options.operands;
  await using workspace = openValidWorkspace(options);
  const { config, today } = workspace;
  const review = readReview(config, name);
  const assignments = assignmentsOf(review.people);
  const owing = review.closed ? [] : assignments.filter((assignment) => unanswered(assignment).length > 0);
  if (options.out) await writeSheets(review, owing, { out: options.out, usage: options.usage }, workspace);

  const standings = await loadStandings(workspace, review, options.live);
  const outcomes = outcomesOf(standings, today);
  const departed = departedReviewers(standings);
  const reachable = owing.filter(({ reviewer }) => !departed.has(reviewer));
  const waiting = waitingSheets(review, config);
  const document: Document = [
    { headings: HEADINGS, rows: assignments.map(countsOf) },
    ...reachable.map((each) => ({ title: `Reminder for ${each.reviewer}`, items: reminder(review, each) })),
    {
      title: "These reviewers have left, so send their files to someone else",
      items: owing.map(({ reviewer }) => reviewer).filter((reviewer) => departed.has(reviewer)),
    },
    ...outcomesDocument(outcomes),
    { title: "Uploaded, but not recorded yet", items: waiting },
    { lines: [headline(review), ...nextStep(review, options.out)] },
  ];
  printDocument(options.format, document, {
    name,
    startedOn: review.started.date,
    closedOn: review.closed?.date ?? null,
    missing: unanswered(review).length,
    people: review.people.map((each) => ({
      userName: each.userName,
      reviewer: each.reviewer,
      decision: decisionOn(each),
    })),
    reminders: reachable.map((each) => ({ reviewer: each.reviewer, text: reminder(review, each).join(" ") })),
    ...outcomesData(outcomes),
    unrecordedSheets: waiting,
  });
  return unanswered(review).length > 0 ? EXIT.differences : EXIT.done;
}
