// The usage file: any CSV file or workbook with an address and a last login. It is read, and never stored.
import { parseAddress } from "../../../core/edit/people.ts";
import { parseDate, todayIn } from "../../../core/input/dates.ts";
import { readBounded } from "../../../core/input/read.ts";
import type { ImportConfig } from "../../../core/model/config.ts";
import { dayAfter } from "../../../core/model/user.ts";
import { printProblems } from "../../../core/terminal/output.ts";
import type { Workspace } from "../../../core/workspace/workspace.ts";
import { removeInvisible } from "../../../lib/invisible.ts";
import { assertNoErrors, error, Failure, type Problem, type ProblemText, warning } from "../../../lib/problem.ts";
import { readSpreadsheet, SPREADSHEET_LIMIT } from "../../../lib/spreadsheet/read.ts";
import type { HeaderFinder, Table } from "../../../lib/spreadsheet/table.ts";
import { clip, listOf } from "../../../lib/text.ts";
import { DAY, daysBetween } from "../history/period.ts";

/** A day, or `never`. Empty if the person's cell is: that may mean never, or that Totango was not counting. */
export type LastLogin = string;
export const NEVER = "never";

type DateOrder = NonNullable<ImportConfig["dateOrder"]>;

/** The best kind of heading first. */
const LOGIN_HEADINGS = [
  /(last|latest|recent).*(log(ged)?.?(in|on)|sign(ed)?.?(in|on))|letzte.*(anmeldung|login)|derni.re.connexion/i,
  /(last|latest|recent).*(seen|activ|access|used|session|visit)/i,
];
const NOT_A_DAY = /\b(days|ip|count|failed)\b/i;
const OTHER_PERSON = /manager|alternat|reports.to|\bby\b/i;
const NO_LOGIN = /^(never( (logged|signed) in)?|nie|jamais|1970-01-01)$/i;
const NO_VALUE = /^(|[-–—0]|n\/a|null|none|unknown)$/i;
const TIME_OF_DAY = /(T|,?\s+(at )?)\d\d?:\d\d.*$/;
const NUMERIC = /^(\d\d?)([./-])(\d\d?)\2(\d{4}|(?<!-)\d\d)$/;
/** A file with no login newer than this was probably exported long ago. */
const STALE_DAYS = 14;
const MOST_PROBLEMS = 10;

function loginColumns(cells: string[]): number[] {
  const matching = (pattern: RegExp) =>
    cells.flatMap((cell, index) => (pattern.test(cell) && !NOT_A_DAY.test(cell.replaceAll("_", " ")) ? index : []));
  return LOGIN_HEADINGS.map(matching).find((columns) => columns.length > 0) ?? [];
}

/** The line with most headings, since a title above the table may speak of logins too. */
const findHeader: HeaderFinder = (candidates) => {
  const width = ({ cells }: { cells: string[] }) => cells.filter((cell) => cell.trim()).length;
  const isData = ({ cells }: { cells: string[] }) => cells.some((cell) => cell.includes("@"));
  const headers = candidates.filter((line) => width(line) > 1 && !isData(line) && loginColumns(line.cells).length > 0);
  return headers.sort((a, b) => width(b) - width(a) || b.index - a.index)[0];
};

/** By what it holds, since exports call it Email, User ID or User name. */
function addressColumn({ header, rows }: Table): number {
  const distinct = (column: number) =>
    new Set(rows.map(({ cells }) => cells[column]).filter((cell) => cell?.includes("@"))).size;
  const amounts = header.cells.map((heading, column) => (OTHER_PERSON.test(heading) ? 0 : distinct(column)));
  const most = amounts.reduce((a, b) => Math.max(a, b));
  if (most > 0) return amounts.indexOf(most);
  throw new Failure("no column holds the users' email addresses", "Export it again, with that column.", header.place);
}

function loginColumn({ header }: Table): number {
  const columns = loginColumns(header.cells);
  if (columns.length === 1) return columns[0] as number;
  const headings = listOf(columns.map((column) => `\`${clip(header.cells[column] ?? "", 60)}\``));
  throw new Failure(`${headings} could each be the last login`, "Delete all but one of them.", header.place);
}

/** One date such as 25/03/2027 settles the order of the whole column. */
function orderOf(days: string[], stated: DateOrder | undefined): DateOrder | undefined {
  const exceeds12 = (part: number) => days.some((day) => Number(NUMERIC.exec(day)?.[part]) > 12);
  if (exceeds12(1) && exceeds12(3)) return undefined;
  return exceeds12(1) ? "dmy" : exceeds12(3) ? "mdy" : stated;
}

/** Also Excel's number of a day, and seconds or milliseconds since 1970. */
function readDay(text: string, order: DateOrder | undefined, { serialOffset = 0 }: Table): string | ProblemText {
  const dayAt = (time: number) => todayIn("UTC", new Date(time));
  if (/^\d{5}([.,]\d+)?$/.test(text)) return dayAt(Date.UTC(1899, 11, 30) + (parseInt(text, 10) + serialOffset) * DAY);
  if (/^\d{10}(\d{3})?$/.test(text)) return dayAt(Number(text.padEnd(13, "0")));
  const [, first, , second, digits] = NUMERIC.exec(text) ?? [];
  if (!digits) return parseDate(clip(text, 80).replace(/(?<=^\d\d?[ -][a-z]{3}[ -])\d\d$/i, "20$&"));
  const year = digits.padStart(4, "20");
  const spellings = { dmy: `${year}-${second}-${first}`, mdy: `${year}-${first}-${second}` };
  return parseDate(order ? spellings[order] : `${first}/${second}/${year}`);
}

function readTable(table: Table, { config, today }: Workspace, problems: Problem[]): [string, LastLogin][] {
  const [who, when] = [addressColumn(table), loginColumn(table)];
  const rows = table.rows.filter(({ cells }) => cells[who]?.includes("@"));
  const texts = rows.map(({ cells }) => removeInvisible(cells[when] ?? "").replace(TIME_OF_DAY, ""));
  const order = orderOf(texts, config.import.dateOrder);
  return rows.map(({ cells, place }, index) => {
    const text = texts[index] as string;
    const address = parseAddress(removeInvisible(cells[who] as string));
    if (NO_VALUE.test(text) || NO_LOGIN.test(text)) return [address, NO_LOGIN.test(text) ? NEVER : ""];
    const day = readDay(text, order, table);
    if (typeof day !== "string") problems.push(error(day.message, day.remedy, place));
    else if (day > dayAfter(today)) {
      problems.push(error(`the last login \`${text}\` is in the future`, "Write the dates as YYYY-MM-DD.", place));
    }
    return [address, typeof day === "string" ? day : ""];
  });
}

/** Any day is later than `never`, which says more than an empty cell. */
export function latestLogin(logins: (LastLogin | undefined)[]): LastLogin | undefined {
  const rank = (login: LastLogin) => (login === NEVER ? "0" : login);
  const known = logins.filter((login) => login !== undefined);
  return known.reduce<LastLogin | undefined>((a, b) => (a !== undefined && rank(a) >= rank(b) ? a : b), undefined);
}

/** The last login of each address in the file. */
export async function readLogins(file: string, workspace: Workspace): Promise<Map<string, LastLogin>> {
  const { tables } = await readSpreadsheet(readBounded(file, SPREADSHEET_LIMIT), file, findHeader);
  if (tables.length === 0) {
    const remedy = "It needs a column of email addresses, and a column of dates with a heading such as `Last login`.";
    throw new Failure("this file has no column for the last login", remedy, { file });
  }
  const problems: Problem[] = [];
  const logins = new Map<string, LastLogin>();
  for (const [address, login] of tables.flatMap((table) => readTable(table, workspace, problems)))
    logins.set(address, latestLogin([logins.get(address), login]) as LastLogin);
  assertNoErrors(problems.slice(0, MOST_PROBLEMS));

  const newest = latestLogin([...logins.values()]) ?? "";
  if (daysBetween(newest, workspace.today) > STALE_DAYS) {
    const remedy = "If the file is that old, export it again: people who logged in since then would look unused.";
    printProblems([warning(`the newest login in this file is on ${newest}`, remedy, { file })]);
  }
  return logins;
}
