// Merged cells. Excel shows the value of the first one over all of them, whatever the others store.
import { cellName } from "../table.ts";
import { type Budget, setCell, spend, type Worksheet, type WorksheetRow } from "./worksheet.ts";

type MergedCells = Worksheet["merges"][number];

/** Down a column, the value belongs to each row. Across columns, nothing says which one it belongs to. */
function applyMerge({ first, last }: MergedCells, rowAt: Map<number, WorksheetRow>, titles: Set<WorksheetRow>): void {
  const top = rowAt.get(first.row);
  const shown = top?.defects?.get(first.column) ?? top?.cells[first.column] ?? "";
  const isTitle = top !== undefined && titles.has(top);
  const cause = `the cell is merged with ${cellName(first.column, first.row + 1)}, so its own value is not known`;
  const beside =
    shown === "" || isTitle ? "" : { cause, remedy: "Unmerge the cells, and fill in each one.", isMerge: true };
  for (let index = first.row; index <= last.row; index++) {
    // A row that holds nothing of its own stays empty.
    const row = rowAt.get(index);
    if (!row) continue;
    setCell(row, first.column, shown);
    for (let column = first.column + 1; column <= last.column; column++) setCell(row, column, beside);
  }
}

export function applyMerges({ rows, merges }: Worksheet, budget: Budget): void {
  if (merges.length === 0) return;
  const rowAt = new Map(rows.map((row) => [row.index, row]));
  const titles = new Set(rows.filter(({ cells }) => cells.filter(Boolean).length === 1));
  const lastRow = rows.at(-1)?.index ?? 0;
  const lastColumn = rows.reduce((widest, { cells }) => Math.max(widest, cells.length), 0) - 1;
  for (const { first, last } of merges) {
    // A title may be merged across the whole sheet, far beyond its cells.
    const end = { row: Math.min(last.row, lastRow), column: Math.min(last.column, lastColumn) };
    if (end.row < first.row || end.column < first.column) continue;
    const height = end.row - first.row + 1;
    spend(budget, height * (end.column + 1), height * (rowAt.get(first.row)?.cells[first.column]?.length ?? 0));
    applyMerge({ first, last: end }, rowAt, titles);
  }
}

/** For each column, the title that groups it in the row above the header, as Manager may group Name and Email. */
export function groupTitles({ rows, merges }: Worksheet, header: WorksheetRow): string[] | undefined {
  const above = rows.find(({ index }) => index === header.index - 1);
  const groups = merges.filter(({ first, last }) => first.row === above?.index && last.column > first.column);
  const titles = [...(above?.cells ?? [])];
  if (groups.length === 0) return undefined;
  for (const { first, last } of groups) titles.fill(titles[first.column] ?? "", first.column, last.column + 1);
  return titles;
}
