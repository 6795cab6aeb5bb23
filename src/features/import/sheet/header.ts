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
const isAboutManager = (title: string) => conceptsOf(title).has("manager") || conceptsOf(title).has("supervisor");

/** A status such as Active is a header too, but under one it is a value. */
function haveSameMeaning(label: string, header: string): boolean {
  return !statusWord(label) && possibleMeanings(label).some((meaning) => possibleMeanings(header).includes(meaning));
}

/** Labels under field names, or headers under group titles. Someone with no address must never pass for either. */
function isSecondHeader({ cells }: SheetRow, first: string[]): boolean {
  if (cells.some((cell) => cell.includes("@"))) return false;
  const repeated = cells.filter((cell, index) => haveSameMeaning(cell, first[index] ?? ""));
  if (repeated.length >= 2 || repeated.some(isEmailHeader)) return true;
  if (cells.some((cell, index) => cell && isEmailHeader(first[index] ?? ""))) return false;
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
    const mayBeAnyEnd = conceptsOf(header).has("end") && conceptsOf(title).has("?");
    return (
      isAboutOtherTopic(title) ||
      isAboutManager(title) ||
      mayBeAnyEnd ||
      (!isKnown(header) && isKnown(titled[index] ?? ""))
    );
  };
  const named = headers.map((header, index) => (header && needsTitle(header, index) ? (titled[index] ?? "") : header));
  const alike = groupBy(named, normalize);
  return named.map((header, index) =>
    header && alike.get(normalize(header))?.length !== 1 ? (titled[index] ?? "") : header,
  );
}

/** Titles that are not merged, as in a CSV file. Nothing shows where a group ends, so none may hide who has left. */
function unmergedTitles({ lineAbove, header }: Table): string[] {
  const titles = lineAbove.filter(Boolean);
  const hasGaps = titles.length <= lineAbove.findLastIndex(Boolean);
  if (titles.length < 2 || !hasGaps || titles.some((title) => /[\d:@]/.test(title))) return [];
  return spreadTitles(lineAbove, header.cells).map((title, index) => {
    const concepts = conceptsOf(header.cells[index] ?? "");
    const saysWhoLeft = ["status", "active", "inactive", "leaving"].some((concept) => concepts.has(concept));
    return saysWhoLeft || (isAboutManager(title) && concepts.has("date")) ? "" : title;
  });
}

/** By column. One title at the start of its line is that of the whole sheet, unless it is a header such as Manager. */
function groupTitlesOf(table: Table): string[] {
  const { groupTitles, lineAbove, header } = table;
  if (!groupTitles) return unmergedTitles(table);
  const [first = "", ...others] = lineAbove;
  const isGroup = isKnown(first) && groupTitles.filter(Boolean).length < header.cells.length;
  return others.some(Boolean) || isGroup ? groupTitles : [];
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
  const { header, rows } = table;
  const [second] = rows;
  if (second && isSecondHeader(second, header.cells)) {
    return { headers: combine(header.cells, second.cells, config), rows: rows.slice(1) };
  }
  return { headers: withGroupTitles(header.cells, groupTitlesOf(table)), rows };
}
