// A row's manager, in whichever form the sheet names them.
import type { Values } from "../../../core/edit/user-file.ts";
import { error, type Problem, warning } from "../../../lib/problem.ts";
import type { SheetRow } from "../../../lib/spreadsheet/table.ts";
import { cleanEmail } from "../../../lib/text.ts";
import type { ColumnMap } from "../columns/mapping.ts";
import type { Directory } from "../people/directory.ts";
import type { StaffRecord } from "../people/records.ts";
import { cellOf, type SheetColumn } from "../sheet/sheet.ts";
import { cellError } from "./profile.ts";

/** Everyone whom the text could mean. What has an @ is taken at its word, and checked with the file. */
function lookUp(text: string, directory: Directory): string[] {
  const commonName = /^CN=((?:\\.|[^,\\])+)/i.exec(text)?.[1]?.replace(/\\(.)/g, "$1");
  const name = commonName ?? text;
  const inBrackets = /[(<[]([^()<>[\]]+)[)>\]]$/.exec(name)?.[1];
  if (name.includes("@")) return [cleanEmail(inBrackets?.includes("@") ? inBrackets : name)];
  const ways = [directory.withId(inBrackets ?? name), directory.withName(name)];
  return ways.find((found) => found.length > 0) ?? [];
}

function notFound({ header }: SheetColumn, text: string, found: string[], { place }: SheetRow): Problem {
  const who = found[0] ? "more than one person" : "nobody";
  const message = `${header}: \`${text}\` is ${who} in the sheet or the files, so the manager was left as it is`;
  return warning(message, "Export the manager's email address, or write `managerEmail` by hand.", place);
}

export function readManager(record: StaffRecord, mapping: ColumnMap, directory: Directory): Values {
  const { row, userName, profileProblems: problems } = record;
  const values: Values = {};
  let miss: Problem | undefined;
  for (const column of [...mapping.managerEmail, ...mapping.managerExternalId, ...mapping.manager]) {
    const text = cellOf(row, column);
    const isId = mapping.managerExternalId.includes(column) && !text.includes("@");
    if (!text || (values.managerEmail && !isId)) continue;
    const problem = cellError(text, isId);
    const found = isId ? directory.withId(text) : lookUp(text, directory);
    // The head of a company is often listed as their own manager.
    if (found.join() === userName) return {};
    if (problem) problems.push(error(`${column.header}: ${problem.message}`, problem.remedy, row.place));
    else if (isId) values.managerExternalId = text;
    else if (found.length === 1) values.managerEmail = found[0];
    else miss ??= notFound(column, text, found, row);
  }
  if (miss && Object.keys(values).length === 0) problems.push(miss);
  return values;
}
