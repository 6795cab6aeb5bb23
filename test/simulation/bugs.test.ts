// Only the long simulations plant the bugs, so a rename in the source could leave one behind unseen.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { BUGS as GIT_BUGS } from "../git-simulation/bugs.ts";
import { ROOT } from "../support/process.ts";
import { BUGS } from "./bugs.ts";

test("the source still has the line for each planted bug", () => {
  const isStale = ([, { file, from }]) => !readFileSync(`${ROOT}/${file}`, "utf8").includes(from);
  expect(Object.entries({ ...BUGS, ...GIT_BUGS }).filter(isStale)).toEqual([]);
});
