import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { strToU8, zipSync } from "fflate";
import { CLI, newFolder, runNode, sideBySide, sizeOf } from "./measure.ts";
import { report } from "./tables.ts";

const HEADERS = ["Employee ID", "Work Email", "First Name", "Last Name", "Job Title", "Status", "Hire Date", "Salary"];
const HIRE_DATE = HEADERS.indexOf("Hire Date");
const RELATIONSHIPS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

function staff(size: number): (string | number)[][] {
  const person = (n: number) => {
    const status = n % 20 === 0 ? "Terminated" : "Active";
    return [
      n,
      `person${n}@example.com`,
      `Given${n}`,
      `Family${n}`,
      `Title ${n % 40}`,
      status,
      43_000 + (n % 2000),
      60_000 + n,
    ];
  };
  return [HEADERS, ...Array.from({ length: size }, (_, index) => person(index + 1))];
}

/** As Excel saves it: text in a shared table, and dates as numbers with a format. */
function workbookOf(rows: (string | number)[][]): Uint8Array {
  const strings = new Map<string, number>();
  const cell = (value: string | number, column: number, line: number) => {
    const place = `r="${String.fromCharCode(65 + column)}${line}"`;
    if (typeof value === "number") return `<c ${place} s="${Number(column === HIRE_DATE)}"><v>${value}</v></c>`;
    if (!strings.has(value)) strings.set(value, strings.size);
    return `<c ${place} t="s"><v>${strings.get(value)}</v></c>`;
  };
  const row = (values: (string | number)[], index: number) =>
    `<row r="${index + 1}">${values.map((value, column) => cell(value, column, index + 1)).join("")}</row>`;
  const link = (type: string, target: string) =>
    `<Relationship Id="${type}" Type="${RELATIONSHIPS}/${type}" Target="${target}"/>`;
  const links = [
    link("worksheet", "worksheets/sheet1.xml"),
    link("styles", "styles.xml"),
    link("sharedStrings", "sharedStrings.xml"),
  ];
  const parts = {
    "xl/workbook.xml": `<workbook><sheets><sheet name="Staff" sheetId="1" r:id="worksheet"/></sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships>${links.join("")}</Relationships>`,
    "xl/styles.xml": `<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>`,
    "xl/worksheets/sheet1.xml": `<worksheet><sheetData>${rows.map(row).join("")}</sheetData></worksheet>`,
    "xl/sharedStrings.xml": `<sst>${[...strings.keys()].map((text) => `<si><t>${text}</t></si>`).join("")}</sst>`,
  };
  return zipSync(Object.fromEntries(Object.entries(parts).map(([name, xml]) => [name, strToU8(xml)])));
}

/** A dry run, so that each round starts with no files, and the disk's speed plays no part. */
function importWorkbook(size: number) {
  const folder = newFolder();
  writeFileSync(join(folder, "staff.xlsx"), workbookOf(staff(sizeOf(size))));
  return () => runNode([CLI, "import", "--csv", "staff.xlsx", "--dry-run"], folder);
}

export async function benchImport(): Promise<void> {
  const cases = { "5,000 rows": importWorkbook(5000), "50,000 rows": importWorkbook(50_000) };
  const { "5,000 rows": small, "50,000 rows": large } = await sideBySide(cases, 3, { "50,000 rows": 1 });
  report("Time, 50,000 / 5,000 rows", large.seconds / small.seconds, { atMost: 12 });
  report("Memory, 50,000 / 5,000 rows", large.mebibytes / small.mebibytes, { atMost: 12 });
}
