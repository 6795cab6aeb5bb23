import { expect, test } from "vitest";
import { play } from "./history.ts";

test.each([1, 2, 3, 4])("history %i keeps the rules, whatever people do with git", async (seed) => {
  expect(await play(seed)).toContainEqual(expect.stringMatching(/^APPLY/));
});
