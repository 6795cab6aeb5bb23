// The bytes of a CSV file or a workbook, as tables of text.
import { MIB } from "../files.ts";
import { Failure } from "../problem.ts";
import { readCsv } from "./csv.ts";
import { CELL_LIMIT, cleanCell, type HeaderFinder, type Spreadsheet, tooManyCells } from "./table.ts";

export const SPREADSHEET_LIMIT = 32 * MIB;

const ZIP_SIGNATURE = "504b0304";
const XLS_SIGNATURE = "d0cf11e0";

/** The kind of file is taken from its first bytes, never from its name. */
export async function readSpreadsheet(bytes: Buffer, file: string, findHeader: HeaderFinder): Promise<Spreadsheet> {
  const signature = bytes.toString("hex", 0, 4);
  if (signature === XLS_SIGNATURE) {
    const remedy = 'Save it as .xlsx with no password, or as "CSV UTF-8".';
    throw new Failure("this is an old .xls workbook, or one with a password", remedy, { file });
  }
  // The workbook libraries are large, so only a workbook loads them.
  const read = signature === ZIP_SIGNATURE ? (await import("./xlsx.ts")).readXlsx : readCsv;
  const spreadsheet = await read(bytes, file, findHeader);
  for (const { header, rows } of spreadsheet.tables) {
    if (header.cells.length * rows.length > CELL_LIMIT) throw tooManyCells(file);
    header.cells = header.cells.map((cell) => cleanCell(cell).replace(/\s*\n\s*/g, " "));
    for (const row of rows) row.cells = row.cells.map(cleanCell);
  }
  return spreadsheet;
}
