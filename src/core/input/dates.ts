import type { ProblemText } from "../../lib/problem.ts";
import { Failure } from "../../lib/problem.ts";

const MONTHS = "january february march april may june july august september october november december".split(" ");
const REMEDY = "Write the date as YYYY-MM-DD, such as 2027-04-03. In a spreadsheet, give the column that format.";

/** Not by toISOString, whose first use loads time zone data and costs some 25 ms. */
function utcDay(date: Date): string {
  const two = (part: number) => String(part).padStart(2, "0");
  return `${date.getUTCFullYear()}-${two(date.getUTCMonth() + 1)}-${two(date.getUTCDate())}`;
}

function calendarDate(year: string, month: string | number, day: string): string | undefined {
  const iso = `${year}-${String(month).padStart(2, "0")}-${day.padStart(2, "0")}`;
  return utcDay(new Date(`${iso}T00:00:00Z`)) === iso ? iso : undefined;
}

function monthNumber(word: string): number {
  return word.length < 3 ? 0 : MONTHS.findIndex((month) => month.startsWith(word)) + 1;
}

/** Every date that the text could mean. */
function readings(text: string): (string | undefined)[] {
  const bare = text
    .toLowerCase()
    // Spreadsheets write a date as its midnight. Any other time could fall on another day in the config's zone.
    .replace(/[t ](0?0:00(:00(\.0+)?)?z?|12:00(:00)? am)$/, "")
    .replace(/^(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?,? /, "")
    .replace(/(\d)(st|nd|rd|th)\b/, "$1")
    .replace(/^(\d{4})(\d\d)(\d\d)$/, "$1-$2-$3");
  const [a = "", b = "", c = "", ...extra] = bare.split(/[\s,./-]+/);
  const isYear = (part: string) => /^\d{4}$/.test(part);
  const month = (part: string) => (/^\d+$/.test(part) ? part : monthNumber(part));
  if (extra.length > 0) return [];
  if (isYear(a)) return [calendarDate(a, month(b), c)];
  return isYear(c) ? [calendarDate(c, month(b), a), calendarDate(c, month(a), b)] : [];
}

/** A date as YYYY-MM-DD, from any spelling that can mean only one day. */
export function parseDate(text: string): string | ProblemText {
  const [first, second] = new Set(readings(text).filter((date) => date !== undefined));
  if (first && !second) return first;
  if (!first) return { message: `\`${text}\` is not a calendar date with a four-digit year`, remedy: REMEDY };
  const message = `\`${text}\` is ambiguous: it is ${first} if the day comes first, and ${second} if the month does`;
  return { message, remedy: REMEDY };
}

/** Throws a RangeError for an unknown zone. */
export function todayIn(timeZone: string, now = new Date()): string {
  // The first use of Intl costs tens of milliseconds, which the default zone can do without.
  if (timeZone === "UTC") return utcDay(now);
  const format = new Intl.DateTimeFormat("en-US", { timeZone, year: "numeric", month: "2-digit", day: "2-digit" });
  const parts = Object.fromEntries(format.formatToParts(now).map(({ type, value }) => [type, value]));
  return `${parts.year}-${parts.month}-${parts.day}`;
}

/** The day that a flag such as `--today` gives. Undefined if the flag is not given. */
export function readDateFlag(flag: string, written: string | undefined): string | undefined {
  const day = written === undefined ? undefined : parseDate(written.trim());
  if (typeof day === "object") throw new Failure(`${flag}: ${day.message}`, day.remedy);
  return day;
}
