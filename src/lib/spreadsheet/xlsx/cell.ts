// What Excel shows in a cell. A date is the one exception: it comes as YYYY-MM-DD, which cannot be misread.
import { format, isDateFormat, isValidFormat } from "numfmt";
import { type CellDefect, errorValue } from "../table.ts";
import type { RichText, Workbook } from "./workbook.ts";

/** A cell as the file stores it. */
export interface StoredCell {
  type: string;
  style: number;
  value?: string;
  /** Text that stands in the cell itself. Some writers give `value` as well. */
  inline?: RichText;
  hasFormula: boolean;
}

/** The days from Excel's usual day zero to that of the 1904 system. */
export const DAYS_TO_1904 = 1462;
/** 31 December 9999. */
const LAST_DAY = 2_958_465;
/** Excel keeps 15 digits of a number. */
const FIRST_ROUNDED = 1e15;
/** Excel's own limit. */
const LONGEST_FORMAT = 255;
const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const BOOLEANS = new Map(Object.entries({ 1: "TRUE", true: "TRUE", 0: "FALSE", false: "FALSE" }));

const SAVE_AGAIN = "Open the workbook in Excel, check that cell, and save it again.";
const DAMAGED: CellDefect = { cause: "the value cannot be read", remedy: SAVE_AGAIN };
const UNKNOWN_FORMAT: CellDefect = { cause: "the number format cannot be read", remedy: SAVE_AGAIN };
const NO_SUCH_DATE: CellDefect = { cause: "Excel cannot show this date, only #####", remedy: "Correct the date." };
const HIDDEN_VALUE: CellDefect = {
  cause: "the number format hides the value",
  remedy: "Give the cell the format General, or empty it.",
};
const STRUCK_OUT: CellDefect = {
  cause: "the text is struck out, which may mean that it no longer holds",
  remedy: "Delete what no longer holds, or take the line off. To say that someone has left, use a Status column.",
};
export const NOT_CALCULATED: CellDefect = {
  cause: "the formula was never calculated, so it has no value",
  remedy: "Open the workbook in Excel and save it, or export values in place of formulas.",
};

/** XML cannot hold every character, so Excel writes some as `_x000D_`. */
function unescapeText(text: string): string {
  const plain = text.replace(/_x([\da-f]{4})_/gi, (_, code) => String.fromCharCode(Number.parseInt(code, 16)));
  return plain.replace(/\r\n?/g, "\n");
}

function kindOfFormat(pattern: string | undefined) {
  if (pattern === undefined || pattern.length > LONGEST_FORMAT) return "unknown";
  if (/^(general|@)$/i.test(pattern)) return "general";
  if (!isValidFormat(pattern)) return "unknown";
  return isDateFormat(pattern) ? "date" : "custom";
}

function formatted(pattern: string, value: string | number): string | CellDefect {
  const text = format(pattern, value, { nbsp: false }).trim();
  if (text) return text;
  // Many sheets hide their zeros, but a zero under Active still means no.
  return value === 0 ? "0" : HIDDEN_VALUE;
}

function showDate(serial: number, { isDate1904 }: Workbook): string | CellDefect {
  const days = serial + (isDate1904 ? DAYS_TO_1904 : 0);
  return serial >= 0 && days < LAST_DAY + 1 ? format("yyyy-mm-dd", days) : NO_SUCH_DATE;
}

/** To the 15 digits that Excel keeps. A narrow column shortens a long number, but its digits are all there. */
const showGeneral = (number: number) => String(Number.isInteger(number) ? number : Number(number.toPrecision(15)));

function showNumber(value: string, pattern: string | undefined, workbook: Workbook): string | CellDefect {
  const number = Number(value);
  if (!NUMBER.test(value) || !Number.isFinite(number)) return DAMAGED;
  const kind = kindOfFormat(pattern);
  if (pattern === undefined || kind === "unknown") return UNKNOWN_FORMAT;
  if (kind === "date") return showDate(number, workbook);
  // Its last digits are lost, and no format may make it look exact.
  if (Math.abs(number) >= FIRST_ROUNDED) return format("0.00000000000000E+00", number);
  return kind === "general" ? showGeneral(number) : formatted(pattern, number);
}

function showText(stored: string | undefined, pattern: string | undefined): string | CellDefect {
  if (stored === undefined) return DAMAGED;
  const text = unescapeText(stored);
  return pattern && kindOfFormat(pattern) === "custom" && text.trim() ? formatted(pattern, text) : text;
}

function showValue({ type, style, value, hasFormula }: StoredCell, workbook: Workbook): string | CellDefect {
  if (type === "e") return errorValue(value?.trim() || "#");
  const isText = type === "str" || type === "inlineStr";
  if (value === undefined || (!isText && value.trim() === "")) return hasFormula ? NOT_CALCULATED : "";
  const pattern = workbook.styles[style]?.format ?? (style === 0 ? "General" : undefined);
  if (isText) return showText(value, pattern);
  switch (type) {
    case "n":
      return showNumber(value.trim(), pattern, workbook);
    case "s":
      return showText(workbook.strings[Number(value)]?.text, pattern);
    case "b":
      return BOOLEANS.get(value.trim().toLowerCase()) ?? DAMAGED;
    case "d":
      // Without a zone it is a time on the wall, so the machine's zone must play no part.
      return value.trim().replace(/T[\d:.]*$/, "");
    default:
      return DAMAGED;
  }
}

export function showCell(cell: StoredCell, workbook: Workbook): string | CellDefect {
  const { type, style, value, inline } = cell;
  const isInline = inline && (type === "inlineStr" || value === undefined);
  const shown = showValue(isInline ? { ...cell, value: inline.text } : cell, workbook);
  const rich = type === "s" ? workbook.strings[Number(value)] : inline;
  const isStruck = rich?.isStruck || workbook.styles[style]?.isStruck;
  return isStruck && typeof shown === "string" && shown.trim() ? STRUCK_OUT : shown;
}
