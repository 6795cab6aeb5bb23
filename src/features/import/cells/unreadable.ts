// Cells whose value the file does not give. They matter only in a column that is read.
import { defectProblem, type SheetRow } from "../../../lib/spreadsheet/table.ts";
import type { SheetProblem } from "../problems.ts";
import type { SheetColumn } from "../sheet/sheet.ts";
import type { ImportContext } from "../types.ts";

const ROUNDED_NUMBER = /^\d([.,]\d+)?E\+\d+$/i;

/** A spreadsheet keeps 15 digits of a number, and shows fewer, so such an id may be someone else's. */
export function markRoundedIds({ sheet, mapping }: ImportContext): void {
  const remedy = "Give the column the format Text, enter the ids again, and export again.";
  for (const { index } of [...mapping.externalId, ...mapping.managerExternalId, ...mapping.manager]) {
    for (const row of sheet.rows.filter(({ cells }) => ROUNDED_NUMBER.test(cells[index] ?? ""))) {
      const cause = `\`${row.cells[index]}\` is a number that the spreadsheet has rounded`;
      row.unreadable = (row.unreadable ?? new Map()).set(
        index,
        defectProblem({ cause, remedy }, row, index, sheet.tab),
      );
      row.cells[index] = "";
    }
  }
}

export function unreadableIn({ unreadable }: SheetRow, columns: SheetColumn[]): SheetProblem[] {
  if (!unreadable) return [];
  return columns.flatMap(({ header, index }) => {
    const problem = unreadable.get(index);
    return problem ? { ...problem, message: `${header}: ${problem.message}` } : [];
  });
}
