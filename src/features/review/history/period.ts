// Where a day starts and ends in a time zone.
import type { Period } from "../report/types.ts";

export const HOUR = 3_600_000;
export const DAY = 24 * HOUR;
/** Every zone's offset is a multiple of this. */
const STEP = HOUR / 4;

/** NaN if either is no date. */
export const daysBetween = (earlier: string, later: string) => (Date.parse(later) - Date.parse(earlier)) / DAY;

export interface Calendar {
  /** Each gives milliseconds since 1970, or NaN for text that is no date. */
  startOf(day: string): number;
  endOf(day: string): number;
}

export function calendarOf(timeZone: string): Calendar {
  const format = new Intl.DateTimeFormat("en-US", { timeZone, day: "numeric" });
  const known = new Map<number, number>();

  /** Found by walking forward, since an offset may change that night, and some days have no midnight. */
  function firstMoment(utcMidnight: number): number {
    if (Number.isNaN(utcMidnight)) return utcMidnight;
    const day = String(new Date(utcMidnight).getUTCDate());
    let moment = known.get(utcMidnight) ?? utcMidnight - 14 * HOUR;
    while (format.format(moment) !== day && moment < utcMidnight + 12 * HOUR) moment += STEP;
    known.set(utcMidnight, moment);
    return moment;
  }

  const utcMidnight = (day: string) => Date.parse(`${day}T00:00:00Z`);
  return {
    startOf: (day) => firstMoment(utcMidnight(day)),
    endOf: (day) => firstMoment(utcMidnight(day) + DAY),
  };
}

/** Returns a function that writes a time as YYYY-MM-DD HH:MM. */
export function localTimes(timeZone: string): (time: string) => string {
  const format = new Intl.DateTimeFormat("sv-SE", { timeZone, dateStyle: "short", timeStyle: "short" });
  return (time) => (Number.isNaN(Date.parse(time)) ? time : format.format(new Date(time)));
}

/** An entry whose time cannot be read is in every period: to leave it out would hide it. */
export function within<T extends { time: string }>(entries: T[], { since, until }: Period, calendar: Calendar): T[] {
  const start = since ? calendar.startOf(since) : -Infinity;
  const end = until ? calendar.endOf(until) : Infinity;
  return entries.filter(({ time }) => !(Date.parse(time) < start || Date.parse(time) >= end));
}

/** The calendar quarter before the one that holds this day. */
export function lastQuarter(today: string): Required<Period> {
  const date = new Date(`${today}T00:00:00Z`);
  const month = date.getUTCMonth() - (date.getUTCMonth() % 3);
  const day = (inMonth: number, number: number) =>
    new Date(Date.UTC(date.getUTCFullYear(), inMonth, number)).toISOString().slice(0, 10);
  return { since: day(month - 3, 1), until: day(month, 0) };
}
