import { stringify } from "csv-stringify/sync";
import { plain } from "./escape.ts";

/** Each heading of a table, with what a row shows under it. */
export type Columns<Row> = Record<string, (row: Row) => string | number | null | undefined>;

export function cellsOf<Row>(columns: Columns<Row>, row: Row): string[] {
  return Object.values(columns).map((cell) => String(cell(row) ?? ""));
}

/**
 * For Excel: the byte-order mark makes it read UTF-8, and a leading apostrophe keeps a formula text. Where Excel
 * splits on semicolons, a cell can start after any of those too.
 */
export function csv<Row>(columns: Columns<Row>, rows: Row[]): string {
  const guard = (cell: string) => plain(cell).replace(/(^|;)(\s*)(?=[=+\-@＝＋－＠])/g, "$1$2'");
  const lines = rows.map((row) => cellsOf(columns, row).map(guard));
  return stringify([Object.keys(columns), ...lines], { bom: true, record_delimiter: "windows", quoted_match: /[;,]/ });
}
