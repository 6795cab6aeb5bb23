// How the number of seats moved, replayed from history.
import { changeTo } from "../../../core/model/change.ts";
import type { HistoryEntry } from "../../../core/model/history.ts";
import { asList } from "../../../core/model/user.ts";
import { calendarOf } from "../history/period.ts";
import { sum } from "../html/values.ts";
import { seatsOf } from "./count.ts";

/** This month, and the same month of last year, are both shown. */
const MONTHS = 13;

export interface MonthSeats {
  /** YYYY-MM. The seats are those of its last day, or of today. */
  month: string;
  seats: Record<string, number>;
  total: number;
  /** Since the month before. Null for the first. */
  change: number | null;
}

function monthAfter(day: string, months: number): string {
  const [year = 0, month = 0] = day.split("-").map(Number);
  return new Date(Date.UTC(year, month - 1 + months)).toISOString().slice(0, 7);
}

/** It starts with the first month that history covers. */
export function seatsByMonth(history: HistoryEntry[], today: string, timezone: string): MonthSeats[] {
  const calendar = calendarOf(timezone);
  const entries = history.filter(({ unconfirmed }) => !unconfirmed);
  const accounts = new Map<string, { isActive?: boolean; license: string[] }>();
  const months: MonthSeats[] = [];
  let next = 0;

  function replay(entry: HistoryEntry): void {
    const [active, license] = [changeTo(entry, "isActive"), changeTo(entry, "license")];
    const account = accounts.get(entry.userName) ?? { license: [] };
    if (active) account.isActive = active.new === true;
    if (license ?? entry.kept?.license) account.license = asList(license?.new ?? entry.kept?.license);
    accounts.set(entry.userName, account);
  }

  for (let offset = 1 - MONTHS; offset <= 0; offset++) {
    const end = offset === 0 ? Infinity : calendar.startOf(`${monthAfter(today, offset + 1)}-01`);
    for (let entry = entries[next]; entry && !(Date.parse(entry.time) >= end); entry = entries[++next]) replay(entry);
    if (accounts.size === 0) continue;
    const seats = seatsOf([...accounts.values()].filter(({ isActive }) => isActive));
    const total = sum(Object.values(seats));
    const before = months.at(-1);
    months.push({ month: monthAfter(today, offset), seats, total, change: before ? total - before.total : null });
  }
  return months;
}
