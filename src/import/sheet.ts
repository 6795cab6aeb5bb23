// A CSV file, however a spreadsheet saved it, as rows under a header.
import { type Options, parse } from "csv-parse/sync";
import iconv from "iconv-lite";
import { decode } from "../input/decode.ts";
import type { Config } from "../model/config.ts";
import { Failure, type Place, type Problem, warning } from "../model/problem.ts";
import type { Key } from "../roster/write.ts";
import { matchColumns } from "./columns.ts";

const DELIMITERS = [",", ";", "\t", "|"];
const HEADER_WITHIN_LINES = 30;

export interface Row {
  place: Place;
  cells: string[];
}

export interface Sheet {
  delimiter: string;
  headers: string[];
  keys: (Key | undefined)[];
  rows: Row[];
  warnings: Problem[];
}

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

/** The line and delimiter that give the most known headers, one of them the email address. */
function findHeader(lines: string[], hasRoles: boolean): { index: number; delimiter: string } | undefined {
  let best: { index: number; delimiter: string; known: number } | undefined;
  for (let index = 0; index < Math.min(lines.length, HEADER_WITHIN_LINES); index++) {
    // People have begun, and a later header must not make them pass for a title.
    if (best && lines[index]?.includes("@")) break;
    for (const delimiter of DELIMITERS) {
      const keys = matchColumns(cellsAt(lines, index, delimiter), hasRoles);
      const known = keys.filter(Boolean).length;
      if (keys.includes("userName") && known > (best?.known ?? 0)) best = { index, delimiter, known };
    }
  }
  return best;
}

function readRows(lines: string[], start: number, delimiter: string, file: string): Row[] {
  const rows: Row[] = [];
  let next = start;
  const place = () => ({ file, line: next + 1, column: 1, source: lines[next] });
  try {
    parse(lines.slice(start).join("\n"), {
      ...dialect(delimiter),
      on_record(cells: string[], { lines: linesRead }) {
        if (cells.some((cell) => cell.trim())) rows.push({ place: place(), cells });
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

export function readSheet(bytes: Buffer, file: string, config: Config): Sheet {
  if (["504b0304", "d0cf11e0"].includes(bytes.toString("hex", 0, 4))) {
    throw new Failure("this is a workbook, not a CSV file", 'Save it as "CSV UTF-8".', { file });
  }
  const warnings: Problem[] = [];
  const lines = decode(bytes, file, () => {
    const remedy = 'Check the accents in the files. If they are wrong, save the sheet as "CSV UTF-8".';
    warnings.push(warning("this file is not UTF-8, and was read as Windows-1252", remedy, { file }));
    return fromWindows1252(bytes);
  }).split("\n");

  const hasRoles = config.roles.size > 0;
  const found = findHeader(lines, hasRoles);
  if (!found) {
    const message = `there is no header row with an Email column in the first ${HEADER_WITHIN_LINES} lines`;
    throw new Failure(message, "Start with a row such as: Email,First Name,Last Name", {
      file,
      line: 1,
      column: 1,
      source: lines[0],
    });
  }
  const [header, ...rows] = readRows(lines, found.index, found.delimiter, file);
  const headers = header?.cells.map((cell) => cell.trim()) ?? [];
  return { delimiter: found.delimiter, headers, keys: matchColumns(headers, hasRoles), rows, warnings };
}
