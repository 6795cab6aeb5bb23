// A row's manager, in whichever form the sheet names them.
import type { Values } from "../../core/edit/user-file.ts";
import { error, type Problem, warning } from "../../lib/problem.ts";
import type { SheetRow } from "../../lib/spreadsheet/table.ts";
import { cleanEmail } from "../../lib/text.ts";
import { cellFault } from "./cells.ts";
import type { Layout } from "./columns.ts";
import type { Directory } from "./directory.ts";
import { cellOf } from "./sheet.ts";

/** Everyone whom the text could mean. What has an @ is taken at its word, and checked with the file. */
function lookUp(text: string, directory: Directory): string[] {
  const commonName = /^CN=((?:\\.|[^,\\])+)/i.exec(text)?.[1]?.replace(/\\(.)/g, "$1");
  const name = commonName ?? text;
  const inBrackets = /[(<[]([^()<>[\]]+)[)>\]]$/.exec(name)?.[1];
  if (name.includes("@")) return [cleanEmail(inBrackets?.includes("@") ? inBrackets : name)];
  const ways = [directory.withId(inBrackets ?? name), directory.withName(name)];
  return ways.find((found) => found.length > 0) ?? [];
}

export function readManager(
  row: SheetRow,
  userName: string,
  layout: Layout,
  directory: Directory,
  problems: Problem[],
): Values {
  const values: Values = {};
  const misses: Problem[] = [];
  for (const column of [...layout.managerEmail, ...layout.managerExternalId, ...layout.manager]) {
    const text = cellOf(row, column);
    const isId = layout.managerExternalId.includes(column) && !text.includes("@");
    if (!text || (values.managerEmail && !isId)) continue;
    const fault = cellFault(text, isId);
    const [found, another] = isId ? directory.withId(text) : lookUp(text, directory);
    // The head of a company is often listed as their own manager.
    if (found === userName && !another) return {};
    if (fault) problems.push(error(`${column.header}: ${fault.message}`, fault.remedy, row.place));
    else if (isId) values.managerExternalId = text;
    else if (found && !another) values.managerEmail = found;
    else {
      const who = found ? "more than one person" : "nobody";
      const message = `${column.header}: \`${text}\` is ${who} in the sheet or the files, so the manager was left as it is`;
      misses.push(warning(message, "Export the manager's email address, or write `managerEmail` by hand.", row.place));
    }
  }
  if (!values.managerEmail && !values.managerExternalId) problems.push(...misses.slice(0, 1));
  return values;
}
