// A CSV file, however a spreadsheet saved it, as rows under a header.
import { type Options, parse } from "csv-parse/sync";
import iconv from "iconv-lite";
import { decode } from "../../core/input/decode.ts";
import type { ImportConfig } from "../../core/model/config.ts";
import { Failure, type Problem, warning } from "../../lib/problem.ts";
import { findHeader, guessHeader, HEADER_WITHIN_LINES, hasContent, noHeader, type Row, type Table } from "./table.ts";

const DELIMITERS = [",", ";", "\t", "|"];

/** Undefined if the bytes cannot be that, or if part of them is UTF-8, which would come out garbled. */
function fromWindows1252(bytes: Buffer): string | undefined {
  const hasUtf8 = /[\xc2-\xc5][\x80-\xbf]|[\xe1-\xef][\x80-\xbf]{2}/.test(bytes.toString("latin1"));
  const text = iconv.decode(bytes, "windows-1252");
  // No Western word has five accents in a row, but Cyrillic or Chinese read this way would.
  const isOtherScript = /[\x80-\xff]{5}/.test(bytes.toString("latin1"));
  return hasUtf8 || isOtherScript || /[\ufffd\0]/.test(text) ? undefined : text;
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

function readRows(lines: string[], start: number, delimiter: string, file: string): Row[] {
  const rows: Row[] = [];
  let next = start;
  const place = () => ({ file, line: next + 1, column: 1, source: lines[next] });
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
    throw new Failure(
      'a quote (") in this row is out of place, or never closed',
      "Correct it, or save the sheet as CSV again.",
      place(),
    );
  }
  return rows;
}

export function readCsv(bytes: Buffer, file: string, config: ImportConfig): Table {
  const warnings: Problem[] = [];
  const lines = decode(bytes, file, () => {
    const remedy = 'Check the accents in the files. If they are wrong, save the sheet as "CSV UTF-8".';
    warnings.push(warning("this file is not UTF-8, and was read as Windows-1252", remedy, { file }));
    return fromWindows1252(bytes);
  }).split("\n");

  const candidates = lines
    .slice(0, HEADER_WITHIN_LINES)
    .flatMap((line, index) =>
      line.trim() ? DELIMITERS.map((delimiter) => ({ index, delimiter, cells: cellsAt(lines, index, delimiter) })) : [],
    );
  const found = findHeader(candidates, config) ?? guessHeader(candidates);
  const [header, ...rows] = found ? readRows(lines, found.index, found.delimiter, file) : [];
  if (!found || !header) throw noHeader({ file, line: 1, column: 1, source: lines[0] });
  return { titles: lines.slice(0, found.index), header, rows, delimiter: found.delimiter, warnings };
}
