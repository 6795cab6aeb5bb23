// An .xlsx workbook as one table for each visible tab.
import { Failure, messageOf } from "../../problem.ts";
import { clip } from "../../text.ts";
import {
  CELL_LIMIT,
  defectProblem,
  HEADER_WITHIN_LINES,
  type HeaderFinder,
  type SheetRow,
  type Spreadsheet,
  type Table,
  tooManyCells,
} from "../table.ts";
import { type Archive, hasPart, unpack } from "./archive.ts";
import { DAYS_TO_1904 } from "./cell.ts";
import { applyMerges, groupTitles } from "./merges.ts";
import { readWorkbook } from "./workbook.ts";
import { readWorksheet, type Worksheet, type WorksheetRow } from "./worksheet.ts";

const SAVE_AS = 'Open it, choose File > Save As, and pick .xlsx or "CSV UTF-8".';

/** Other files that are zips too, each by a part that only it has. */
const OTHER_FORMATS = {
  "content.xml": "an OpenDocument spreadsheet (.ods)",
  "xl/workbook.bin": "a binary Excel workbook (.xlsb)",
  "index/document.iwa": "an Apple Numbers file (.numbers)",
  "word/document.xml": "a Word document (.docx)",
};

function assertIsXlsx(archive: Archive, file: string): void {
  const [, kind] = Object.entries(OTHER_FORMATS).find(([part]) => hasPart(archive, part)) ?? [];
  if (kind) throw new Failure(`this is ${kind}, which cannot be read`, SAVE_AS, { file });
  if (hasPart(archive, "_rels/.rels") || hasPart(archive, "xl/workbook.xml")) return;
  throw new Failure("this is a zip file, and not a workbook", "Unpack it, and use the file that is inside.", { file });
}

function toRow({ index, cells, defects, isHidden }: WorksheetRow, tab: string, file: string): SheetRow {
  const row: SheetRow = { place: { file, line: index + 1, column: 1 }, cells };
  if (isHidden) row.isHidden = true;
  if (defects)
    row.unreadable = new Map([...defects].map(([column, defect]) => [column, defectProblem(defect, row, column, tab)]));
  return row;
}

function toTable(worksheet: Worksheet, header: WorksheetRow, tab: string, file: string): Table {
  const above = worksheet.rows.filter(({ index }) => index < header.index);
  const below = worksheet.rows.filter(({ index }) => index > header.index);
  const width = below.reduce((widest, { cells }) => Math.max(widest, cells.length), header.cells.length);
  if (width * (below.at(-1)?.index ?? 0) > CELL_LIMIT) throw tooManyCells(file);
  // A column that has no header is still a column.
  const cells = Array.from({ length: width }, (_, column) => header.cells[column] ?? "");
  // Such is the second column under a header that is merged over two.
  const defects = header.defects && new Map([...header.defects].filter(([, { isMerge }]) => !isMerge));
  const isHidden = (column: number) =>
    worksheet.hiddenColumns.some(({ first, last }) => first <= column && column <= last);
  return {
    tab,
    titles: above.map((row) => row.cells.join(" ")),
    lineAbove: above.find(({ index }) => index === header.index - 1)?.cells ?? [],
    groupTitles: groupTitles(worksheet, header),
    header: toRow({ ...header, cells, defects }, tab, file),
    rows: below.map((row) => toRow(row, tab, file)),
    hiddenColumns: [...cells.keys()].filter(isHidden),
  };
}

function readTabs(archive: Archive, file: string, findHeader: HeaderFinder): Spreadsheet {
  const workbook = readWorkbook(archive);
  const budget = { file, cells: 0, characters: 0 };
  const spreadsheet: Spreadsheet = { tables: [], otherTabs: [], warnings: [] };
  for (const { name, path, isHidden } of workbook.tabs) {
    if (isHidden) {
      spreadsheet.otherTabs.push({ name, isHidden });
      continue;
    }
    const worksheet = readWorksheet(archive, path, workbook, budget);
    applyMerges(worksheet, budget);
    const header = findHeader(worksheet.rows.slice(0, HEADER_WITHIN_LINES));
    const serialOffset = workbook.isDate1904 ? DAYS_TO_1904 : 0;
    if (header) spreadsheet.tables.push({ ...toTable(worksheet, header, name, file), serialOffset });
    else if (worksheet.rows.length > 0) spreadsheet.otherTabs.push({ name, isHidden });
  }
  return spreadsheet;
}

export async function readXlsx(bytes: Buffer, file: string, findHeader: HeaderFinder): Promise<Spreadsheet> {
  try {
    const archive = await unpack(bytes, file);
    assertIsXlsx(archive, file);
    return readTabs(archive, file, findHeader);
  } catch (cause) {
    if (cause instanceof Failure) throw cause;
    const message = `this workbook is damaged, or was cut short (${clip(messageOf(cause), 80)})`;
    throw new Failure(message, "Export it again. Or open it in Excel, and save it again.", { file });
  }
}
