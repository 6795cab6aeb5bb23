// Sets of days. Each end of a span carries the merge that set it, and keeps that through every operation.
import { compareText } from "../../lib/text.ts";
import type { Days, Span } from "../model/grant.ts";
import { dayAfter, dayBefore } from "../model/user.ts";

/** HR systems write this for "never", too. */
const NO_END = "9999-12-31";

export const ALWAYS: Days = [{}];

const firstDay = ({ from = "" }: Span) => from;
const lastDay = ({ until = NO_END }: Span) => until;

/** From the start of one span to the end of another. */
function between({ from, givenBy, postponedBy }: Span, { until, endedBy, away }: Span): Span {
  return { from, until, givenBy, postponedBy, endedBy, away };
}

export function spanOn(days: Days, day: string): Span | undefined {
  return days.find((span) => firstDay(span) <= day && day <= lastDay(span));
}

export function includesDay(days: Days, day: string): boolean {
  return spanOn(days, day) !== undefined;
}

/** Without the spans that are over. One that has begun stays whole. */
export function notOver(days: Days, today: string): Days {
  const isOver = (span: Span) => lastDay(span) < today;
  return days.some(isOver) ? days.filter((span) => !isOver(span)) : days;
}

/** The days of `days` that `limit` has too. An end that `limit` moves is put down to the merge `by`. */
export function intersect(days: Days, limit: Days, by?: string): Days {
  const overlaps = days.flatMap((span) =>
    limit.map((other) => {
      const start = firstDay(other) > firstDay(span) ? { ...span, from: other.from, postponedBy: by } : span;
      const end = lastDay(other) < lastDay(span) ? { ...other, endedBy: by } : span;
      return between(start, end);
    }),
  );
  return overlaps.filter((span) => firstDay(span) <= lastDay(span));
}

function complement(days: Days): Days {
  const gaps: Span[] = [];
  let from: string | undefined;
  for (const span of days) {
    if (span.from) gaps.push({ from, until: dayBefore(span.from) });
    if (lastDay(span) === NO_END) return gaps;
    from = dayAfter(lastDay(span));
  }
  return [...gaps, { from }];
}

export function subtract(days: Days, others: Days): Days {
  return others.length === 0 ? days : intersect(days, complement(others));
}

/** Where both start or end on the same day, `days` says which merge set it. */
export function union(days: Days, others: Days): Days {
  const joined: Span[] = [];
  for (const span of [...days, ...others].sort((a, b) => compareText(firstDay(a), firstDay(b)))) {
    const last = joined.at(-1);
    if (!last || firstDay(span) > dayAfter(lastDay(last))) joined.push(span);
    else if (lastDay(span) > lastDay(last)) joined[joined.length - 1] = between(last, span);
  }
  return joined;
}

/** The days from today on that `days` has and `allowed` lacks. */
export function beyond(days: Days, allowed: Days, today: string): Days {
  const isWithin = (span: Span) =>
    allowed.some((other) => firstDay(other) <= firstDay(span) && lastDay(span) <= lastDay(other));
  // This runs for everyone in every plan, and nearly always finds nothing.
  return days.every(isWithin) ? [] : notOver(subtract(days, allowed), today);
}

export function covers(allowed: Days, days: Days, today: string): boolean {
  return beyond(days, allowed, today).length === 0;
}

/** The same days, as given by one merge. */
export function givenBy(days: Days, by: string | undefined): Days {
  if (!by) return days;
  return days.map(({ from, until, away }) => ({ from, until, givenBy: by, endedBy: until && by, away }));
}
