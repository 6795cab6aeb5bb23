import { stringify } from "csv-stringify/sync";
import type { Table } from "../../core/output/document/model.ts";
import { spreadsheetText } from "../../core/output/escape.ts";

/** Each heading of a table, with what a row shows under it. */
export type Columns<Row> = Record<string, (row: Row) => string | number | null | undefined>;

export function cellsOf<Row>(columns: Columns<Row>, row: Row): string[] {
  return Object.values(columns).map((cell) => String(cell(row) ?? ""));
}

export function tableOf<Row>(columns: Columns<NoInfer<Row>>, rows: Row[], title?: string): Table {
  return { title, headings: Object.keys(columns), rows: rows.map((each) => cellsOf(columns, each)) };
}

/** For Excel: the byte-order mark makes it read UTF-8. */
export function csv<Row>(columns: Columns<Row>, rows: Row[]): string {
  const lines = rows.map((row) => cellsOf(columns, row).map(spreadsheetText));
  return stringify([Object.keys(columns), ...lines], { bom: true, record_delimiter: "windows", quoted_match: /[;,]/ });
}
