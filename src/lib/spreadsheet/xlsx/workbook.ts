// The parts that all tabs share: the list of tabs, the strings and the number formats.
import { posix } from "node:path";
import { getFormatFromId } from "numfmt";
import { type Archive, hasPart, isTrue, readXml } from "./archive.ts";

interface WorkbookTab {
  name: string;
  path: string;
  isHidden: boolean;
}

export interface Workbook {
  /** Without charts and macros. */
  tabs: WorkbookTab[];
  strings: string[];
  /** The number format of each style. Undefined where the file does not say what it is. */
  formats: (string | undefined)[];
  /** Its dates count from 1904, as on an old Mac, and not from 1900. */
  isDate1904: boolean;
  /** It asks Excel to calculate its formulas, as a program does that cannot calculate them itself. */
  asksToCalculate: boolean;
}

interface Relationship {
  id?: string;
  type: string;
  path: string;
}

/** The parts that one part refers to. */
function readRelationships(archive: Archive, owner: string): Relationship[] {
  const folder = posix.dirname(owner);
  const path = posix.join(folder, "_rels", `${posix.basename(owner)}.rels`);
  const relationships: Relationship[] = [];
  if (!hasPart(archive, path)) return relationships;
  readXml(archive, path, {
    open(name, { Id: id, Type = "", Target = "" }) {
      if (name === "Relationship")
        relationships.push({ id, type: posix.basename(Type), path: posix.resolve("/", folder, Target) });
    },
  });
  return relationships;
}

/** Whether this is a piece of a cell's text. The alternative, under `rPh`, is a guide to its pronunciation. */
export const isCellText = (name: string, parent: string | undefined) => name === "t" && parent !== "rPh";

function readStrings(archive: Archive, path: string): string[] {
  const strings: string[] = [];
  let pieces = "";
  readXml(archive, path, {
    close(name, text, parent) {
      if (isCellText(name, parent)) pieces += text;
      if (name !== "si") return;
      strings.push(pieces);
      pieces = "";
    },
  });
  return strings;
}

/** Excel has formats of its own up to this id. A workbook must spell out any other. */
const LAST_BUILT_IN_FORMAT = 81;

function readFormats(archive: Archive, path: string): Workbook["formats"] {
  const custom = new Map<number, string | undefined>();
  const ids: number[] = [];
  readXml(archive, path, {
    open(name, { numFmtId = "0", formatCode }, parent) {
      if (name === "numFmt" && parent === "numFmts") custom.set(Number(numFmtId), formatCode || "General");
      if (name === "xf" && parent === "cellXfs") ids.push(Number(numFmtId));
    },
  });
  return ids.map((id) => custom.get(id) ?? (id <= LAST_BUILT_IN_FORMAT ? getFormatFromId(id) : undefined));
}

export function readWorkbook(archive: Archive): Workbook {
  const pathIn = (relationships: Relationship[], type: string, usual: string) =>
    relationships.find((relationship) => relationship.type === type)?.path ?? usual;
  const path = pathIn(readRelationships(archive, ""), "officeDocument", "xl/workbook.xml");
  const parts = readRelationships(archive, path);
  const partsById = new Map(parts.map((part) => [part.id, part]));
  const workbook: Workbook = { tabs: [], strings: [], formats: [], isDate1904: false, asksToCalculate: false };

  readXml(archive, path, {
    open(name, attributes, parent) {
      if (name === "workbookPr") workbook.isDate1904 ||= isTrue(attributes.date1904);
      if (name === "calcPr") workbook.asksToCalculate = isTrue(attributes.fullCalcOnLoad);
      if (name !== "sheet" || parent !== "sheets") return;
      const part = partsById.get(Object.entries(attributes).find(([key]) => key.endsWith(":id"))?.[1]);
      if (!part) throw new Error("one of its tabs is missing");
      const isHidden = attributes.state === "hidden" || attributes.state === "veryHidden";
      if (part.type === "worksheet") workbook.tabs.push({ name: attributes.name ?? "", path: part.path, isHidden });
    },
  });
  const stringsPath = pathIn(parts, "sharedStrings", "xl/sharedStrings.xml");
  if (hasPart(archive, stringsPath)) workbook.strings = readStrings(archive, stringsPath);
  const stylesPath = pathIn(parts, "styles", "xl/styles.xml");
  if (hasPart(archive, stylesPath)) workbook.formats = readFormats(archive, stylesPath);
  return workbook;
}
