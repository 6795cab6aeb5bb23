// The bytes of a CSV file or a workbook, as tables of text.
import { MIB } from "../files.ts";
import { Failure } from "../problem.ts";
import { readCsv, unfoldRow } from "./csv.ts";
import {
  CELL_LIMIT,
  cleanCell,
  defectProblem,
  errorValue,
  type HeaderFinder,
  type SheetRow,
  type Spreadsheet,
  tooManyCells,
} from "./table.ts";

export const SPREADSHEET_LIMIT = 32 * MIB;

/** Errors as a CSV file has them, also from Excel in German, French, Spanish, Dutch or Italian. */
const ERROR_VALUE = /^#([¡¿]?[\p{Lu}/_]+0?[!?]|N\/[ABD]|NV|NB|GETTING_DATA|#+)$/u;
/** What Google Sheets exports for a formula that is still fetching its data. */
const STILL_LOADING =
  /^(loading|wird geladen|chargement( en cours)?|cargando|laden|caricamento( in corso)?) ?(\.{3}|…)$/i;

const IF_DOWNLOADED = "Export the list as CSV or .xlsx. If this was downloaded, check the address and the login.";
const SAVE_AS = 'Open it in Excel, and save it as .xlsx with no password, or as "CSV UTF-8".';

/** What else arrives under the name of a spreadsheet, by how it starts. */
const OTHER_FORMATS = [
  { start: /^\xd0\xcf.\xe0/, kind: "an old .xls workbook, or one with a password", remedy: SAVE_AS },
  { start: /^.\x8b/s, kind: "a compressed file (.gz)", remedy: "Unpack it, and use the file that is inside." },
  { start: /^%PDF-/, kind: "a PDF document", remedy: "Export the list as CSV or .xlsx." },
  {
    start: /^(\xef\xbb\xbf)?\s*<(!doctype|!--|\?xml|(html|head|body|meta|script|title|form|div|table)\b)/i,
    kind: "a web page, such as a sign-in page, or an XML file, and not a spreadsheet",
    remedy: IF_DOWNLOADED,
  },
  { start: /^(\xef\xbb\xbf)?\s*(\{\s*["}]|\[\s*["{[\]])/, kind: "JSON, and not a spreadsheet", remedy: IF_DOWNLOADED },
];

function cleanRow(row: SheetRow, width: number, tab: string | undefined): void {
  row.cells = unfoldRow(row, width).map((cell, column) => {
    const text = cleanCell(cell);
    if (!ERROR_VALUE.test(text) && !STILL_LOADING.test(text)) return text;
    row.unreadable = (row.unreadable ?? new Map()).set(column, defectProblem(errorValue(text), row, column, tab));
    return "";
  });
}

/** The kind of file is taken from its first bytes, never from its name. */
export async function readSpreadsheet(bytes: Buffer, file: string, findHeader: HeaderFinder): Promise<Spreadsheet> {
  const firstBytes = bytes.toString("latin1", 0, 4096);
  const other = OTHER_FORMATS.find(({ start }) => start.test(firstBytes));
  if (other) throw new Failure(`this is ${other.kind}`, other.remedy, { file });
  // The workbook libraries are large, so only a workbook loads them.
  const read = firstBytes.startsWith("PK\x03\x04") ? (await import("./xlsx/read.ts")).readXlsx : readCsv;
  const spreadsheet = await read(bytes, file, findHeader);
  for (const { header, rows, tab } of spreadsheet.tables) {
    if (header.cells.length * rows.length > CELL_LIMIT) throw tooManyCells(file);
    header.cells = header.cells.map((cell) => cleanCell(cell).split(/\s+/).join(" "));
    for (const row of rows) cleanRow(row, header.cells.length, tab);
  }
  return spreadsheet;
}
