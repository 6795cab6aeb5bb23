// The cells of a row that describe a person, as opposed to saying who they are or whether they have left.
import type { Values } from "../../core/edit/user-file.ts";
import { type FieldValue, PROFILE_FIELDS, sameValue } from "../../core/model/user.ts";
import { error, type Problem, type ProblemText } from "../../lib/problem.ts";
import { cleanCell, type SheetRow } from "../../lib/spreadsheet/table.ts";
import { cleanList, isRecord, wireLicense } from "../../lib/text.ts";
import type { Layout } from "./columns.ts";
import type { Fixable, SheetProblem } from "./refusal.ts";
import { type Column, cellOf } from "./sheet.ts";
import { yesOrNo } from "./statuses.ts";

type Key = Exclude<(typeof PROFILE_FIELDS)[number], `manager${string}`> | "role";

const KEYS = [...PROFILE_FIELDS.filter((field) => !field.startsWith("manager")), "role"] as Key[];

/** With a severity, the value is left out and the rest goes on. */
type Fault = ProblemText & Fixable & Partial<Pick<Problem, "severity">>;

/** What the repository knows already. */
export interface Known {
  teams: ReadonlySet<string>;
  licenses: string[];
}

/** The one licence of Totango's whose value in the API is not known. */
const isViewer = (license: string) => /^viewer$/i.test(license);

/** A fault that a cell can have whatever its column. */
export function cellFault(text: string, isId: boolean): ProblemText | undefined {
  if (/^#(N\/A|REF!|VALUE!|NAME\?|DIV\/0!|NUM!|NULL!|#+)$/.test(text)) {
    return { message: `\`${text}\` is a spreadsheet error, not a value`, remedy: "Correct the cell, or empty it." };
  }
  if (!isId || !/^\d([.,]\d+)?E\+\d+$/i.test(text)) return undefined;
  return {
    message: `\`${text}\` is a number that the spreadsheet has rounded`,
    remedy: "Format the column as text, and export again.",
  };
}

/** Saved in an encoding that lacks its letters, as in N??ez, or read in the wrong one, as in NÃºÃ±ez. */
function isGarbled(key: Key, text: string): boolean {
  return /\ufffd|[ÃÂ][\u0080-\u00bf]|â€/.test(text) || (key.endsWith("Name") ? /\?/ : /\?[?\p{L}]/u).test(text);
}

function readList(key: "teams" | "license", text: string, known: Known): string[] | Fault {
  if (key === "teams" && known.teams.has(text)) return [text];
  // Where semicolons part the items, a comma is part of a name.
  const items = cleanList(text.split(/[;|\n]/.test(text) ? /[;|\n]/ : ",").map(cleanCell));
  if (key === "teams" || !items.some((item) => isViewer(item) && !wireLicense(item, known.licenses))) return items;
  return {
    severity: "warning",
    message: "Totango's value for the Viewer licence is not known, so `license` was left out",
    remedy: "Give it to them in Totango. `import` without --csv shows its value, for policy.licenses.",
  };
}

function readCell(key: Key, text: string, { header }: Column, known: Known): FieldValue | Fault {
  const fault = cellFault(text, key === "externalId");
  if (fault) return fault;
  if (isGarbled(key, text)) {
    const remedy = 'Export the sheet again, as "CSV UTF-8" or .xlsx.';
    return { severity: "warning", message: `\`${text}\` has lost some of its letters, and was left out`, remedy };
  }
  if (key === "teams" || key === "license") return readList(key, text, known);
  if (text.includes("\n"))
    return { message: "the cell holds a line break", remedy: "Remove it, and check the quotes around it." };
  if (key === "title" && /^(mr|mrs|ms|miss|mx|dr|herr|frau|mme)\.?$/i.test(text)) {
    const remedy = "List this column in import.ignoreColumns.";
    return { message: `\`${text}\` is a form of address, not a job title`, remedy, fix: { ignoreColumns: [header] } };
  }
  if (key !== "isAdmin") return key === "title" || key.endsWith("Name") ? text.replaceAll("\u00a0", " ") : text;
  return (
    yesOrNo(text) ?? { message: `\`${text}\` is neither a yes nor a no`, remedy: "Write yes or no, or leave it empty." }
  );
}

export function disagreement(a: Column, b: Column, { place }: SheetRow): Problem {
  return error(
    `the columns ${a.header} and ${b.header} disagree`,
    "Make them agree, or name the one that counts in import.columns.",
    place,
  );
}

/** An empty cell gives no value. */
export function readProfile(row: SheetRow, layout: Layout, known: Known, problems: SheetProblem[]): Values {
  const values: Values = {};
  for (const key of KEYS) {
    for (const column of layout[key]) {
      // Null is also a family name.
      const text = key === "familyName" && row.cells[column.index] === "NULL" ? "NULL" : cellOf(row, column);
      if (!text) continue;
      const value = readCell(key, text, column, known);
      if (isRecord(value)) {
        const { message, ...fault } = value as Fault;
        problems.push({ severity: "error", ...row.place, message: `${column.header}: ${message}`, ...fault });
      } else if (values[key] !== undefined && !sameValue(values[key], value as FieldValue)) {
        problems.push(disagreement(layout[key][0] ?? column, column, row));
      } else if (String(value) !== "") values[key] = value as FieldValue;
    }
  }
  // Beside Surname alone, "Ana Núñez" gives the given name away.
  const { givenName, familyName, displayName } = values;
  if (!givenName && !layout.givenName[0] && familyName && String(displayName).endsWith(` ${familyName}`)) {
    values.givenName = String(displayName).slice(0, -String(familyName).length).trim();
  }
  return values;
}
