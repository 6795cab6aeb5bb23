// A row's manager, in whichever form the sheet names them.

import type { UserValues } from "../../../core/edit/user-file.ts";
import { removeInvisible } from "../../../lib/invisible.ts";
import { type Problem, warning } from "../../../lib/problem.ts";
import type { SheetRow } from "../../../lib/spreadsheet/table.ts";
import { cleanEmail } from "../../../lib/text.ts";
import { unmappedColumns } from "../columns/mapping.ts";
import { headerWords, isAboutOtherTopic } from "../columns/vocabulary.ts";
import { type Directory, directoryOf } from "../people/directory.ts";
import type { StaffRecord } from "../people/records.ts";
import { cellOf, type SheetColumn } from "../sheet/sheet.ts";
import type { ImportContext } from "../types.ts";

const ID_HEADER = /(id|code|key|badge|login|alias|\bdn|(user|account|distinguished) ?name|. (number|no|nr))$/;
const ROW_NUMBER = /^(row|line|s|sr|serial) \w+$/;

type IdFinder = (id: string) => string[];

/** `Bo Lind (31)` gives 31, and `Bo Lind <bo@example.com>` the address. */
const inBrackets = (text: string) => /[(<[]([^()<>[\]]+)[)>\]]$/.exec(text)?.[1];

/** Columns other than the employee id by which a manager may be named, such as ID or Position Number. */
function otherIdFinders(records: StaffRecord[], context: ImportContext): IdFinder[] {
  const isId = ({ header }: SheetColumn) => {
    const words = headerWords(header.replace("#", " no")).join(" ");
    return ID_HEADER.test(words) && !ROW_NUMBER.test(words) && !isAboutOtherTopic(header);
  };
  const { fullName, otherAddress } = context.mapping;
  return [...unmappedColumns(context), ...fullName, ...otherAddress]
    .filter(isId)
    .map(
      (column) =>
        directoryOf(records.map(({ userName, row }) => ({ userName, id: cellOf(row, column), names: [] }))).withId,
    );
}

/** Those of the finders that know most of a column's values. Numbers of two kinds can agree by chance in a few rows. */
function bestFinders({ values }: SheetColumn, finders: IdFinder[]): IdFinder[] {
  const scores = finders.map((find) => values.filter((text) => find(inBrackets(text) ?? text).length === 1).length);
  return finders.filter((_, index) => scores[index] === Math.max(...scores));
}

/** Everyone whom the text could mean. What has an @ is taken at its word, and checked with the file. */
function lookUp(text: string, finders: IdFinder[], directory: Directory): string[] {
  const commonName = /^CN=((?:\\.|[^,\\])+)/i.exec(text)?.[1]?.replace(/\\(.)/g, "$1");
  const name = commonName ?? text;
  const detail = inBrackets(name);
  if (name.includes("@")) return [cleanEmail(detail?.includes("@") ? detail : name)];
  const byId = new Set(finders.flatMap((find) => [...find(text), ...find(detail ?? name)]));
  return byId.size > 0 ? [...byId] : directory.withName(name);
}

function notFound({ header }: SheetColumn, text: string, found: string[], { place }: SheetRow): Problem {
  const who = found[0] ? "more than one person" : "nobody";
  const message = `${header}: \`${text}\` matches ${who} in the sheet or the files, so the manager was not changed`;
  return warning(message, "Export the manager's email address, or write `managerEmail` by hand.", place);
}

/** `directory` has everyone in the sheet and the files, by name and employee id. */
export function managerReader(records: StaffRecord[], directory: Directory, context: ImportContext) {
  const { managerEmail, managerExternalId, manager } = context.mapping;
  const mapped = [...managerEmail, ...managerExternalId, ...manager];
  const needsIds = mapped.some(({ values }) => values.some((text) => !text.includes("@")));
  const allFinders = [directory.withId, ...(needsIds ? otherIdFinders(records, context) : [])];
  const columns = mapped.map((column) => {
    const finders = needsIds ? bestFinders(column, allFinders) : allFinders;
    const holdsEmployeeIds = managerExternalId.includes(column) && finders.includes(directory.withId);
    return { column, finders, holdsEmployeeIds };
  });

  return ({ row, userName, profileProblems }: StaffRecord): UserValues => {
    const values: UserValues = {};
    let miss: Problem | undefined;
    for (const { column, finders, holdsEmployeeIds } of columns) {
      const text = removeInvisible(cellOf(row, column));
      const isId = holdsEmployeeIds && !text.includes("@");
      if (!text || (values.managerEmail && !isId)) continue;
      const found = isId ? directory.withId(text) : lookUp(text, finders, directory);
      // The head of a company is often listed as their own manager.
      if (found.join() === userName) return {};
      if (isId) values.managerExternalId = text;
      else if (found.length === 1) values.managerEmail = found[0];
      else miss ??= notFound(column, text, found, row);
    }
    if (miss && Object.keys(values).length === 0) profileProblems.push(miss);
    return values;
  };
}
