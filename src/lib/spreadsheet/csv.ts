// A CSV file, however a spreadsheet saved it, as rows under a header.
import { type Options, parse } from "csv-parse/sync";
import { decode } from "../decode.ts";
import { Failure, type Problem, warning } from "../problem.ts";
import { HEADER_WITHIN_LINES, type HeaderFinder, hasContent, type SheetRow, type Spreadsheet } from "./table.ts";

const DELIMITERS = [",", ";", "\t", "|"];

/** Undefined if the bytes cannot be that, or if part of them is UTF-8, which would come out garbled. */
function fromWindows1252(bytes: Buffer): string | undefined {
  const raw = bytes.toString("latin1");
  const hasUtf8 = /[\xc2-\xc5][\x80-\xbf]|[\xe1-\xef][\x80-\xbf]{2}/.test(raw);
  // No Western word has five accents in a row, but Cyrillic or Chinese read this way would.
  const isOtherScript = /[\x80-\xff]{5}/.test(raw);
  if (hasUtf8 || isOtherScript || /[\0\x81\x8d\x8f\x90\x9d]/.test(raw)) return undefined;
  // Without `stream`, some releases of Node read this encoding as Latin-1, and lose letters such as š and ’.
  return new TextDecoder("windows-1252").decode(bytes, { stream: true });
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
  const warnings: Problem[] = [];
  const lines = decode(bytes, file, () => {
    const remedy = 'Check the accents in the files. If they are wrong, save the sheet as "CSV UTF-8".';
    warnings.push(warning("this file is not UTF-8, and was read as Windows-1252", remedy, { file }));
    const text = fromWindows1252(bytes);
    if (text !== undefined) return text;
    // The usual error for this quotes a line, and a line of a staff list may hold a salary.
    throw new Failure("this file is not UTF-8, UTF-16 or Windows-1252", 'Save the sheet as "CSV UTF-8".', { file });
  }).split("\n");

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
