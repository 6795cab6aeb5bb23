import { expect, test } from "vitest";
import { play, playAll } from "./history.ts";

test("200 histories keep the rules, at every write and after every run", async () => {
  // If few ended green, the rules about green runs would hardly be tried.
  expect(await playAll(1, 200)).toBeGreaterThan(140);
});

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
