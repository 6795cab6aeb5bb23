// Dates as exports spell them. Which of day and month comes first is taken from the sheet as a whole.

import { parseDate, todayIn } from "../../../core/input/dates.ts";
import type { ImportConfig } from "../../../core/model/config.ts";
import { removeInvisible } from "../../../lib/invisible.ts";
import type { ProblemText } from "../../../lib/problem.ts";
import type { Fixable } from "../problems.ts";
import type { SheetColumn } from "../sheet/sheet.ts";
import type { ImportContext } from "../types.ts";
import { dictionary, memoize, wordsOf } from "../words.ts";

type DateOrder = NonNullable<ImportConfig["dateOrder"]>;

/** Null for a cell that stands for no date. */
export type DateValue = string | null | (ProblemText & Fixable);

const MINUTE = 60_000;
const DAY = 86_400_000;
const SERIAL_ZERO = Date.UTC(1899, 11, 30);
/** A two-digit year is the latest that is at most this far ahead. */
const YEARS_AHEAD = 20;

const TIME =
  /(?:T|,? (?:at )?)(\d{1,2}):(\d\d)(?::\d\d(?:[.,]\d+)?)?\s?(?:([ap])\.?m\.?)?\s?\(?([a-z]{0,4}(?:[+-]\d\d?(?::?\d\d)?)?)\)?$/i;
const UTC = /^(z|utc|gmt|(utc|gmt)?[+-]00?:?(00)?)$/i;
/** In hours from UTC. A name with several meanings has its commonest: it only ever confirms the day as written. */
const ZONES = dictionary({
  "-8": "PST",
  "-7": "PDT MST",
  "-6": "MDT CST",
  "-5": "CDT EST",
  "-4": "EDT",
  "1": "CET BST",
  "2": "CEST EET",
  "3": "EEST",
  "5.5": "IST",
  "8": "SGT HKT",
  "9": "JST",
  "10": "AEST",
  "11": "AEDT",
});
/** Active Directory counts tenths of a microsecond from 1601. A spreadsheet may have kept only the first digits. */
const FILE_TIME = /^1[1-5]\d{16}$|^1[.,]\d+E\+17$/i;
/** With fewer digits than this, a file time is minutes or days off. */
const ROUNDED_FILE_TIME = /^1[.,]\d{1,8}E/i;
const FILE_TIME_ZERO = Date.UTC(1601, 0, 1);
const FILE_TIME_NEVER = /^(9223372036854775807|9[.,]22\d*E\+18)$/i;
const NUMERIC = /^(\d{1,2})([./-]) ?(\d{1,2})\2 ?(\d{4}|\d\d)$/;
const NO_DATE =
  /^(0[0 ./:-]*|never|none|null|present|ongoing|indefinite|unbefristet|0?1[./-](0?[01]|jan)[./-](19)?00|00[./-]01[./-]1900|(12[./-]3[01]|3[01][./-](12|dec))[./-]99|1|2958465)$/i;

/** The years 0001, 1753 and 4712, which stand for "none", without their century. */
const MAY_BE_NO_DATE = /^(0?1[./-](0?1|jan)[./-](01|53)|31-dec-12)$/i;

const MONTHS = dictionary({
  jan: "januar janvier janv januari enero ene",
  feb: "februar fevrier fevr fev februari febrero",
  mar: "marz mrz mars maart mrt marzo",
  apr: "avril avr abril abr",
  may: "mai mei mayo",
  jun: "juni juin junio",
  jul: "juli juillet juil julio",
  aug: "aout augustus agosto ago",
  sep: "septembre septiembre",
  oct: "oktober okt octobre octubre",
  nov: "novembre noviembre",
  dec: "dezember dez decembre diciembre dic",
});

/** What databases store for "none": the zero of some calendar, or the end of time. */
function isPlaceholder(date: string): boolean {
  return date < "1905" || date >= "3000" || date === "1970-01-01" || date === "1969-12-31";
}

export const isFileTime = (text: string) => FILE_TIME.test(text);

export function isNoDate(text: string): boolean {
  return NO_DATE.test(text) || FILE_TIME_NEVER.test(text) || /\b(0001|1601|1753|1899|1900|9999)\b/.test(text);
}

function fullYear(digits: string, today: string): string {
  if (digits.length === 4) return digits;
  return `${2000 + Number(digits) <= Number(today.slice(0, 4)) + YEARS_AHEAD ? 20 : 19}${digits}`;
}

/** The day in the config's zone on which a time of day falls, where the text says which zone that time is in. */
function dayInZone(day: string, text: string, { config }: ImportContext): DateValue {
  const [, hour, minute, half, zone = ""] = TIME.exec(text) ?? [];
  const hours = half ? (Number(hour) % 12) + (half.toLowerCase() === "p" ? 12 : 0) : Number(hour);
  const minutes = hours * 60 + Number(minute);
  // A day's first or last minute stands for the whole day. An offset is that of the person's own clock.
  const isWholeDay = minutes === 0 || minutes === 24 * 60 - 1;
  if (!zone || (/\d/.test(zone) && !UTC.test(zone)) || isWholeDay) return day;

  const dayAt = (offset: number) =>
    todayIn(config.timezone, new Date(Date.parse(day) + (minutes - offset * 60) * MINUTE));
  // UTC is a server's clock. Any other zone may be the server's or the person's, so the two days must agree.
  if (UTC.test(zone)) return dayAt(0);
  const offset = ZONES.get(zone.toUpperCase());
  if (offset && dayAt(Number(offset)) === day) return day;
  const message = `\`${text}\` may be another day in ${config.timezone}, which is the config's timezone`;
  return { message, remedy: "Check `timezone` in the config. Or export the dates with no time of day, or in UTC." };
}

/** An account works until that moment, so one that expires at midnight had its last day just before. */
function fromFileTime(text: string, { config }: ImportContext): DateValue {
  if (ROUNDED_FILE_TIME.test(text)) {
    const remedy = "Use the export as it came, without saving it from a spreadsheet.";
    return { message: `\`${text}\` is a number that the spreadsheet has rounded`, remedy };
  }
  const seconds = Math.round(Number(text.replace(",", ".")) / 1e7);
  return todayIn(config.timezone, new Date(FILE_TIME_ZERO + seconds * 1000 - 1));
}

/** The text as `parseDate` takes it. */
function normalizeSpelling(text: string, { today, sheet }: ImportContext): string {
  if (/^\d{5}([.,]\d+)?$/.test(text)) {
    const serial = Number.parseInt(text, 10) + (sheet.serialOffset ?? 0);
    return todayIn("UTC", new Date(SERIAL_ZERO + serial * DAY));
  }
  if (!/\p{L}{3}/u.test(text)) return text;
  const words = wordsOf(text.replace(/(\d)(\p{L}{3})/u, "$1 $2").replace(/(\p{L}{3})(\d)/u, "$1 $2"));
  const english = words.filter((word) => word !== "de").map((word) => MONTHS.get(word) ?? word.replace(/^1er$/, "1"));
  const hasYear = english.some((word) => /^\d{4}$/.test(word));
  return english.join(" ").replace(/ (\d\d)$/, (last, year) => (hasYear ? last : ` ${fullYear(year, today)}`));
}

/** The order that a date can only be in. */
function orderOf(text: string): DateOrder | undefined {
  const [, first, separator, second, year = ""] = NUMERIC.exec(text.replace(TIME, "")) ?? [];
  const isPlain = year.length === 4 ? year > "1904" && year < "3000" : separator !== "-" && year !== "99";
  if (!isPlain || Number(first) > 12 === Number(second) > 12) return undefined;
  return Number(first) > 12 ? "dmy" : "mdy";
}

function ordersIn(columns: SheetColumn[]): Set<DateOrder> {
  return new Set(columns.flatMap(({ values }) => values.flatMap((value) => orderOf(value) ?? [])));
}

function ambiguity(text: string, dates: string[], orders: ReadonlySet<DateOrder>): ProblemText & Fixable {
  const message = `\`${text}\` is ambiguous: it is ${dates[0]} if the day comes first, and ${dates[1]} if the month does`;
  if (orders.size === 0) {
    const remedy = "No other date in the sheet shows the order. Set import.dateOrder in the config.";
    return { message, remedy, fix: { dateOrder: "dmy or mdy" } };
  }
  return {
    message,
    remedy: "The other dates and import.dateOrder do not agree on the order. Export the dates as YYYY-MM-DD.",
  };
}

function readDate(text: string, orders: ReadonlySet<DateOrder>, context: ImportContext): DateValue {
  if (isFileTime(text)) return fromFileTime(text, context);
  const day = text.slice(0, 80).replace(TIME, "");
  if (isNoDate(day)) return null;
  if (MAY_BE_NO_DATE.test(day)) {
    return {
      message: `\`${text}\` may be a real day, or may mean "no date"`,
      remedy: "Export years with four digits.",
    };
  }
  const [, first, separator, second, year] = NUMERIC.exec(day) ?? [];
  // In 24-03-15, the year may as well come first.
  const isNumeric = year !== undefined && (year.length === 4 || separator !== "-");
  const spellings = isNumeric
    ? [`${second}-${first}`, `${first}-${second}`].map((rest) => `${fullYear(year, context.today)}-${rest}`)
    : [normalizeSpelling(day, context)];
  const dates = [...new Set(spellings.map(parseDate).filter((date) => typeof date === "string"))];
  if (dates.length > 1 && orders.size !== 1) return ambiguity(text, dates, orders);
  const date = orders.has("mdy") ? dates.at(-1) : dates[0];
  if (date) return isPlaceholder(date) ? null : dayInZone(date, text, context);
  return { message: `\`${text}\` is not a calendar date`, remedy: "Write it as YYYY-MM-DD, such as 2027-04-03." };
}

/** The order is that of the config and the column; where neither has one, that of the other columns. */
export function dateReader(column: SheetColumn, context: ImportContext): (text: string) => DateValue {
  const own = ordersIn([column]);
  if (context.config.import.dateOrder) own.add(context.config.import.dateOrder);
  const needsOrder = own.size === 0 && column.values.some((value) => NUMERIC.test(value.replace(TIME, "")));
  const orders = needsOrder ? ordersIn(context.sheet.columns) : own;
  return memoize((text: string) => (text ? readDate(removeInvisible(text), orders, context) : null));
}

/** Whether text is a date in either order. A bare number is more often something else. */
export function looksLikeDate(text: string, context: ImportContext): boolean {
  if (isFileTime(text)) return true;
  return !/^\d{1,7}([.,]\d+)?$/.test(text) && typeof readDate(text, new Set(["dmy"]), context) === "string";
}

export function daysBetween(earlier: string, later: string): number {
  return (Date.parse(later) - Date.parse(earlier)) / DAY;
}
