// A folder of user files with no tenant, and staff lists to import into it.
import { mkdirSync, readdirSync } from "node:fs";
import { strToU8, zipSync } from "fflate";
import { parse } from "yaml";
import { temporaryFolder } from "../../support/process.ts";
import { folderAt } from "../../support/world.ts";

export const TODAY = "2026-12-21";

export function office({ users = {}, config = {} } = {}) {
  const folder = folderAt(temporaryFolder(), "https://api.totango.com/api/v2/scim/services/235");
  mkdirSync(folder.path("users"));
  folder.config(config);
  for (const [name, fields] of Object.entries(users)) folder.user(name, fields);
  const files = () =>
    Object.fromEntries(
      readdirSync(folder.path("users")).map((name) => [name.replace(".yaml", ""), parse(folder.read(`users/${name}`))]),
    );
  return {
    ...folder,
    files,
    /** Who can log in today, going by the files. */
    withAccess: () =>
      Object.entries(files())
        .filter(
          ([, { isActive, startsOn = "", endsOn = "9" }]) => isActive !== false && startsOn <= TODAY && endsOn >= TODAY,
        )
        .map(([name]) => name),
    import(content, flags = "") {
      folder.write("staff.csv", Array.isArray(content) ? content.join("\n") : content);
      return folder.run(`import --csv staff.csv --today ${TODAY} ${flags}`.trim());
    },
    /** Adds the lines that a refusal printed to the config. */
    paste: ({ stderr }) =>
      folder.write("totango.yaml", folder.read("totango.yaml") + /^import:\n( {2}.*\n)+/m.exec(stderr)[0]),
  };
}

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
