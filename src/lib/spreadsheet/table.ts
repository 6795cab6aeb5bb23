// Rows of cells under a header, whichever kind of file they came from.
import { Failure, type Place, type Problem } from "../problem.ts";
import { cleanText } from "../text.ts";

export const HEADER_WITHIN_LINES = 30;
export const CELL_LIMIT = 20_000_000;

export interface SheetRow {
  place: Place;
  /** There may be fewer than the header has. */
  cells: string[];
}

export interface Table {
  /** Only a workbook has tabs. */
  tab?: string;
  /** Only a CSV file has one. */
  delimiter?: string;
  /** The lines above the header. */
  titles: string[];
  header: SheetRow;
  /** Without the empty ones. */
  rows: SheetRow[];
}

export interface Spreadsheet {
  /** One for a CSV file, or for each tab, in which a header was found. */
  tables: Table[];
  /** The tabs that hold something, but no table. */
  otherTabs: { name: string; isHidden: boolean }[];
  warnings: Problem[];
}

/** One of the first lines. That of a CSV file is offered once for each delimiter. */
export interface HeaderCandidate {
  index: number;
  cells: string[];
}

/** Only the caller knows what its header looks like. */
export type HeaderFinder = <Line extends HeaderCandidate>(candidates: Line[]) => Line | undefined;

export const hasContent = (cells: string[]) => cells.some((cell) => cell.trim());

/** Takes off what spreadsheets put around a value to keep it text: `="007"` or `'007`. */
export function cleanCell(cell: string): string {
  const unquoted = cell.trim().replace(/^="(.*)"$/s, "$1");
  return cleanText(unquoted.replace(/^'(?=[=+\-@＝＋－＠]|\d+$)/, ""));
}

export function tooManyCells(file: string): Failure {
  const message = `this sheet spans more than the limit of ${CELL_LIMIT / 1e6} million cells`;
  return new Failure(message, "Remove the rows and columns that are not needed.", { file });
}
