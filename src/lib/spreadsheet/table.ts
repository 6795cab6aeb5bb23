// Rows of cells under a header, whichever kind of file they came from.
import { error, Failure, type Place, type Problem } from "../problem.ts";
import { cleanText, clip } from "../text.ts";

export const HEADER_WITHIN_LINES = 30;
export const CELL_LIMIT = 20_000_000;
/** Excel's own limits. */
export const LAST_ROW = 2 ** 20;
export const LAST_COLUMN = 2 ** 14;

export interface SheetRow {
  place: Place;
  /** There may be fewer than the header has. */
  cells: string[];
  /** By column, the cells whose value the file does not give. They are empty in `cells`: report those that you read. */
  unreadable?: Map<number, Problem>;
  isHidden?: true;
}

export interface Table {
  /** Only a workbook has tabs. */
  tab?: string;
  /** Only a CSV file has one. */
  delimiter?: string;
  /** The lines above the header. */
  titles: string[];
  /** The cells just above the header. */
  lineAbove: string[];
  /** The same, if some of them are merged over groups of columns: each column then has its group's title. */
  groupTitles?: string[];
  header: SheetRow;
  /** Without the empty ones. */
  rows: SheetRow[];
  hiddenColumns?: number[];
  /** The days to add to a bare number to get a date in Excel's usual system. */
  serialOffset?: number;
}

export interface Spreadsheet {
  /** One for a CSV file, or for each visible tab, in which a header was found. */
  tables: Table[];
  /** The tabs that are hidden, or that hold something but no table. */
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

/** Why a cell has no value that can be trusted. */
export interface CellDefect {
  cause: string;
  remedy: string;
  /** The value of a cell to its left is shown over it. */
  isMerge?: boolean;
}

export function errorValue(code: string): CellDefect {
  const remedy = "Correct the cell or its formula, and save the sheet again.";
  return { cause: `\`${clip(code, 20)}\` is a spreadsheet error, not a value`, remedy };
}

/** As a spreadsheet names it, such as D4. Columns count from 0. */
export function cellName(column: number, line: number | string): string {
  const letter = String.fromCharCode(65 + (column % 26));
  return column < 26 ? `${letter}${line}` : cellName(Math.floor(column / 26) - 1, `${letter}${line}`);
}

export function defectProblem(
  { cause, remedy }: CellDefect,
  { place }: SheetRow,
  column: number,
  tab?: string,
): Problem {
  const where = tab === undefined ? "" : ` on the tab \`${tab}\``;
  return error(`${cause} (cell ${cellName(column, place.line ?? "")}${where})`, remedy, place);
}

export const hasContent = (cells: string[]) => cells.some((cell) => cell.trim());

/** Takes off what spreadsheets put around a value to keep it text: `="007"` or `'007`. */
export function cleanCell(cell: string): string {
  const unquoted = cell.trim().replace(/^="(.*)"$/s, "$1");
  return cleanText(unquoted.replace(/^'(?=[=+\-@＝＋－＠]|\d+$)/, ""));
}

export function tooManyCells(file: string): Failure {
  const message = `this sheet spans more than the limit of ${CELL_LIMIT / 1e6} million cells, ${LAST_ROW} rows or ${LAST_COLUMN} columns`;
  return new Failure(message, "Remove the rows and columns that are not needed.", { file });
}
