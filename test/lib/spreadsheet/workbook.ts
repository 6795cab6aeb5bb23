// Builds .xlsx files for tests.
import { strToU8, zipSync } from "fflate";

const escaped = (text) => text.replace(/[&<]/g, (mark) => `&#${mark.charCodeAt(0)};`);

export function rowsXml(rows) {
  const cell = (text, place) => {
    if (text.startsWith("#N/A")) return `<c r="${place}" t="e"><v>${text}</v></c>`;
    return text && `<c r="${place}" t="inlineStr"><is><t>${escaped(text)}</t></is></c>`;
  };
  const row = (cells, index) => cells.map((text, at) => cell(text, `${String.fromCharCode(65 + at)}${index + 1}`));
  return rows.map((cells, index) => `<row r="${index + 1}">${row(cells, index).join("")}</row>`).join("");
}

/** An .xlsx file, from the XML of each tab's rows by the tab's name. */
export function workbook(tabs) {
  const each = (write) => Object.keys(tabs).map(write).join("");
  const type = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/worksheet";
  const parts = {
    "xl/workbook.xml": `<workbook><sheets>${each((name, at) => `<sheet name="${name}" sheetId="${at + 1}" r:id="r${at}"/>`)}</sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships>${each((_, at) => `<Relationship Id="r${at}" Type="${type}" Target="worksheets/sheet${at}.xml"/>`)}</Relationships>`,
  };
  for (const [at, rows] of Object.values(tabs).entries()) {
    parts[`xl/worksheets/sheet${at}.xml`] = `<worksheet><sheetData>${rows}</sheetData></worksheet>`;
  }
  return Buffer.from(zipSync(Object.fromEntries(Object.entries(parts).map(([name, xml]) => [name, strToU8(xml)]))));
}
