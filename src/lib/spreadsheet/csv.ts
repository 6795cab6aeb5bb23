// A CSV file, however a spreadsheet saved it, as rows under a header.
import { type CsvError, type Options, parse } from "csv-parse/sync";
import { decodeAny } from "../decode.ts";
import { MIB } from "../files.ts";
import { Failure, type Problem, warning } from "../problem.ts";
import {
  CELL_LIMIT,
  HEADER_WITHIN_LINES,
  type HeaderFinder,
  hasContent,
  LAST_COLUMN,
  LAST_ROW,
  type SheetRow,
  type Spreadsheet,
  tooManyCells,
} from "./table.ts";

const DELIMITERS = [",", ";", "\t", "|"];

/** What a sheet that is not in Windows-1252 looks like when it is read as that. The detector cannot tell in so few words. */
const GARBLED = [
  // Bytes that Windows-1252 does not have.
  /\ufffd/,
  // Cyrillic or Chinese: no Western word has five accents in a row.
  /[^\0-\x7f]{5}/,
  // Rows in UTF-8, pasted together with the others.
  /[Â-Å][\xa0-\xbf\u0152-\u2122]|[á-ï][\xa0-\xbf\u0152-\u2122]{2}/,
];

function readText(bytes: Buffer, file: string): { text: string; warnings: Problem[] } {
  const { text, isUnicode } = decodeAny(bytes);
  if (text.includes("\0") || (!isUnicode && GARBLED.some((pattern) => pattern.test(text)))) {
    // No line is quoted, since a line of a staff list may hold a salary.
    throw new Failure("this file is not UTF-8, UTF-16 or Windows-1252", 'Save the sheet as "CSV UTF-8".', { file });
  }
  if (isUnicode) return { text, warnings: [] };
  const remedy = 'Check the accents in the files. If they are wrong, save the sheet as "CSV UTF-8".';
  return { text, warnings: [warning("this file is not UTF-8, and was read as Windows-1252", remedy, { file })] };
}

/** Past the last column, delimiters count as text. So the size of a row bounds its memory, even if its cells are empty. */
function dialect(delimiter: string): Options {
  const limits = { ignore_last_delimiters: LAST_COLUMN + 1, max_record_size: MIB };
  return { delimiter, record_delimiter: "\n", relax_column_count: true, relax_quotes: true, trim: true, ...limits };
}

/** The cells of the row that starts at a line. A header cell may be wrapped over several. */
function cellsAt(lines: string[], index: number, delimiter: string): string[] {
  try {
    return parse(lines.slice(index, index + HEADER_WITHIN_LINES).join("\n"), { ...dialect(delimiter), to: 1 })[0] ?? [];
  } catch {
    return [];
  }
}

/** Parsed on first use: the header is usually the first line, and a review reads a thousand files. */
function candidateAt(lines: string[], index: number, delimiter: string) {
  let cells: string[] | undefined;
  return {
    index,
    delimiter,
    get cells() {
      cells ??= cellsAt(lines, index, delimiter);
      return cells;
    },
  };
}

function countOf(mark: string, text: string): number {
  let amount = 0;
  for (let at = text.indexOf(mark); at >= 0; at = text.indexOf(mark, at + 1)) amount++;
  return amount;
}

function readRows(lines: string[], start: number, delimiter: string, file: string): SheetRow[] {
  const rows: SheetRow[] = [];
  let next = start;
  const place = () => ({ file, line: next + 1, column: 1 });
  try {
    parse(lines.slice(start).join("\n"), {
      ...dialect(delimiter),
      on_record(cells: string[], { lines: linesRead }) {
        if (cells.length > LAST_COLUMN) throw tooManyCells(file);
        // A copy has no spare room.
        if (hasContent(cells)) rows.push({ place: place(), cells: cells.slice() });
        next = start + linesRead;
        return null;
      },
    });
  } catch (cause) {
    if (cause instanceof Failure) throw cause;
    const message =
      (cause as CsvError).code === "CSV_MAX_RECORD_SIZE"
        ? 'this row is larger than the limit of 1 MiB, or a quote (") in it is never closed'
        : 'a quote (") in this row is out of place, or never closed';
    throw new Failure(message, "Correct it, or save the sheet as CSV again.", place());
  }
  return rows;
}

/** Excel puts a whole row in one cell if it expected another delimiter, and saves it so. */
export function unfoldRow({ cells, place, unreadable }: SheetRow, width: number): string[] {
  const [first = ""] = cells;
  if (width < 2 || unreadable || cells.some((cell, column) => column > 0 && cell.trim())) return cells;
  const parts = first.split(/[,;\t|]/, LAST_COLUMN).flatMap((part) => part.replaceAll('"', "").trim() || []);
  const address = parts.findIndex((part) => /^[^\s@]+@[^\s@]+$/.test(part));
  // A footer may have a few commas too.
  if (parts.length < (address < 0 ? 4 : 2)) return cells;
  const unfolded = DELIMITERS.map((each) => cellsAt([first], 0, each)).find(({ length }) => length === width);
  const isPerson = address === 0 || (address > 0 && parts.length > 2);
  if (unfolded || !isPerson) return unfolded ?? cells;
  const remedy = "Put each value in its own column. In Excel, choose Data > Text to Columns.";
  throw new Failure("this whole row is in one cell, and does not fit the header", remedy, place);
}

export function readCsv(bytes: Buffer, file: string, findHeader: HeaderFinder): Spreadsheet {
  const { text, warnings } = readText(bytes, file);
  const lines = text.split("\n", LAST_ROW + 1);
  if (lines.length > LAST_ROW) throw tooManyCells(file);

  const candidates = lines
    .slice(0, HEADER_WITHIN_LINES)
    .flatMap((line, index) => (line.trim() ? DELIMITERS.map((delimiter) => candidateAt(lines, index, delimiter)) : []));
  const found = findHeader(candidates);
  if (found && countOf(found.delimiter, text) > CELL_LIMIT) throw tooManyCells(file);
  const [header, ...rows] = found ? readRows(lines, found.index, found.delimiter, file) : [];
  if (!found || !header) return { tables: [], otherTabs: [], warnings };
  const titles = lines.slice(0, found.index);
  const lineAbove = cellsAt(titles.slice(-1), 0, found.delimiter);
  const table = { delimiter: found.delimiter, titles, lineAbove, header, rows };
  return { tables: [table], otherTabs: [], warnings };
}
