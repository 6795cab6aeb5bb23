import fc from "fast-check";
import { expect, test } from "vitest";
import { beyond, includesDay, intersect, subtract, union } from "../../../src/core/grants/days.ts";
import { dayAfter } from "../../../src/core/model/user.ts";

const CALENDAR = Array.from({ length: 14 }, (_, index) => `2027-03-${String(index + 1).padStart(2, "0")}`);

/** The spans of a set of days. One that reaches an end of the calendar has no limit there. */
function spansOf(flags) {
  const spans = [];
  for (const [index, day] of CALENDAR.entries()) {
    if (flags[index] && !flags[index - 1]) spans.push({ from: index > 0 ? day : undefined });
    if (flags[index] && flags[index + 1] === false) spans.at(-1).until = day;
  }
  return spans;
}

const flags = fc.array(fc.boolean(), { minLength: CALENDAR.length, maxLength: CALENDAR.length });

test.each([
  ["union", union, (a, b) => a || b],
  ["intersect", intersect, (a, b) => a && b],
  ["subtract", subtract, (a, b) => a && !b],
])("%s has exactly the right days, in order and with gaps between its spans", (_, operation, expected) => {
  const property = fc.property(flags, flags, (a, b) => {
    const days = operation(spansOf(a), spansOf(b));
    expect(CALENDAR.map((day) => includesDay(days, day))).toEqual(a.map((flag, index) => expected(flag, b[index])));
    for (const [index, span] of days.slice(1).entries()) expect(span.from > dayAfter(days[index].until)).toBe(true);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test("what is beyond a grant leaves out days that have passed", () => {
  expect(beyond([{}], [{ from: "2027-03-05" }], "2027-03-05")).toEqual([]);
  expect(beyond([{}], [{ from: "2027-03-05" }], "2027-03-04")).toMatchObject([{ until: "2027-03-04" }]);
  expect(beyond([{}], [{ until: "9999-12-31" }], "2027-03-04")).toEqual([]);
});
