// An .xlsx workbook as rows under a header. Load this only for one: its libraries are large.
import { strFromU8, strToU8, unzipSync, zipSync } from "fflate";
import readWorkbook from "read-excel-file/universal";
import { MIB } from "../files.ts";
import { Failure, messageOf } from "../problem.ts";
import {
  CELL_LIMIT,
  HEADER_WITHIN_LINES,
  type HeaderFinder,
  hasContent,
  type Spreadsheet,
  tooManyCells,
} from "./table.ts";

const UNPACKED_LIMIT = 128 * MIB;
const LAST_ROW = 2 ** 20;
const SAVE_AS_CSV = 'Save the sheet as "CSV UTF-8".';

interface WorkbookTab {
  name: string;
  lines: { index: number; cells: string[] }[];
}

const columnNumber = (letters: string) => [...letters].reduce((sum, letter) => sum * 26 + letter.charCodeAt(0) - 64, 0);

/** The reader fills the whole rectangle up to the furthest value, however few cells the file holds. */
function areaOf(xml: string): number {
  let height = 0;
  let width = 0;
  for (const [tag, letters = "", row] of xml.matchAll(/<(?:\w+:)?(?:row|c)\s[^<>]*?\br=["']([A-Z]*)(\d+)[^<>]*>/g)) {
    if (Number(row) > LAST_ROW) return Number.POSITIVE_INFINITY;
    // A cell that is only formatted takes no room.
    if (!letters || tag.endsWith("/>")) continue;
    height = Math.max(height, Number(row));
    width = Math.max(width, columnNumber(letters));
  }
  return height * width;
}

/** The same workbook, within the limits, and with cells such as #N/A as text: the reader would drop them. */
function checked(bytes: Buffer, file: string): ArrayBuffer {
  let size = 0;
  let area = 0;
  const parts = unzipSync(bytes, {
    filter({ name, originalSize }) {
      if (!/\.xml(\.rels)?$/.test(name)) return false;
      size += originalSize;
      if (size <= UNPACKED_LIMIT) return true;
      const message = `this workbook unpacks to more than the limit of ${UNPACKED_LIMIT / MIB} MiB`;
      throw new Failure(message, SAVE_AS_CSV, { file });
    },
  });
  for (const [name, part] of Object.entries(parts)) {
    const xml = strFromU8(part);
    area += areaOf(xml);
    if (area > CELL_LIMIT) throw tooManyCells(file);
    if (xml.includes(' t="e"')) parts[name] = strToU8(xml.replace(/(<(?:\w+:)?c [^<>]*t=)"e"/g, '$1"str"'));
  }
  return zipSync(parts, { level: 0 }).buffer as ArrayBuffer;
}

function textOf(cell: unknown): string {
  return cell instanceof Date ? cell.toISOString().slice(0, 10) : String(cell ?? "").replace(/\r\n?/g, "\n");
}

async function readTabs(bytes: Buffer, file: string): Promise<WorkbookTab[]> {
  try {
    // A long id would lose digits as a number.
    const tabs = await readWorkbook(checked(bytes, file), { parseNumber: (digits) => digits });
    return tabs.map(({ sheet, data }) => ({
      name: sheet,
      lines: data.map((cells, index) => ({ index, cells: cells.map(textOf) })).filter(({ cells }) => hasContent(cells)),
    }));
  } catch (cause) {
    if (cause instanceof Failure) throw cause;
    throw new Failure(`this cannot be read as an .xlsx workbook (${messageOf(cause)})`, SAVE_AS_CSV, { file });
  }
}

export async function readXlsx(bytes: Buffer, file: string, findHeader: HeaderFinder): Promise<Spreadsheet> {
  const spreadsheet: Spreadsheet = { tables: [], otherTabs: [], warnings: [] };
  const toRow = ({ index, cells }: WorkbookTab["lines"][number]) => ({
    cells,
    place: { file, line: index + 1, column: 1, source: cells.join(" | ") },
  });
  for (const { name, lines } of await readTabs(bytes, file)) {
    const header = findHeader(lines.slice(0, HEADER_WITHIN_LINES));
    if (header) {
      const titles = lines.filter(({ index }) => index < header.index).map(({ cells }) => cells.join(" "));
      const rows = lines.filter(({ index }) => index > header.index).map(toRow);
      spreadsheet.tables.push({ tab: name, titles, header: toRow(header), rows });
    } else if (lines.length > 0) spreadsheet.otherTabs.push({ name, isHidden: false });
  }
  return spreadsheet;
}
