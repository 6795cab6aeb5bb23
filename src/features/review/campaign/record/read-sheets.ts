// From returned files to answers. Anything that is not clear is an error.
import { basename } from "node:path";
import { readBounded } from "../../../../core/input/read.ts";
import { commonest } from "../../../../core/input/suggest.ts";
import { spreadsheetText } from "../../../../core/output/escape.ts";
import { portablePath } from "../../../../lib/files.ts";
import { removeInvisible } from "../../../../lib/invisible.ts";
import { error, Failure, formatPlace, type Place, type Problem, warning } from "../../../../lib/problem.ts";
import { readSpreadsheet, SPREADSHEET_LIMIT } from "../../../../lib/spreadsheet/read.ts";
import { cleanCell, type HeaderFinder, type Table } from "../../../../lib/spreadsheet/table.ts";
import { cleanEmail, clip } from "../../../../lib/text.ts";
import {
  type AccessReview,
  DECISIONS,
  type RecordedSheet,
  type ReviewDecision,
  type ReviewedPerson,
  shortDigest,
} from "../review.ts";
import { LONGEST_REASON } from "../sheet/answer-file.ts";
import { reviewLabel, sheetName } from "../sheet/columns.ts";

export interface SheetAnswer {
  person: ReviewedPerson;
  /** Null in a file from a reviewer's page, for someone whom it leaves unanswered. */
  decision: ReviewDecision | null;
  reason: string;
  place: Place;
  sheet: Omit<RecordedSheet, "recordedAt">;
}

type RowAnswer = Omit<SheetAnswer, "sheet"> & { savedAt?: string };

const COLUMNS = ["email", "decision", "reason", "reviewer", "review", "saved"] as const;
/** As the page writes it. What a spreadsheet has made of it may be in any time zone, so that is no time. */
const SAVED_AT = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z$/;

type ReturnedRow = Record<(typeof COLUMNS)[number], string> & { place: Place };

/** What every sheet is read against, and what they have given so far. */
interface SheetReading {
  review: AccessReview;
  people: Map<string, ReviewedPerson>;
  reviewersByFileName: Map<string, string>;
  /** The review's returned/. */
  folder: string;
  problems: Problem[];
}

const headingsOf = (cells: string[]) => cells.map((cell) => cell.trim().toLowerCase());

const isHeader = ({ cells }: { cells: string[] }) =>
  ["email", "decision"].every((name) => headingsOf(cells).includes(name));

const findHeader: HeaderFinder = (candidates) => candidates.find(isHeader);

function rowsOf({ header, rows }: Table): ReturnedRow[] {
  const headings = headingsOf(header.cells);
  const repeated = COLUMNS.find((name) => headings.indexOf(name) !== headings.lastIndexOf(name));
  if (repeated) throw new Failure(`two columns are named \`${repeated}\``, "Delete or rename one.", header.place);
  const indexes = COLUMNS.map((name) => headings.indexOf(name));
  const unreadable = rows.flatMap((row) => indexes.flatMap((index) => row.unreadable?.get(index) ?? []));
  if (unreadable.length > 0) throw new Failure(unreadable);
  // Sheets that were pasted together repeat their headings.
  const people = rows.filter((row) => !isHeader(row));
  return people.map(({ cells, place }) => {
    const [email = "", decision = "", reason = "", reviewer = "", review = "", saved = ""] = indexes.map(
      (index) => cells[index],
    );
    return { email: cleanEmail(email), decision, reason, reviewer: cleanEmail(reviewer), review, saved, place };
  });
}

async function readRows(file: string): Promise<ReturnedRow[]> {
  const bytes = readBounded(file, SPREADSHEET_LIMIT);
  if (/^\s*<!doctype html/i.test(bytes.toString("utf8", 0, 100))) {
    const remedy = 'Ask the reviewer to open it, press "Save answers", and send the .csv file that it saves.';
    throw new Failure("this is the reviewer's page, which holds no answers", remedy, { file });
  }
  const { tables } = await readSpreadsheet(bytes, file, findHeader);
  if (tables.length > 0) return tables.flatMap(rowsOf);
  const remedy = "Check that it is a review's sheet, saved as .csv or .xlsx, and that it still has its headings.";
  throw new Failure("this file has no row with the headings `Email` and `Decision`", remedy, { file });
}

/** Last quarter's sheet lists the same people, and must not count as this quarter's answer. */
function assertSameReview(rows: ReturnedRow[], review: AccessReview): void {
  const label = reviewLabel(review);
  const other = rows.find((row) => row.review && row.review.toLowerCase() !== label.toLowerCase());
  if (!other) return;
  const message = `the Review column says \`${clip(other.review, 80)}\`, not \`${label}\``;
  throw new Failure(message, "This sheet is from another review. Ask for the right one.", other.place);
}

/** By its Reviewer column, or if that was deleted, by its file name. */
function statedReviewer(file: string, rows: ReturnedRow[], { reviewersByFileName }: SheetReading) {
  const named = commonest(rows.map(({ reviewer }) => reviewer).filter(Boolean));
  const byFileName = reviewersByFileName.get(basename(file.toLowerCase()).replace(/( ?\(\d+\))?\.\w+$/, ""));
  return named ?? byFileName;
}

/** By the people whom it lists. Anyone could have written such a sheet, even one of those people. */
function inferReviewer(file: string, rows: ReturnedRow[], { people, problems }: SheetReading) {
  const reviewer = commonest(rows.flatMap(({ email }) => people.get(email)?.reviewer ?? []));
  if (!reviewer) return undefined;
  const message = `this sheet names no reviewer, so it counts as the sheet of ${reviewer}`;
  problems.push(warning(message, "Check that it came from them.", { file }));
  return asCell(reviewer);
}

/** Undefined for a row that decides nothing. */
function answerIn(
  row: ReturnedRow,
  reviewer: string | undefined,
  { people }: SheetReading,
): RowAnswer | Problem | undefined {
  const { email, reason, place } = row;
  const savedAt = SAVED_AT.test(row.saved) ? row.saved : undefined;
  const person = people.get(email);
  if (person && asCell(person.reviewer) !== reviewer) {
    const message = `${email} is reviewed by ${person.reviewer}, but this is the sheet of ${reviewer}`;
    return error(message, "Delete this row. A sheet decides only for its own reviewer's people.", place);
  }
  if (!row.decision) {
    const remedy = "If the reviewer meant keep or remove, write that under Decision, and record the sheet again.";
    if (person && reason) return warning(`${email} has a reason but no decision`, remedy, place);
    return person && savedAt ? { person, decision: null, reason, place, savedAt } : undefined;
  }
  if (!person) {
    const message = email ? `\`${clip(email, 100)}\` is not in this review` : "this row has a decision but no address";
    return error(message, "Put back the address that the sheet had, or delete this row.", place);
  }
  const decision = DECISIONS.find((word) => word === removeInvisible(row.decision).toLowerCase());
  if (!decision) {
    const message = `row ${place.line} says \`${clip(row.decision, 80)}\` for ${email}, which is not a decision`;
    return error(message, "Write `keep`, `downgrade` or `remove`, or leave the cell empty.", place);
  }
  if (reason.length > LONGEST_REASON) {
    return error(`the reason for ${email} is longer than ${LONGEST_REASON} characters`, "Shorten it.", place);
  }
  return { person, decision, reason, place, savedAt };
}

/** Two rows of one file must agree. */
function addAnswer(answer: RowAnswer, answers: Map<ReviewedPerson, RowAnswer>, problems: Problem[]): void {
  const { person, decision, place } = answer;
  const other = answers.get(person);
  if (decision && other?.decision && other.decision !== decision) {
    const message = `${person.userName} has \`${decision}\` here, but \`${other.decision}\` at ${formatPlace(other.place)}`;
    problems.push(error(message, "Delete the wrong row.", place));
  } else if (!other || (decision && !other.reason)) answers.set(person, answer);
}

async function readSheet(file: string, reading: SheetReading): Promise<SheetAnswer[]> {
  const { review, folder, problems } = reading;
  const rows = await readRows(file);
  assertSameReview(rows, review);
  const reviewer = statedReviewer(file, rows, reading) ?? inferReviewer(file, rows, reading);
  const answers = new Map<ReviewedPerson, RowAnswer>();
  for (const result of rows.flatMap((row) => answerIn(row, reviewer, reading) ?? [])) {
    if ("severity" in result) problems.push(result);
    else addAnswer(result, answers, problems);
  }
  if (rows.every(({ decision }) => !decision)) {
    const remedy = "Ask the reviewer for the copy in which they wrote their answers.";
    problems.push(warning("this sheet has no decisions", remedy, { file }));
  }
  // Of what it says, so that a copy is the same file under another name, or after a spreadsheet has saved it.
  const said = [...answers.values()].map((each) => [each.person.userName, each.decision, each.reason, each.savedAt]);
  const identity = { digest: shortDigest(said.sort()), path: shortDigest(portablePath(folder, file)) };
  return [...answers.values()].map(({ savedAt, ...answer }) => ({ ...answer, sheet: { ...identity, savedAt } }));
}

/** An address as it comes back from a sheet, where it was guarded against being read as a formula. */
const asCell = (address: string) => cleanEmail(cleanCell(spreadsheetText(address)));

/** Returns the problems of all the files at once. */
export async function readSheets(files: string[], review: AccessReview, folder: string) {
  const reading: SheetReading = {
    review,
    people: new Map(review.people.map((person) => [asCell(person.userName), person])),
    reviewersByFileName: new Map(review.people.map(({ reviewer }) => [sheetName(reviewer), asCell(reviewer)])),
    folder,
    problems: [],
  };
  const answers: SheetAnswer[][] = [];
  for (const file of files) {
    try {
      answers.push(await readSheet(file, reading));
    } catch (cause) {
      if (!(cause instanceof Failure)) throw cause;
      reading.problems = reading.problems.concat(cause.problems);
    }
  }
  return { answers: answers.flat(), problems: reading.problems };
}
