import { stringify } from "csv-stringify/sync";
import { spreadsheetText } from "../../core/output/escape.ts";

/** Each heading of a table, with what a row shows under it. */
export type Columns<Row> = Record<string, (row: Row) => string | number | null | undefined>;

export function cellsOf<Row>(columns: Columns<Row>, row: Row): string[] {
  return Object.values(columns).map((cell) => String(cell(row) ?? ""));
}

/** For Excel: the byte-order mark makes it read UTF-8. */
export function csv<Row>(columns: Columns<Row>, rows: Row[]): string {
  const lines = rows.map((row) => cellsOf(columns, row).map(spreadsheetText));
  return stringify([Object.keys(columns), ...lines], { bom: true, record_delimiter: "windows", quoted_match: /[;,]/ });
}
