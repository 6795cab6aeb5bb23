// Tables that fit the terminal.
import { stripVTControlCharacters } from "node:util";

const GAP = "  ";
/** A narrower column would hold one word on each line. */
const NARROWEST_WRAPPED = 16;
const DOUBLE_WIDTH = String.raw`[\p{scx=Hani}\p{scx=Hira}\p{scx=Kana}\p{scx=Hang}\p{Emoji_Presentation}\uff01-\uff60]`;

const sum = (numbers: number[]) => numbers.reduce((total, each) => total + each, 0);

/** How many columns of a terminal the text takes. */
export function displayWidth(text: string): number {
  if (/^[ -~]*$/.test(text)) return text.length;
  const visible = stripVTControlCharacters(text).replace(/[\p{Mn}\p{Cf}]/gu, "");
  return [...visible.replace(new RegExp(DOUBLE_WIDTH, "gu"), "..")].length;
}

/** Breaks only at spaces, so that an address or a path can still be copied. */
export function wrap(text: string, width: number): string[] {
  if (displayWidth(text) <= width) return [text];
  const lines: string[] = [];
  for (const word of text.split(" ")) {
    const joined = `${lines.at(-1)} ${word}`;
    if (lines.length > 0 && displayWidth(joined) <= width) lines[lines.length - 1] = joined;
    else lines.push(word);
  }
  return lines;
}

function widestInEachColumn(rows: string[][], measure: (cell: string) => number): number[] {
  const widths: number[] = [];
  for (const row of rows)
    for (const [index, cell] of row.entries()) widths[index] = Math.max(widths[index] ?? 0, measure(cell));
  return widths;
}

function narrowestWidth(cell: string): number {
  const longestWord = cell.split(" ").reduce((longest, word) => Math.max(longest, displayWidth(word)), 0);
  return Math.max(longestWord, Math.min(displayWidth(cell), NARROWEST_WRAPPED));
}

/** The widest columns give way first. Undefined if the rows cannot fit. */
function columnWidths(rows: string[][], width: number): number[] | undefined {
  const full = widestInEachColumn(rows, displayWidth);
  const room = width - GAP.length * (full.length - 1);
  if (sum(full) <= room) return full;
  const narrowest = widestInEachColumn(rows, narrowestWidth);
  for (let most = room; most > 0; most--) {
    const widths = full.map((each, index) => Math.max(Math.min(each, most), narrowest[index] ?? 0));
    if (sum(widths) <= room) return widths;
  }
  return undefined;
}

function pad(cell: string, width: number | undefined): string {
  return width ? cell + " ".repeat(Math.max(0, width - displayWidth(cell))) : cell;
}

function joinCells(cells: string[], widths: number[]): string {
  const padded = cells.map((cell, index) => pad(cell, widths[index]));
  return padded.join(GAP).trimEnd();
}

function rowLines(row: string[], widths: number[]): string[] {
  const cells = row.map((cell, index) => wrap(cell, widths[index] ?? 0));
  const height = Math.max(...cells.map((lines) => lines.length));
  const cellsOnLine = (line: number) => cells.map((lines) => lines[line] ?? "");
  return Array.from({ length: height }, (_, line) => joinCells(cellsOnLine(line), widths));
}

/** One line for each row, however long. Nothing follows the last column, so it is not measured. */
export function alignColumns(rows: string[][]): string[] {
  const leadingCells = rows.map((row) => row.slice(0, -1));
  const widths = widestInEachColumn(leadingCells, displayWidth);
  return rows.map((row) => joinCells(row, widths));
}

/** A row as a paragraph: its first cell, and below it each cell that is not empty. */
function recordLines([first = "", ...cells]: string[], headings: string[] | undefined, width: number): string[] {
  const labelled = cells.flatMap((cell, index) => (cell ? (headings ? `${headings[index + 1]}: ${cell}` : cell) : []));
  return [
    ...wrap(first, width),
    ...labelled.flatMap((text) => wrap(text, width - GAP.length)).map((line) => GAP + line),
  ];
}

/**
 * The lines of a table whose first row holds the headings, unless `hasHeadings` is false. Long cells are wrapped, and
 * where that is not enough each row becomes a paragraph. Nothing is cut off.
 */
export function fitTable(rows: string[][], width: number, { hasHeadings = true } = {}): string[] {
  const widths = columnWidths(rows, width);
  if (widths) return rows.flatMap((row) => rowLines(row, widths));
  const headings = hasHeadings ? rows[0] : undefined;
  return rows.slice(hasHeadings ? 1 : 0).flatMap((row) => recordLines(row, headings, width));
}
