// The values in one row of a spreadsheet.
import { parseBoolean } from "../input/coerce.ts";
import { parseDate } from "../input/dates.ts";
import { type Complaint, error, isError, type Problem, warning } from "../model/problem.ts";
import { cleanEmail, cleanList, cleanText, isRecord } from "../model/text.ts";
import { type FieldValue, sameValue } from "../model/user.ts";
import type { Key, Values } from "../roster/write.ts";
import type { Row, Sheet } from "./sheet.ts";

const ACTIVE = /^(1|active|enabled|employed|current)$/i;
const INACTIVE = /^(0|inactive|disabled|deactivated|terminated|suspended|former|left)$/i;

/** Takes off what spreadsheets put around a value to keep it text. */
function unwrap(cell: string): string {
  return cleanText(
    cell
      .trim()
      .replace(/^="(.*)"$/s, "$1")
      .replace(/^'(?=[=+\-@]|\d+$)/, ""),
  );
}

function readFlag(key: Key, text: string): boolean | Complaint {
  const isStatus = key === "isActive" || /^[01]$/.test(text);
  if (isStatus && (ACTIVE.test(text) || INACTIVE.test(text))) return ACTIVE.test(text);
  const remedy =
    key === "isActive" ? "Write Active or Inactive, or leave it empty." : "Write yes or no, or leave it empty.";
  return parseBoolean(text) ?? { message: `\`${text}\` is neither a yes nor a no`, remedy };
}

function readCell(key: Key, text: string, knownTeams: ReadonlySet<string>): FieldValue | Complaint {
  if (/^#(N\/A|REF!|VALUE!|NAME\?|DIV\/0!|#+)$/.test(text)) {
    return { message: `\`${text}\` is a spreadsheet error, not a value`, remedy: "Correct the cell, or empty it." };
  }
  if (key === "teams" && knownTeams.has(text)) return [text];
  if (key === "teams" || key === "license") {
    // Where semicolons part the items, a comma is part of a name.
    return cleanList(text.split(/[;|\n]/.test(text) ? /[;|\n]/ : ",").map(unwrap));
  }
  if (text.includes("\n"))
    return { message: "the cell holds a line break", remedy: "Remove it, and check the quotes around it." };
  if (key === "title" && /^(mr|mrs|ms|miss|mx|dr)\.?$/i.test(text)) {
    return { message: `\`${text}\` is a form of address, not a job title`, remedy: "Rename or remove this column." };
  }
  if (key === "isActive" || key === "isAdmin") return readFlag(key, text);
  if (key === "startsOn" || key === "endsOn") return parseDate(text);
  if (/externalId/i.test(key) && /^\d([.,]\d+)?E\+\d+$/i.test(text)) {
    return {
      message: `\`${text}\` is a number that the spreadsheet has rounded`,
      remedy: "Format the column as text, and export again.",
    };
  }
  return key === "userName" || key === "managerEmail" ? cleanEmail(text) : text;
}

function shapeProblems({ cells, place }: Row, { headers, delimiter, rows }: Sheet): Problem[] {
  const size = `this row has ${cells.length} cells, and the header has ${headers.length}`;
  if (cells.slice(headers.length).some((cell) => cell.trim())) {
    return [error(size, "Put quotes around a value that holds a comma or semicolon.", place)];
  }
  const laterLines = cells.flatMap((cell) => cell.split("\n").slice(1));
  if (
    laterLines.some(
      (line) => line.includes(delimiter) && line.split(delimiter).some((part) => /^\s*\S+@\S+\s*$/.test(part)),
    )
  ) {
    return [error('a quote (") in this row swallows the rows after it', "Close the quote within its cell.", place)];
  }
  const isOdd =
    cells.length < headers.length && [rows[0], rows.at(-1)].some((row) => row?.cells.length === headers.length);
  return isOdd ? [warning(size, "Check that no cell is missing from its middle.", place)] : [];
}

/** What exports write for "nothing". Null is also a family name. */
function isPlaceholder(key: Key, text: string): boolean {
  return /^(-+|–|n\/a)$/i.test(text) || (text === "NULL" && key !== "familyName");
}

/** An empty cell gives no value. */
export function readRow({ cells, place }: Row, sheet: Sheet, knownTeams: ReadonlySet<string>) {
  const { headers, keys } = sheet;
  const values: Values = {};
  const problems: Problem[] = [];
  const complain = (message: string, remedy?: string) => problems.push(error(message, remedy, place));
  problems.push(...shapeProblems({ cells, place }, sheet));
  if (problems.some(isError)) return { values, problems };
  for (const [index, key] of keys.entries()) {
    const text = key && unwrap(cells[index] ?? "");
    if (!key || !text || isPlaceholder(key, text)) continue;
    const value = readCell(key, text, knownTeams);
    if (isRecord(value)) complain(`${headers[index]}: ${value.message}`, value.remedy as string);
    else if (values[key] !== undefined && !sameValue(values[key], value as FieldValue)) {
      complain(
        `the columns ${headers[keys.indexOf(key)]} and ${headers[index]} disagree`,
        "Make them agree, or remove one.",
      );
    } else if (String(value) !== "") values[key] = value as FieldValue;
  }
  if (!values.userName && !problems.some(isError))
    complain("this row has no email address", "Fill it in, or remove the row.");
  return { values, problems };
}
