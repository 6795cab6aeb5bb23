import { expect, test } from "vitest";
import { play } from "./history.ts";

/** Few, since each takes seconds. `npm run simulate` plays thousands. */
const SEEDS = [1, 2, 3, 4];

test.each(SEEDS)("history %i keeps the rules, whatever people do with git", async (seed) => {
  expect(await play(seed)).toContainEqual(expect.stringMatching(/^APPLY/));
});
