// A staff list as columns of clean text, without the lines that are about nobody.

import type { ImportConfig } from "../../../core/model/config.ts";
import { error, type Problem, warning } from "../../../lib/problem.ts";
import type { SheetRow, Table } from "../../../lib/spreadsheet/table.ts";
import { mentionsLeavers } from "../cells/status-words.ts";
import { conceptsOf } from "../columns/vocabulary.ts";
import { normalize } from "../words.ts";
import { findTable, hasAddress } from "./find-table.ts";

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
function isFooter({ cells }: SheetRow, isBelowEveryone: boolean): boolean {
  const filled = cells.filter(Boolean);
  const [first = ""] = filled;
  if (isHeadingOfLeavers(cells)) return isBelowEveryone;
  // Total Rewards is a department, and its people's addresses may be mistyped like any other.
  const mayBePerson = filled.slice(1).some((cell) => cell.includes("@")) && !/ by:?$/i.test(first);
  if (SUMMARY.test(first) && !/^\S*@/.test(first)) return !mayBePerson;
  const mayBeMistypedAddress = /@|^\S+\.\p{L}+$/u.test(first);
  return isBelowEveryone && filled.length === 1 && !mayBeMistypedAddress;
}

export async function readSheet(file: string, config: ImportConfig): Promise<StaffSheet> {
  const { table, warnings } = await findTable(file, config);
  const headers = table.header.cells;
  const lastPerson = table.rows.findLastIndex((row) => hasAddress(row.cells) && !isFooter(row, false));
  const rows = table.rows.filter((row, index) => {
    const isHeaderAgain = row.cells.length === headers.length && row.cells.every((cell, at) => cell === headers[at]);
    if (!isHeaderAgain && !isFooter(row, lastPerson >= 0 && index > lastPerson)) return true;
    warnings.push(warning("this line is about nobody, and was passed over", undefined, row.place));
    return false;
  });

  const columns = headers.map((header, index): SheetColumn => {
    const texts = rows.map((row) => cellOf(row, { index })).filter(Boolean);
    const hasGaps = texts.length < rows.length;
    return { index, header, concepts: conceptsOf(header), values: [...new Set(texts)], hasGaps };
  });
  return { ...table, rows, columns, warnings };
}

export function shapeProblems({ cells, place }: SheetRow, { columns, delimiter, rows }: StaffSheet): Problem[] {
  const size = `this row has ${cells.length} cells, and the header has ${columns.length}`;
  if (cells.slice(columns.length).some(Boolean)) {
    return [error(size, "Put quotes around a value that holds a comma or semicolon.", place)];
  }
  if (isHeadingOfLeavers(cells)) {
    const remedy = "Remove the line, and say who has left in a Status column.";
    return [error("this line may be a heading above people who have left", remedy, place)];
  }
  const isRow = (line: string) => delimiter && line.includes(delimiter) && hasAddress(line.split(delimiter));
  if (cells.some((cell) => cell.includes("\n") && cell.split("\n").slice(1).some(isRow))) {
    return [error('a quote (") in this row swallows the rows after it', "Close the quote within its cell.", place)];
  }
  const isOdd =
    cells.length < columns.length && [rows[0], rows.at(-1)].some((row) => row?.cells.length === columns.length);
  return isOdd ? [warning(size, "Check that no cell is missing from its middle.", place)] : [];
}
