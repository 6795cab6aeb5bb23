// An .xlsx workbook as rows under a header. Load this only for one: its libraries are large.
import { strFromU8, strToU8, unzipSync, zipSync } from "fflate";
import readWorkbook from "read-excel-file/universal";
import { MIB } from "../../core/input/read.ts";
import type { ImportConfig } from "../../core/model/config.ts";
import { Failure, messageOf, warning } from "../../lib/problem.ts";
import { speaksOfLeavers } from "./statuses.ts";
import {
  CELL_LIMIT,
  findHeader,
  guessHeader,
  HEADER_WITHIN_LINES,
  hasAddress,
  hasContent,
  noHeader,
  type Table,
  tooManyCells,
} from "./table.ts";

const UNPACKED_LIMIT = 128 * MIB;
const LAST_ROW = 2 ** 20;
const SAVE_AS_CSV = 'Save the staff list as "CSV UTF-8".';

interface Tab {
  name: string;
  lines: { index: number; cells: string[] }[];
}

const columnNumber = (letters: string) => [...letters].reduce((sum, letter) => sum * 26 + letter.charCodeAt(0) - 64, 0);

/** The reader fills the whole rectangle up to the furthest value, however few cells the file holds. */
function areaOf(xml: string): number {
  let [height, width] = [0, 0];
  for (const [tag, letters = "", row] of xml.matchAll(/<(?:\w+:)?(?:row|c)\s[^<>]*?\br=["']([A-Z]*)(\d+)[^<>]*>/g)) {
    if (Number(row) > LAST_ROW) return Number.POSITIVE_INFINITY;
    // A cell that is only formatted takes no room.
    if (!letters || tag.endsWith("/>")) continue;
    height = Math.max(height, Number(row));
    width = Math.max(width, columnNumber(letters));
  }
  return height * width;
}

/**
 * The same workbook, known to be within the limits, and with cells such as #N/A as text: the reader would drop them.
 */
function checked(bytes: Buffer, file: string): ArrayBuffer {
  let [size, area] = [0, 0];
  const parts = unzipSync(bytes, {
    filter({ name, originalSize }) {
      if (!/\.xml(\.rels)?$/.test(name)) return false;
      size += originalSize;
      if (size <= UNPACKED_LIMIT) return true;
      throw new Failure(`this workbook unpacks to more than the limit of ${UNPACKED_LIMIT / MIB} MiB`, SAVE_AS_CSV, {
        file,
      });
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

async function readTabs(bytes: Buffer, file: string): Promise<Tab[]> {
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

export async function readXlsx(bytes: Buffer, file: string, config: ImportConfig): Promise<Table> {
  const tabs = (await readTabs(bytes, file)).map((tab) => {
    const top = tab.lines.slice(0, HEADER_WITHIN_LINES);
    return { ...tab, top, header: findHeader(top, config) };
  });
  const known = tabs.filter(({ header }) => header);
  const peopled = known.filter(({ lines }) => lines.some(({ cells }) => hasAddress(cells)));
  if (peopled.length > 1) {
    // The second may well be the leavers.
    const message = `this workbook has several tabs of people: ${peopled.map(({ name }) => `\`${name}\``).join(", ")}`;
    throw new Failure(message, "Put everyone on one tab, with a Status column, or save one tab as CSV.", { file });
  }
  const tab = peopled[0] ?? known[0] ?? tabs.find(({ top }) => guessHeader(top));
  const found = tab && (tab.header ?? guessHeader(tab.top));
  if (!tab || !found) throw noHeader({ file });

  const toRow = ({ index, cells }: typeof found) => ({
    cells,
    place: { file, line: index + 1, column: 1, source: cells.join(" | ") },
  });
  const above = tab.top.filter(({ index }) => index < found.index).map(({ cells }) => cells.join(" "));
  const rows = tab.lines.filter(({ index }) => index > found.index).map(toRow);
  const remedy = "Put everyone on one tab, with a Status column.";
  const warnings = tabs
    .filter(({ name, lines }) => name !== tab.name && lines.length > 0 && speaksOfLeavers(name))
    .map(({ name }) => warning(`the tab \`${name}\` may list leavers, and was not read`, remedy, { file }));
  return { titles: [tab.name, ...above], header: toRow(found), rows, warnings };
}
