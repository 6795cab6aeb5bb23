import { expect, test } from "vitest";
import { play, playAll } from "./history.ts";

const BATCH = 250;
const FIRST_SEEDS = Array.from({ length: 2000 / BATCH }, (_, index) => 1 + index * BATCH);

test.each(FIRST_SEEDS)(
  `${BATCH} histories from seed %i keep the four rules, at every write and after every run`,
  async (first) => {
    // If few ended green, the rules about green runs would hardly be tried.
    expect(await playAll(first, BATCH)).toBeGreaterThan(BATCH * 0.75);
  },
);

test("a seed always gives the same history", async () => {
  const first = [];
  const again = [];
  const other = [];
  await play(7, first);
  await play(8, other);
  await play(7, again);
  expect(again).toEqual(first);
  expect(other).not.toEqual(first);
});
