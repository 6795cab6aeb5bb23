// Rows of cells, whichever kind of file they came from, and the search for the header among them.
import type { ImportConfig } from "../../core/model/config.ts";
import { Failure, type Place, type Problem } from "../../lib/problem.ts";
import { mayMean } from "./headers.ts";
import { isAddress, squashed } from "./words.ts";

export const HEADER_WITHIN_LINES = 30;
export const CELL_LIMIT = 20_000_000;

export interface Row {
  place: Place;
  cells: string[];
}

export interface Table {
  /** What stands above the header, and the name of a workbook's tab. */
  titles: string[];
  header: Row;
  rows: Row[];
  /** Only a CSV file has one. */
  delimiter?: string;
  warnings: Problem[];
}

/** A line, split in one of the ways that it might be. */
export interface Candidate {
  index: number;
  cells: string[];
}

export const hasContent = (cells: string[]) => cells.some((cell) => cell.trim());
export const hasAddress = (cells: string[]) => cells.some((cell) => isAddress(cell.trim()));

function weigh(cells: string[], { columns }: ImportConfig): { known: number; hasEmail: boolean } {
  const mapped = Object.values(columns).map(squashed);
  const meanings = cells.map(mayMean);
  const isEmail = (cell: string, index: number) =>
    meanings[index]?.includes("userName") || (columns.userName && squashed(cell) === squashed(columns.userName));
  const known = cells.filter((cell, index) => meanings[index]?.length || mapped.includes(squashed(cell)));
  return { known: known.length, hasEmail: cells.some(isEmail) };
}

/** The candidate with the most known headers, one of them the email address. */
export function findHeader<Line extends Candidate>(lines: Line[], config: ImportConfig): Line | undefined {
  let best: { line: Line; known: number } | undefined;
  for (const line of lines) {
    // People have begun, and a later header must not make them pass for a title.
    if (best && line.index > best.line.index && line.cells.some((cell) => cell.includes("@"))) break;
    const { known, hasEmail } = weigh(line.cells, config);
    if (hasEmail && known > (best?.known ?? 0)) best = { line, known };
  }
  return best?.line;
}

/** Where no header is known, the widest line above the first person: enough to tell the user what to map. */
export function guessHeader<Line extends Candidate>(lines: Line[]): Line | undefined {
  const width = ({ cells }: Line) => cells.filter((cell) => cell.trim()).length;
  const first = lines.find(({ cells }) => hasAddress(cells))?.index ?? 0;
  const above = lines.filter((line) => line.index < first && width(line) > 0);
  return above.sort((a, b) => width(b) - width(a) || b.index - a.index)[0];
}

export function noHeader(place: Place): Failure {
  const message = `there is no header row with an Email column in the first ${HEADER_WITHIN_LINES} lines`;
  return new Failure(message, "Start with a row such as: Email,First Name,Last Name", place);
}

export function tooManyCells(file: string): Failure {
  const message = `this sheet spans more than the limit of ${CELL_LIMIT / 1e6} million cells`;
  return new Failure(message, "Remove the rows and columns that are not needed.", { file });
}
