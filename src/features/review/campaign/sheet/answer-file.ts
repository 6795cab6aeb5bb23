// The file that a reviewer's page saves and loads. It runs in the browser, where the CSV libraries would make every
// attachment twenty times larger.
import { spreadsheetText } from "../../../../core/output/escape.ts";

export const LONGEST_REASON = 2000;

/** As `csv` in ../../csv.ts writes it. */
export function formatRows(rows: string[][]): string {
  const quote = (cell: string) => (/[",;]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell);
  return `\ufeff${rows.map((cells) => `${cells.map(spreadsheetText).map(quote).join(",")}\r\n`).join("")}`;
}

/** Each row by its headings. A spreadsheet may have saved the file again, with another separator. */
export function parseRows(text: string): Record<string, string>[] {
  const separator = /[,;\t]/.exec(text)?.[0] ?? ",";
  const cell = new RegExp(`(?:"((?:[^"]|"")*)"|([^${separator}\\r\\n]*))(${separator}|[\\r\\n]+|$)`, "g");
  const rows: string[][] = [[]];
  for (const [, quoted, bare = "", end] of text.replace("\ufeff", "").matchAll(cell)) {
    rows.at(-1)?.push((quoted?.replaceAll('""', '"') ?? bare).trim());
    if (end !== separator) rows.push([]);
  }
  const [headings = [], ...rest] = rows;
  return rest.map((cells) => Object.fromEntries(headings.map((heading, index) => [heading, cells[index] ?? ""])));
}

/** Without the apostrophes that keep a spreadsheet from reading it as a formula. */
export const asTyped = (cell: string) => cell.replace(/(^|;\s*)'(?=[=+\-@＝＋－＠])/g, "$1");
