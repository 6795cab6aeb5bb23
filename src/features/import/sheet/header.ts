// The name of each column, where a sheet spreads its header over two rows.

import type { ImportConfig } from "../../../core/model/config.ts";
import { groupBy } from "../../../lib/collections.ts";
import type { SheetRow, Table } from "../../../lib/spreadsheet/table.ts";
import { statusWord } from "../cells/status-words.ts";
import { possibleMeanings } from "../columns/meanings.ts";
import { conceptsOf, isAboutOtherTopic } from "../columns/vocabulary.ts";
import { normalize } from "../words.ts";

const isKnown = (header: string) => possibleMeanings(header).length > 0;
const isEmailHeader = (header: string) => possibleMeanings(header).includes("userName");

/** Labels under field names, or headers under group titles. Someone with no address must never pass for either. */
function isSecondHeader({ cells }: SheetRow, first: string[]): boolean {
  if (cells.some((cell) => cell.includes("@"))) return false;
  const underEmail = cells.filter((cell, index) => cell && isEmailHeader(first[index] ?? ""));
  if (underEmail.length > 0) return underEmail.some(isEmailHeader);
  const filled = cells.filter(Boolean);
  const known = filled.filter(isKnown);
  return known.length >= 2 && known.length * 2 >= filled.length && !filled.some(statusWord);
}

/** A title reaches to the right over the empty cells of its group. */
function spreadTitles(upper: string[], lower: string[]): string[] {
  let title = "";
  return lower.map((header, index) => {
    const own = upper[index];
    if (own) title = header && header !== own ? own : "";
    return own || title;
  });
}

/** Email under Manager is not the person's own, and Date means nothing without the Termination above it. */
function withGroupTitles(headers: string[], titles: string[]): string[] {
  const titled = headers.map((header, index) => {
    const title = titles[index] ?? "";
    return normalize(title) === normalize(header) ? header : `${title} ${header}`.trim();
  });
  const needsTitle = (header: string, index: number) => {
    const title = titles[index] ?? "";
    const isOthers =
      isAboutOtherTopic(title) || conceptsOf(title).has("manager") || conceptsOf(title).has("supervisor");
    return isOthers || (!isKnown(header) && isKnown(titled[index] ?? ""));
  };
  const named = headers.map((header, index) => (header && needsTitle(header, index) ? (titled[index] ?? "") : header));
  const alike = groupBy(named, normalize);
  return named.map((header, index) =>
    header && alike.get(normalize(header))?.length !== 1 ? (titled[index] ?? "") : header,
  );
}

function combine(upper: string[], lower: string[], config: ImportConfig): string[] {
  const configured = [...Object.values(config.columns), ...config.ignoreColumns, ...Object.keys(config.only)].map(
    normalize,
  );
  const padded = Array.from({ length: Math.max(upper.length, lower.length) }, (_, index) => lower[index] ?? "");
  const hasGroups = padded.some((header, index) => header && !upper[index]);
  const named = hasGroups ? withGroupTitles(padded, spreadTitles(upper, padded)) : padded;
  return named.map((header, index) => {
    const above = upper[index] ?? "";
    const prefersAbove = configured.includes(normalize(above)) || (!hasGroups && isKnown(above) && !isKnown(header));
    return prefersAbove || !header ? above : header;
  });
}

/** The header of each column, and the rows that are left below it. */
export function readHeaders(table: Table, config: ImportConfig): { headers: string[]; rows: SheetRow[] } {
  const { header, rows, groupTitles = [] } = table;
  const [second] = rows;
  if (second && isSecondHeader(second, header.cells)) {
    return { headers: combine(header.cells, second.cells, config), rows: rows.slice(1) };
  }
  return { headers: withGroupTitles(header.cells, groupTitles), rows };
}
