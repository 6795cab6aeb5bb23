// One tab of a workbook, as rows of text.
import { groupBy } from "../../collections.ts";
import { CELL_LIMIT, type CellDefect, cellName, hasContent, LAST_COLUMN, LAST_ROW, tooManyCells } from "../table.ts";
import { type Archive, isTrue, readXml, tooLargeUnpacked, UNPACKED_LIMIT, type XmlAttributes } from "./archive.ts";
import { NOT_CALCULATED, type StoredCell, showCell } from "./cell.ts";
import { addPiece, strikesOut, type Workbook } from "./workbook.ts";

export interface WorksheetRow {
  /** From 0, as are columns. */
  index: number;
  cells: string[];
  defects?: Map<number, CellDefect>;
  isHidden?: true;
}

interface CellPosition {
  row: number;
  column: number;
}

export interface Worksheet {
  /** In order, and without the empty ones. */
  rows: WorksheetRow[];
  merges: { first: CellPosition; last: CellPosition }[];
  hiddenColumns: { first: number; last: number }[];
}

/** What the tabs have used up so far. A small file can repeat a long string, or spread cells far apart. */
export interface Budget {
  file: string;
  cells: number;
  characters: number;
}

export function spend(budget: Budget, cells: number, characters: number): void {
  budget.cells += cells;
  budget.characters += characters;
  if (budget.cells > CELL_LIMIT) throw tooManyCells(budget.file);
  if (budget.characters > UNPACKED_LIMIT) throw tooLargeUnpacked(budget.file);
}

function positionOf(reference: string): CellPosition {
  const [, letters, digits] = /^\$?([A-Z]{1,3})\$?([1-9]\d*)$/.exec(reference.toUpperCase()) ?? [];
  if (!letters) throw new Error("a cell has no valid position");
  let column = 0;
  for (const letter of letters) column = column * 26 + letter.charCodeAt(0) - 64;
  return { row: Number(digits) - 1, column: column - 1 };
}

function rangeOf({ ref = "" }: XmlAttributes): Worksheet["merges"][number] {
  const [first = "", last = first] = ref.split(":");
  return { first: positionOf(first), last: positionOf(last) };
}

function hideColumns(hidden: Worksheet["hiddenColumns"], { min, max }: XmlAttributes): void {
  if (hidden.length >= LAST_COLUMN) throw new Error("it has too many columns");
  hidden.push({ first: Number(min) - 1, last: Number(max) - 1 });
}

const startCell = ({ t = "n", s = "0" }: XmlAttributes): StoredCell => ({
  type: t,
  style: Number(s),
  hasFormula: false,
});

export function setCell(row: WorksheetRow, column: number, shown: string | CellDefect): void {
  while (row.cells.length < column) row.cells.push("");
  row.cells[column] = typeof shown === "string" ? shown : "";
  if (typeof shown === "string") row.defects?.delete(column);
  else row.defects = (row.defects ?? new Map()).set(column, shown);
}

/** A row or a cell that does not give its position follows the one before. */
function startRow({ r, hidden, ht }: XmlAttributes, previous: WorksheetRow): WorksheetRow {
  const index = r === undefined ? previous.index + 1 : Number(r) - 1;
  if (!Number.isInteger(index) || index <= previous.index) throw new Error("its rows are out of order");
  return isTrue(hidden) || Number(ht) === 0 ? { index, cells: [], isHidden: true } : { index, cells: [] };
}

function nextColumn(reference: string | undefined, row: WorksheetRow, previous: number): number {
  const position = reference === undefined ? { row: row.index, column: previous + 1 } : positionOf(reference);
  const isInPlace = position.row === row.index && position.column > previous && position.column < LAST_COLUMN;
  if (!isInPlace) throw new Error(`its cell ${cellName(position.column, position.row + 1)} is out of place`);
  return position.column;
}

/** A formula and its stored result, in a workbook that asks to be calculated. */
interface Formula {
  row: WorksheetRow;
  column: number;
  cell: StoredCell;
}

const isPlaceholder = ({ cell }: Formula) => ["n", "b", "str"].includes(cell.type) && Number(cell.value ?? 0) === 0;

/**
 * A program that cannot calculate stores 0, FALSE or nothing for each formula. So a 0 counts as a result only in a column
 * in which another formula gave a number, and the others only in one in which another gave anything.
 */
function markPlaceholders(formulas: Formula[]): void {
  for (const [column, inColumn] of groupBy(formulas, (formula) => formula.column)) {
    const results = inColumn.filter((formula) => !isPlaceholder(formula));
    const hasNumbers = results.some(({ cell }) => cell.type === "n");
    for (const { row, cell } of inColumn.filter(isPlaceholder)) {
      const isResult = cell.type === "n" ? hasNumbers : results.length > 0;
      if (!isResult) setCell(row, column, NOT_CALCULATED);
    }
  }
}

export function readWorksheet(archive: Archive, path: string, workbook: Workbook, budget: Budget): Worksheet {
  const { rows, merges, hiddenColumns }: Worksheet = { rows: [], merges: [], hiddenColumns: [] };
  const formulas: Formula[] = [];
  let row: WorksheetRow = { index: -1, cells: [] };
  let column = -1;
  let cell = startCell({});

  function open(name: string, attributes: XmlAttributes, parent: string | undefined): void {
    if (name === "c" && parent === "row") {
      column = nextColumn(attributes.r, row, column);
      cell = startCell(attributes);
    } else if (name === "row" && parent === "sheetData") {
      row = startRow(attributes, row);
      column = -1;
      if (row.index >= LAST_ROW) throw tooManyCells(budget.file);
      rows.push(row);
    } else if (name === "is" && parent === "c") cell.inline = { text: "" };
    else if (cell.inline && strikesOut(name, attributes)) cell.inline.isStruck = true;
    else if (name === "mergeCell") merges.push(rangeOf(attributes));
    else if (name === "col" && isTrue(attributes.hidden)) hideColumns(hiddenColumns, attributes);
  }

  function endCell(): void {
    const shown = showCell(cell, workbook);
    if (cell.hasFormula && workbook.asksToCalculate) formulas.push({ row, column, cell });
    // A cell that is only formatted takes no room.
    if (shown === "" && !cell.hasFormula) return;
    spend(budget, column + 1 - row.cells.length, typeof shown === "string" ? shown.length : 0);
    setCell(row, column, shown);
  }

  function close(name: string, text: string, parent: string | undefined): void {
    if (name === "c" && parent === "row") endCell();
    else if (name === "v" && parent === "c") cell.value = text;
    else if (name === "f" && parent === "c") cell.hasFormula = true;
    else if (cell.inline) addPiece(cell.inline, name, text, parent);
  }

  readXml(archive, path, { open, close });
  markPlaceholders(formulas);
  return { rows: rows.filter(({ cells, defects }) => defects || hasContent(cells)), merges, hiddenColumns };
}
