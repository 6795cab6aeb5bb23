// Finds the staff list in a file: its tab, and its header row.
import type { ImportConfig } from "../../../core/model/config.ts";
import { Failure, type Problem, warning } from "../../../lib/problem.ts";
import { readSpreadsheet } from "../../../lib/spreadsheet/read.ts";
import {
  HEADER_WITHIN_LINES,
  type HeaderCandidate,
  type HeaderFinder,
  type Spreadsheet,
  type Table,
} from "../../../lib/spreadsheet/table.ts";
import { mentionsLeavers } from "../cells/status-words.ts";
import { possibleMeanings } from "../columns/meanings.ts";
import type { ListFile } from "../types.ts";
import { isAddress, normalize } from "../words.ts";

const COVER_NAME =
  /^(cover(page|sheet)?|title(page)?|about|info|summary|overview|readme|instructions|notes|parameters|deckblatt)$/;
const AUTHOR = /^(author\b|contact:?$|(prepared|created|generated|run|exported|requested) by\b)/i;

const mayBeStatus = (header: string) =>
  possibleMeanings(header).some((meaning) => /^(isActive|employment|inactive|endsOn)$/.test(meaning));
export const hasAddress = (cells: string[]) => cells.some((cell) => isAddress(cell.trim()));

/** How many of the cells are known headers, or 0 if none of them is that of the email address. */
function countKnownHeaders(cells: string[], { columns }: ImportConfig): number {
  // `Email, pat@example.com` is a line about the author.
  if (hasAddress(cells)) return 0;
  const configured = Object.values(columns).map(normalize);
  const known = cells.filter((cell) => possibleMeanings(cell).length > 0 || configured.includes(normalize(cell)));
  const isEmail = (cell: string) =>
    possibleMeanings(cell).includes("userName") ||
    (columns.userName && normalize(cell) === normalize(columns.userName));
  return known.some(isEmail) ? known.length : 0;
}

function findKnownHeader<Line extends HeaderCandidate>(lines: Line[], config: ImportConfig): Line | undefined {
  let best: { line: Line; known: number } | undefined;
  for (const line of lines) {
    // People have begun, and a later header must not make them pass for a title.
    if (best && line.index > best.line.index && line.cells.some((cell) => cell.includes("@"))) break;
    const known = countKnownHeaders(line.cells, config);
    if (known > (best?.known ?? 0)) best = { line, known };
  }
  return best?.line;
}

/** Where no header is known, the widest line above the first person: enough to tell the user what to map. */
function guessHeader<Line extends HeaderCandidate>(lines: Line[]): Line | undefined {
  const width = ({ cells }: Line) => cells.filter((cell) => cell.trim()).length;
  const first = lines.find(({ cells }) => hasAddress(cells))?.index ?? 0;
  const above = lines.filter((line) => line.index < first && width(line) > 0);
  return above.sort((a, b) => width(b) - width(a) || b.index - a.index)[0];
}

const countPeople = ({ rows }: Table) => rows.filter(({ cells }) => hasAddress(cells)).length;

/** It may give an address under the word Email: that of whoever made the workbook. */
function isCover(table: Table, mostPeople: number): boolean {
  const { tab = "", titles, header, rows } = table;
  const size = countPeople(table);
  const hasStatus = header.cells.some(mayBeStatus);
  const isSmaller = size < mostPeople && !hasStatus;
  if (COVER_NAME.test(normalize(tab))) return size <= 1 || isSmaller;
  if (size > 1 || hasStatus) return false;
  const labels = [...titles, ...header.cells, ...rows.slice(0, HEADER_WITHIN_LINES).map(({ cells }) => cells[0] ?? "")];
  const isTitlePage = isSmaller && titles.length > 0 && header.cells.length <= 2 && !mentionsLeavers(tab);
  return isTitlePage || labels.some((label) => AUTHOR.test(label));
}

function chooseTable({ tables, otherTabs }: Spreadsheet, file: string, config: ImportConfig): Table {
  const hasOtherTabs = tables.length + otherTabs.length > 1;
  const mostPeople = tables.reduce((most, table) => Math.max(most, countPeople(table)), 0);
  const lists = hasOtherTabs ? tables.filter((table) => !isCover(table, mostPeople)) : tables;
  const known = lists.filter(({ header }) => countKnownHeaders(header.cells, config) > 0);
  const withPeople = known.filter((table) => countPeople(table) > 0);
  if (withPeople.length > 1) {
    // The second may well be the leavers.
    const message = `this workbook has several tabs of people: ${withPeople.map(({ tab }) => `\`${tab}\``).join(", ")}`;
    throw new Failure(message, "Put everyone on one tab, with a Status column, or save one tab as CSV.", { file });
  }
  const table = withPeople[0] ?? known[0] ?? lists.toSorted((a, b) => countPeople(b) - countPeople(a))[0];
  if (table) return table;
  const hidden = otherTabs.filter(({ isHidden }) => isHidden).map(({ name }) => `\`${name}\``);
  if (hidden.length > 0) {
    const message = `no visible tab has a list of people, and a hidden tab is never read: ${hidden.join(", ")}`;
    throw new Failure(message, "If the list is there, unhide that tab, and save the workbook.", { file });
  }
  const message = `there is no header row with an Email column in the first ${HEADER_WITHIN_LINES} lines`;
  throw new Failure(message, "Check that the file is not empty. Start with a row such as: Email,First Name,Last Name", {
    file,
  });
}

function skippedTabWarnings({ tables, otherTabs }: Spreadsheet, chosen: Table, file: string): Problem[] {
  const skipped = [
    ...tables.filter((table) => table !== chosen).map((table) => ({ name: table.tab ?? "", size: countPeople(table) })),
    ...otherTabs.map(({ name }) => ({ name, size: 0 })),
  ];
  return skipped.flatMap(({ name, size }) => {
    if (!mentionsLeavers(name) && size <= 1) return [];
    const message = `the tab \`${name}\` may list ${mentionsLeavers(name) ? "leavers" : "people"}, and was not read`;
    return warning(message, "Put everyone on one tab, with a Status column.", { file });
  });
}

export async function findTable(
  { file, bytes }: ListFile,
  config: ImportConfig,
): Promise<{ table: Table; warnings: Problem[] }> {
  const findHeader: HeaderFinder = (lines) => findKnownHeader(lines, config) ?? guessHeader(lines);
  const spreadsheet = await readSpreadsheet(bytes, file, findHeader);
  const table = chooseTable(spreadsheet, file, config);
  return { table, warnings: [...spreadsheet.warnings, ...skippedTabWarnings(spreadsheet, table, file)] };
}
