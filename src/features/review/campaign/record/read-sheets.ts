// From returned files to answers. Anything that is not clear is an error, and then no answer is taken.
import { basename } from "node:path";
import { readBounded } from "../../../../core/input/read.ts";
import { commonest } from "../../../../core/input/suggest.ts";
import { spreadsheetText } from "../../../../core/output/escape.ts";
import { removeInvisible } from "../../../../lib/invisible.ts";
import { error, Failure, formatPlace, isError, type Place, type Problem, warning } from "../../../../lib/problem.ts";
import { readSpreadsheet, SPREADSHEET_LIMIT } from "../../../../lib/spreadsheet/read.ts";
import { cleanCell, type HeaderFinder, type Table } from "../../../../lib/spreadsheet/table.ts";
import { cleanEmail, clip } from "../../../../lib/text.ts";
import { type AccessReview, DECISIONS, type ReviewDecision, type ReviewedPerson } from "../review.ts";
import { reviewLabel, sheetName } from "../sheet/columns.ts";

export interface SheetAnswer {
  person: ReviewedPerson;
  decision: ReviewDecision;
  reason: string;
  place: Place;
}

const COLUMNS = ["email", "decision", "reason", "reviewer", "review"] as const;
const LONGEST_REASON = 2000;

type ReturnedRow = Record<(typeof COLUMNS)[number], string> & { place: Place };

/** What every sheet is read against, and what they have given so far. */
interface SheetReading {
  review: AccessReview;
  people: Map<string, ReviewedPerson>;
  reviewersByFileName: Map<string, string>;
  answers: Map<ReviewedPerson, SheetAnswer>;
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
    const [email = "", decision = "", reason = "", reviewer = "", review = ""] = indexes.map((index) => cells[index]);
    return { email: cleanEmail(email), decision, reason, reviewer: cleanEmail(reviewer), review, place };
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
function answerIn(row: ReturnedRow, reviewer: string | undefined, { people }: SheetReading) {
  const { email, reason, place } = row;
  const person = people.get(email);
  if (person && asCell(person.reviewer) !== reviewer) {
    const message = `${email} is reviewed by ${person.reviewer}, but this is the sheet of ${reviewer}`;
    return error(message, "Delete this row. A sheet decides only for its own reviewer's people.", place);
  }
  if (!row.decision) {
    const remedy = "If the reviewer meant keep or remove, write that under Decision, and record the sheet again.";
    return person && reason ? warning(`${email} has a reason but no decision`, remedy, place) : undefined;
  }
  if (!person) {
    const message = email ? `\`${clip(email, 100)}\` is not in this review` : "this row has a decision but no address";
    return error(message, "Put back the address that the sheet had, or delete this row.", place);
  }
  const decision = DECISIONS.find((word) => word === removeInvisible(row.decision).toLowerCase());
  if (!decision) {
    const message = `row ${place.line} says \`${clip(row.decision, 80)}\` for ${email}, which is not a decision`;
    return error(message, "Write `keep` or `remove`, or leave the cell empty.", place);
  }
  if (reason.length > LONGEST_REASON) {
    return error(`the reason for ${email} is longer than ${LONGEST_REASON} characters`, "Shorten it.", place);
  }
  return { person, decision, reason, place };
}

/** Nothing tells which of two rows is the newer, so they must agree. */
function addAnswer(answer: SheetAnswer, { answers, problems }: SheetReading): void {
  const { person, decision, place } = answer;
  const other = answers.get(person);
  if (other && other.decision !== decision) {
    const message = `${person.userName} has \`${decision}\` here, but \`${other.decision}\` at ${formatPlace(other.place)}`;
    const remedy = other.place.file === place.file ? "Delete the wrong row." : "Leave out or delete the older file.";
    problems.push(error(message, remedy, place));
  } else if (!other?.reason) answers.set(person, answer);
}

async function readSheet(file: string, reading: SheetReading): Promise<void> {
  const rows = await readRows(file);
  assertSameReview(rows, reading.review);
  const reviewer = statedReviewer(file, rows, reading) ?? inferReviewer(file, rows, reading);
  for (const result of rows.flatMap((row) => answerIn(row, reviewer, reading) ?? [])) {
    if ("severity" in result) reading.problems.push(result);
    else addAnswer(result, reading);
  }
  if (rows.every(({ decision }) => !decision)) {
    const remedy = "Ask the reviewer for the copy in which they wrote their answers.";
    reading.problems.push(warning("this sheet has no decisions", remedy, { file }));
  }
}

/** An address as it comes back from a sheet, where it was guarded against being read as a formula. */
const asCell = (address: string) => cleanEmail(cleanCell(spreadsheetText(address)));

/** Throws the errors of all the files at once. */
export async function readSheets(files: string[], review: AccessReview) {
  const reading: SheetReading = {
    review,
    people: new Map(review.people.map((person) => [asCell(person.userName), person])),
    reviewersByFileName: new Map(review.people.map(({ reviewer }) => [sheetName(reviewer), asCell(reviewer)])),
    answers: new Map(),
    problems: [],
  };
  for (const file of files) {
    await readSheet(file, reading).catch((cause) => {
      if (!(cause instanceof Failure)) throw cause;
      reading.problems = reading.problems.concat(cause.problems);
    });
  }
  const { answers, problems } = reading;
  if (!problems.some(isError)) return { answers, warnings: problems };
  throw new Failure([...problems, error("nothing was recorded", "Fix the sheets above, then try again.")]);
}
