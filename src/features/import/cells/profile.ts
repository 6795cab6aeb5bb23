// The cells of a row that describe a person, as opposed to saying who they are or whether they have left.

import type { UserValues } from "../../../core/edit/user-file.ts";
import type { ImportKey } from "../../../core/model/config.ts";
import { KEY_SPECS, keysWith } from "../../../core/model/keys.ts";
import { wireLicense } from "../../../core/model/license.ts";
import { type FieldValue, sameValue } from "../../../core/model/user.ts";
import { command } from "../../../lib/command-line.ts";
import { removeInvisible } from "../../../lib/invisible.ts";
import { error, type Problem, type ProblemText } from "../../../lib/problem.ts";
import { cleanCell, type SheetRow } from "../../../lib/spreadsheet/table.ts";
import { cleanList, isRecord } from "../../../lib/text.ts";
import type { ColumnMap } from "../columns/mapping.ts";
import type { Fixable, SheetProblem } from "../problems.ts";
import { cellOf, type SheetColumn } from "../sheet/sheet.ts";
import { yesOrNo } from "./status-words.ts";

/** Access, dates and managers have readers of their own. */
const PROFILE_KEYS = keysWith({ inSheet: true }).filter(
  (key) => KEY_SPECS[key].kind !== "date" && !/^(userName|isActive|manager.*)$/.test(key),
);

/** With a severity, the value is left out and the rest goes on. */
type CellProblem = ProblemText & Fixable & Partial<Pick<Problem, "severity">>;

/** What the repository knows already. */
export interface KnownValues {
  teams: ReadonlySet<string>;
  licenses: string[];
}

/** The one licence of Totango's whose value in the API is not known. */
const isViewer = (license: string) => /^viewer$/i.test(license);

/** Saved in an encoding that lacks its letters, as in N??ez, or read in the wrong one, as in NÃºÃ±ez. */
function isGarbled(key: ImportKey, text: string): boolean {
  return /\ufffd|[ÃÂ][\u0080-\u00bf]|â€/.test(text) || (key.endsWith("Name") ? /\?/ : /\?[?\p{L}]/u).test(text);
}

function readList(key: ImportKey, text: string, known: KnownValues): string[] | CellProblem {
  if (key === "teams" && known.teams.has(text)) return [text];
  // Where semicolons separate the items, a comma is part of a name.
  const items = cleanList(
    text.split(/[;|\n]/.test(text) ? /[;|\n]/ : ",").map((item) => cleanCell(removeInvisible(item))),
  );
  if (key !== "license" || !items.some((item) => isViewer(item) && !wireLicense(item, known.licenses))) return items;
  return {
    severity: "warning",
    message: "Totango's value for the Viewer licence is not known, so `license` was left out",
    remedy: `Give it to them in Totango. Then ${command("import --dry-run")} shows the value to add to policy.licenses.`,
  };
}

function readCell(key: ImportKey, text: string, { header }: SheetColumn, known: KnownValues): FieldValue | CellProblem {
  const { kind } = KEY_SPECS[key];
  if (isGarbled(key, text)) {
    const remedy = 'Export the sheet again, as "CSV UTF-8" or .xlsx.';
    return { severity: "warning", message: `\`${text}\` has lost some of its letters, and was left out`, remedy };
  }
  if (kind === "list") return readList(key, text, known);
  if (text.includes("\n"))
    return { message: "the cell holds a line break", remedy: "Remove it, and check the quotes around it." };
  if (key === "title" && /^(mr|mrs|ms|miss|mx|dr|herr|frau|mme)\.?$/i.test(text)) {
    const remedy = "List this column in import.ignoreColumns.";
    return { message: `\`${text}\` is a form of address, not a job title`, remedy, fix: { ignoreColumns: [header] } };
  }
  if (kind !== "boolean") return removeInvisible(kind === "text" ? text.replaceAll("\u00a0", " ") : text);
  return (
    yesOrNo(text) ?? { message: `\`${text}\` is neither a yes nor a no`, remedy: "Write yes or no, or leave it empty." }
  );
}

export function disagreement(a: SheetColumn, b: SheetColumn, { place }: SheetRow): Problem {
  return error(
    `the columns ${a.header} and ${b.header} disagree`,
    "Make them agree, or name the one that counts in import.columns.",
    place,
  );
}

/** An empty cell gives no value. */
export function readProfile(
  row: SheetRow,
  mapping: ColumnMap,
  known: KnownValues,
  problems: SheetProblem[],
): UserValues {
  const values: UserValues = {};
  for (const key of PROFILE_KEYS) {
    for (const column of mapping[key]) {
      // Null is also a family name.
      const text = key === "familyName" && row.cells[column.index] === "NULL" ? "NULL" : cellOf(row, column);
      if (!text) continue;
      const value = readCell(key, text, column, known);
      if (isRecord(value)) {
        const { message, ...problem } = value as CellProblem;
        problems.push({ severity: "error", ...row.place, message: `${column.header}: ${message}`, ...problem });
      } else if (values[key] !== undefined && !sameValue(values[key], value as FieldValue)) {
        problems.push(disagreement(mapping[key][0] ?? column, column, row));
      } else if (String(value) !== "") values[key] = value as FieldValue;
    }
  }
  // Beside Surname alone, "Ana Núñez" gives the given name away.
  const { givenName, familyName, displayName } = values;
  if (!givenName && !mapping.givenName[0] && familyName && String(displayName).endsWith(` ${familyName}`)) {
    values.givenName = String(displayName).slice(0, -String(familyName).length).trim();
  }
  return values;
}
