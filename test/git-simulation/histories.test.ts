import { expect, test } from "vitest";
import { play } from "./history.ts";

/** Few, since each takes seconds. Between them, these catch six of the bugs in bugs.ts. */
const SEEDS = [2, 9, 14, 21];

test.each(SEEDS)("history %i keeps the rules, whatever people do with git", async (seed) => {
  expect(await play(seed)).toContainEqual(expect.stringMatching(/^APPLY/));
});
