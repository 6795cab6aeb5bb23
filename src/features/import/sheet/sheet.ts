// A staff list as columns of clean text, without the lines that are about nobody.

import type { ImportConfig } from "../../../core/model/config.ts";
import { assertNoErrors, error, type Problem, warning } from "../../../lib/problem.ts";
import type { SheetRow, Table } from "../../../lib/spreadsheet/table.ts";
import { count } from "../../../lib/text.ts";
import { mentionsLeavers } from "../cells/status-words.ts";
import { conceptsOf } from "../columns/vocabulary.ts";
import type { ImportContext, ListFile } from "../types.ts";
import { normalize } from "../words.ts";
import { findTable, hasAddress } from "./find-table.ts";
import { readHeaders } from "./header.ts";

const HIDDEN_ROWS_LISTED = 10;
const SUMMARY =
  /^\W*((grand |sub)?totals?|count|headcount|rows?|records?|page \d|generated|exported|printed|report|run (by|on|date)|confidential|summe|gesamt|anzahl|totaal|aantal|\d+ (rows?|records?|employees|people))\b/i;

export interface SheetColumn {
  index: number;
  header: string;
  /** What the words of the header are about. */
  concepts: ReadonlySet<string>;
  /** Each value that it holds, once. */
  values: string[];
  hasGaps: boolean;
  /** Some of its cells are errors, or formulas with no result. They are not among `values`. */
  hasUnreadable: boolean;
}

export interface StaffSheet extends Table {
  columns: SheetColumn[];
  warnings: Problem[];
}

/** Without what exports write for "nothing". */
export function cellOf({ cells }: SheetRow, { index }: Pick<SheetColumn, "index">): string {
  const text = cells[index] ?? "";
  return /^(-+|–|—|[nN]\/[aA]|NULL|NaN|NaT)$/.test(text) ? "" : text;
}

export function columnNamed({ columns }: StaffSheet, header: string): SheetColumn | undefined {
  const exact = columns.find((column) => column.header === header);
  return exact ?? columns.find((column) => normalize(column.header) === normalize(header));
}

function isHeadingOfLeavers(cells: string[]): boolean {
  const [first = "", second] = cells.filter(Boolean);
  return second === undefined && !first.includes("@") && mentionsLeavers(first);
}

/** A lone cell above more people may be a heading such as "Leavers", so it is a footer only below the last. */
function isFooter({ cells, unreadable }: SheetRow, isBelowEveryone: boolean): boolean {
  const filled = cells.filter(Boolean);
  const [first = ""] = filled;
  if (isHeadingOfLeavers(cells)) return isBelowEveryone && !unreadable;
  // Total Rewards is a department, and its people's addresses may be mistyped like any other.
  const mayBePerson = filled.slice(1).some((cell) => cell.includes("@")) && !/ by:?$/i.test(first);
  if (SUMMARY.test(first) && !/^\S*@/.test(first)) return !mayBePerson;
  const mayBeMistypedAddress = /@|^\S+\.\p{L}+$/u.test(first);
  return isBelowEveryone && filled.length === 1 && !unreadable && !mayBeMistypedAddress;
}

const isSameRow = (a: string[], b: string[]) =>
  a.length <= b.length && b.every((cell, index) => cell === (a[index] ?? ""));

function toColumn(header: string, index: number, rows: SheetRow[]): SheetColumn {
  const texts = rows.map((row) => cellOf(row, { index })).filter(Boolean);
  const hasGaps = texts.length < rows.length;
  const hasUnreadable = rows.some(({ unreadable }) => unreadable?.has(index));
  return { index, header, concepts: conceptsOf(header), values: [...new Set(texts)], hasGaps, hasUnreadable };
}

/** A filter hides rows too, so those who are hidden have not left. */
function hiddenRowsWarning(rows: SheetRow[], file: string): Problem[] {
  const lines = rows.filter(({ isHidden }) => isHidden).map(({ place }) => place.line);
  if (lines.length === 0) return [];
  const listed = `${lines.slice(0, HIDDEN_ROWS_LISTED).join(", ")}${lines.length > HIDDEN_ROWS_LISTED ? " and others" : ""}`;
  const message = `${count(lines.length, "row is", "rows are")} hidden (${listed}). Hidden rows are imported like the others`;
  return [warning(message, "To leave someone out, delete their row, or use import.only.", { file })];
}

export async function readSheet(list: ListFile, config: ImportConfig): Promise<StaffSheet> {
  const { table, warnings } = await findTable(list, config);
  const { headers, rows: lines } = readHeaders(table, config);
  const lastPerson = lines.findLastIndex((row) => hasAddress(row.cells) && !isFooter(row, false));
  const rows = lines.filter((row, index) => {
    const isHeaderAgain = isSameRow(row.cells, table.header.cells);
    if (!isHeaderAgain && !isFooter(row, lastPerson >= 0 && index > lastPerson)) return true;
    warnings.push(warning("this line is not about a person, and was skipped", undefined, row.place));
    return false;
  });
  const columns = headers.map((header, index) => toColumn(header, index, rows));
  // Without its header, nothing says whether a column is one that must be read.
  assertNoErrors(columns.flatMap(({ index, values }) => (values[0] && table.header.unreadable?.get(index)) || []));
  return { ...table, rows, columns, warnings: [...warnings, ...hiddenRowsWarning(rows, list.file)] };
}

export function shapeProblems(
  { cells, place, unreadable }: SheetRow,
  { sheet, isUnattended }: ImportContext,
): Problem[] {
  const { columns, delimiter, rows } = sheet;
  const size = `this row has ${cells.length} cells, and the header has ${columns.length}`;
  if (cells.slice(columns.length).some(Boolean)) {
    return [error(size, "Put quotes around a value that holds a comma or semicolon.", place)];
  }
  if (isHeadingOfLeavers(cells) && !unreadable) {
    const remedy = "Remove the line, and say who has left in a Status column.";
    return [error("this line may be a heading above people who have left", remedy, place)];
  }
  const isRow = (line: string) => delimiter && line.includes(delimiter) && hasAddress(line.split(delimiter));
  if (cells.some((cell) => cell.includes("\n") && cell.split("\n").slice(1).some(isRow))) {
    return [
      error(
        'a quote (") in this row is not closed, so it takes in the rows after it',
        "Close the quote within its cell.",
        place,
      ),
    ];
  }
  // A workbook says which column each cell is in, so only a CSV file can lose one.
  if (!delimiter || cells.length >= columns.length) return [];
  // It may be the end of a download that broke off, or have a salary where the title should be.
  if (isUnattended)
    return [error(size, "Check that the list is whole, and that no cell is missing in this row.", place)];
  const isOdd = [rows[0], rows.at(-1)].some((row) => row?.cells.length === columns.length);
  return isOdd ? [warning(size, "Check that no cell is missing from its middle.", place)] : [];
}
