// Finds the staff list in a file: its tab, and its header row.
import { readBounded } from "../../../core/input/read.ts";
import type { ImportConfig } from "../../../core/model/config.ts";
import { Failure, type Problem, warning } from "../../../lib/problem.ts";
import { readSpreadsheet, SPREADSHEET_LIMIT } from "../../../lib/spreadsheet/read.ts";
import {
  HEADER_WITHIN_LINES,
  type HeaderCandidate,
  type HeaderFinder,
  type Table,
} from "../../../lib/spreadsheet/table.ts";
import { mentionsLeavers } from "../cells/status-words.ts";
import { possibleMeanings } from "../columns/meanings.ts";
import { isAddress, normalize } from "../words.ts";

export const hasAddress = (cells: string[]) => cells.some((cell) => isAddress(cell.trim()));

/** How many of the cells are known headers, or 0 if none of them is that of the email address. */
function countKnownHeaders(cells: string[], { columns }: ImportConfig): number {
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

function chooseTable(tables: Table[], file: string, config: ImportConfig): Table {
  const known = tables.filter(({ header }) => countKnownHeaders(header.cells, config) > 0);
  const withPeople = known.filter(({ rows }) => rows.some(({ cells }) => hasAddress(cells)));
  if (withPeople.length > 1) {
    // The second may well be the leavers.
    const message = `this workbook has several tabs of people: ${withPeople.map(({ tab }) => `\`${tab}\``).join(", ")}`;
    throw new Failure(message, "Put everyone on one tab, with a Status column, or save one tab as CSV.", { file });
  }
  const table = withPeople[0] ?? known[0] ?? tables[0];
  if (table) return table;
  const message = `there is no header row with an Email column in the first ${HEADER_WITHIN_LINES} lines`;
  throw new Failure(message, "Start with a row such as: Email,First Name,Last Name", { file });
}

export async function findTable(file: string, config: ImportConfig): Promise<{ table: Table; warnings: Problem[] }> {
  const findHeader: HeaderFinder = (lines) => findKnownHeader(lines, config) ?? guessHeader(lines);
  const { tables, otherTabs, warnings } = await readSpreadsheet(readBounded(file, SPREADSHEET_LIMIT), file, findHeader);
  const table = chooseTable(tables, file, config);
  const tabs = [...tables.map(({ tab }) => tab ?? ""), ...otherTabs.map(({ name }) => name)];
  for (const tab of tabs.filter((name) => name !== table.tab && mentionsLeavers(name))) {
    const remedy = "Put everyone on one tab, with a Status column.";
    warnings.push(warning(`the tab \`${tab}\` may list leavers, and was not read`, remedy, { file }));
  }
  return { table, warnings };
}
