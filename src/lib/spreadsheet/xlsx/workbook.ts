// The parts that all tabs share: the list of tabs, the strings and the number formats.
import { posix } from "node:path";
import { getFormatFromId } from "numfmt";
import { type Archive, hasPart, isTrue, readXml, type XmlAttributes } from "./archive.ts";

interface WorkbookTab {
  name: string;
  path: string;
  isHidden: boolean;
}

export interface RichText {
  text: string;
  /** Some of it is struck out. */
  isStruck?: boolean;
}

interface CellStyle {
  /** The number format. Missing where the file does not say what it is. */
  format?: string;
  isStruck: boolean;
}

export interface Workbook {
  /** Without charts and macros. */
  tabs: WorkbookTab[];
  strings: RichText[];
  styles: CellStyle[];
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

/** A text comes in pieces. One under `rPh` is only a guide to its pronunciation. */
export function addPiece(rich: RichText, name: string, text: string, parent: string | undefined): void {
  if (name === "t" && parent !== "rPh") rich.text += text;
}

export const strikesOut = (name: string, { val = "true" }: XmlAttributes) => name === "strike" && isTrue(val);

function readStrings(archive: Archive, path: string): RichText[] {
  const strings: RichText[] = [];
  let rich: RichText = { text: "" };
  readXml(archive, path, {
    open(name, attributes) {
      if (strikesOut(name, attributes)) rich.isStruck = true;
    },
    close(name, text, parent) {
      addPiece(rich, name, text, parent);
      if (name !== "si") return;
      strings.push(rich);
      rich = { text: "" };
    },
  });
  return strings;
}

/** Excel has formats of its own up to this id. A workbook must spell out any other. */
const LAST_BUILT_IN_FORMAT = 81;

function readStyles(archive: Archive, path: string): CellStyle[] {
  const custom = new Map<number, string | undefined>();
  const fonts: { isStruck: boolean }[] = [];
  const styles: { id: number; fontId: number }[] = [];
  let font = { isStruck: false };
  readXml(archive, path, {
    open(name, attributes, parent) {
      const { numFmtId = "0", fontId = "0", formatCode } = attributes;
      if (name === "font") font = { isStruck: false };
      // Conditional formats have fonts too, which are not among these.
      if (name === "font" && parent === "fonts") fonts.push(font);
      if (strikesOut(name, attributes)) font.isStruck = true;
      if (name === "numFmt" && parent === "numFmts") custom.set(Number(numFmtId), formatCode || "General");
      if (name === "xf" && parent === "cellXfs") styles.push({ id: Number(numFmtId), fontId: Number(fontId) });
    },
  });
  return styles.map(({ id, fontId }) => ({
    format: custom.get(id) ?? (id <= LAST_BUILT_IN_FORMAT ? getFormatFromId(id) : undefined),
    isStruck: fonts[fontId]?.isStruck ?? false,
  }));
}

export function readWorkbook(archive: Archive): Workbook {
  const pathIn = (relationships: Relationship[], type: string, usual: string) =>
    relationships.find((relationship) => relationship.type === type)?.path ?? usual;
  const path = pathIn(readRelationships(archive, ""), "officeDocument", "xl/workbook.xml");
  const parts = readRelationships(archive, path);
  const partsById = new Map(parts.map((part) => [part.id, part]));
  const workbook: Workbook = { tabs: [], strings: [], styles: [], isDate1904: false, asksToCalculate: false };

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
  if (hasPart(archive, stylesPath)) workbook.styles = readStyles(archive, stylesPath);
  return workbook;
}
