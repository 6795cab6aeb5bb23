// A CSV file, however a spreadsheet saved it, as rows under a header.
import { type Options, parse } from "csv-parse/sync";
import { decodeAny } from "../decode.ts";
import { Failure, type Problem, warning } from "../problem.ts";
import { HEADER_WITHIN_LINES, type HeaderFinder, hasContent, type SheetRow, type Spreadsheet } from "./table.ts";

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

function dialect(delimiter: string): Options {
  return { delimiter, record_delimiter: "\n", relax_column_count: true, relax_quotes: true, trim: true };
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

function readRows(lines: string[], start: number, delimiter: string, file: string): SheetRow[] {
  const rows: SheetRow[] = [];
  let next = start;
  const place = () => ({ file, line: next + 1, column: 1 });
  try {
    parse(lines.slice(start).join("\n"), {
      ...dialect(delimiter),
      on_record(cells: string[], { lines: linesRead }) {
        if (hasContent(cells)) rows.push({ place: place(), cells });
        next = start + linesRead;
        return null;
      },
    });
  } catch {
    const remedy = "Correct it, or save the sheet as CSV again.";
    throw new Failure('a quote (") in this row is out of place, or never closed', remedy, place());
  }
  return rows;
}

export function readCsv(bytes: Buffer, file: string, findHeader: HeaderFinder): Spreadsheet {
  const { text, warnings } = readText(bytes, file);
  const lines = text.split("\n");

  const candidates = lines
    .slice(0, HEADER_WITHIN_LINES)
    .flatMap((line, index) => (line.trim() ? DELIMITERS.map((delimiter) => candidateAt(lines, index, delimiter)) : []));
  const found = findHeader(candidates);
  const [header, ...rows] = found ? readRows(lines, found.index, found.delimiter, file) : [];
  if (!found || !header) return { tables: [], otherTabs: [], warnings };
  const titles = lines.slice(0, found.index);
  const lineAbove = cellsAt(titles.slice(-1), 0, found.delimiter);
  const table = { delimiter: found.delimiter, titles, lineAbove, header, rows };
  return { tables: [table], otherTabs: [], warnings };
}
