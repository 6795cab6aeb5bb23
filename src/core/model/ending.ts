// HR's list, a review and a person each end access for their own reasons. A file shows the strictest of what they
// wrote, and keeps each one's part under `writtenBy`, so that each can take back its own and nothing else.
import { compareText } from "../../lib/text.ts";

/** The values of a user file that end access, and why. */
export interface EndValues {
  isActive?: false;
  endsOn?: string;
  reason?: string;
}

export const HR_LIST = "hr-list";
/** The author of every value that no source wrote, or that was edited since. */
export const PERSON = "person";

export type Source = typeof HR_LIST | `review ${string}`;

/** By source, and under `PERSON`. */
export type WrittenBy = Record<string, EndValues>;

export function endsAccess({ isActive, endsOn }: EndValues = {}): boolean {
  return isActive === false || endsOn !== undefined;
}

/** Whether these values leave no access today. */
export function isOver({ isActive, endsOn }: EndValues = {}, today: string): boolean {
  return isActive === false || (endsOn !== undefined && endsOn < today);
}

/** What the file shows: the earliest end, with the reason of whoever ends access first. A person wins a tie. */
export function strictest({ [PERSON]: own, ...sources }: WrittenBy): EndValues {
  const parts = [own ?? {}, ...Object.values(sources)].filter(endsAccess);
  const lastDayOf = ({ isActive, endsOn = "" }: EndValues) => (isActive === false ? "" : endsOn);
  const [first] = parts.toSorted((a, b) => compareText(lastDayOf(a), lastDayOf(b)));
  const [endsOn] = parts.flatMap((part) => part.endsOn ?? []).sort();
  return { isActive: first?.isActive, endsOn, reason: first?.reason };
}

export function withoutEmptyParts(parts: WrittenBy): WrittenBy {
  return Object.fromEntries(Object.entries(parts).filter(([, part]) => endsAccess(part)));
}

/** Who wrote the values that a file shows now. Whoever gives another reason has made the decision their own. */
export function authorsOf(shown: EndValues, recorded: WrittenBy = {}): WrittenBy {
  const expected = strictest(recorded);
  if (shown.reason && shown.reason !== expected.reason) return withoutEmptyParts({ [PERSON]: shown });
  const parts = structuredClone(recorded);
  for (const key of ["isActive", "endsOn"] as const) {
    if (shown[key] === expected[key]) continue;
    for (const part of Object.values(parts)) delete part[key];
    parts[PERSON] = { ...parts[PERSON], [key]: shown[key] };
  }
  return withoutEmptyParts(parts);
}
