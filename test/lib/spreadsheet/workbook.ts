// Builds .xlsx files for tests.
import { strToU8, zipSync } from "fflate";

const RELATIONSHIPS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

const escaped = (text) => text.replace(/[&<"]/g, (mark) => `&#${mark.charCodeAt(0)};`);

/** A cell is text, a number, or XML from the end of its `<c r="…"` on, such as `><f>A1</f>`. */
export function rowsXml(rows) {
  const cell = (value, place) => {
    if (typeof value === "number") return `<c r="${place}"><v>${value}</v></c>`;
    if (/^(>|[st]=")/.test(value)) return `<c r="${place}" ${value}</c>`;
    return value && `<c r="${place}" t="inlineStr"><is><t>${escaped(value)}</t></is></c>`;
  };
  const row = (cells, index) => cells.map((value, at) => cell(value, `${String.fromCharCode(65 + at)}${index + 1}`));
  return rows.map((cells, index) => `<row r="${index + 1}">${row(cells, index).join("")}</row>`).join("");
}

/**
 * The XML parts of a workbook, from the XML of each tab's rows by the tab's name. `formats` are the number formats of
 * the styles from 1 on, each a pattern or the id of a built-in one.
 */
export function workbookParts(tabs, { formats = [], strings = [], merges = [], hidden = [], settings = "" } = {}) {
  const each = (write) => Object.keys(tabs).map(write).join("");
  const sheet = (name, at) =>
    `<sheet name="${name}" state="${hidden.includes(name) ? "hidden" : "visible"}" sheetId="${at + 1}" r:id="r${at}"/>`;
  const link = (_, at) =>
    `<Relationship Id="r${at}" Type="${RELATIONSHIPS}/worksheet" Target="worksheets/sheet${at}.xml"/>`;
  const idOf = (format, at) => (typeof format === "number" ? format : 200 + at);
  const custom = formats.map((format, at) =>
    typeof format === "string" ? `<numFmt numFmtId="${200 + at}" formatCode="${escaped(format)}"/>` : "",
  );
  const styles = [0, ...formats.map(idOf)].map((id) => `<xf numFmtId="${id}"/>`);
  const parts = {
    "xl/workbook.xml": `<workbook><sheets>${each(sheet)}</sheets>${settings}</workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships>${each(link)}</Relationships>`,
    "xl/styles.xml": `<styleSheet><numFmts>${custom.join("")}</numFmts><cellXfs>${styles.join("")}</cellXfs></styleSheet>`,
    "xl/sharedStrings.xml": `<sst>${strings.map((xml) => `<si>${xml}</si>`).join("")}</sst>`,
  };
  const merged = `<mergeCells>${merges.map((range) => `<mergeCell ref="${range}"/>`).join("")}</mergeCells>`;
  for (const [at, rows] of Object.values(tabs).entries()) {
    parts[`xl/worksheets/sheet${at}.xml`] = `<worksheet><sheetData>${rows}</sheetData>${merged}</worksheet>`;
  }
  return parts;
}

export function zip(parts, level = 6) {
  const files = Object.entries(parts).map(([name, xml]) => [name, typeof xml === "string" ? strToU8(xml) : xml]);
  return Buffer.from(zipSync(Object.fromEntries(files), { level, mtime: "2026-01-01" }));
}

export const workbook = (tabs, options?) => zip(workbookParts(tabs, options));
