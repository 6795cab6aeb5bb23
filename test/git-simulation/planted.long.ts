import { expect, test } from "vitest";
import { BARE_ENV, ROOT, start } from "../support/process.ts";
import { BUGS } from "./bugs.ts";

/** Each search starts at the seed that caught the bug when it was planted, and goes on if that no longer does. */
test.each(Object.entries(BUGS))("the histories catch it if %s", async (name, { seed, breaks }) => {
  const vitest = ["node_modules/vitest/vitest.mjs", "run", "--project", "simulate-git", "histories"];
  const env = { ...BARE_ENV, NO_COLOR: "1", PLANT: name, SEED: String(seed), HISTORIES: "500" };
  const { code, all } = await start(process.execPath, vitest, { cwd: ROOT, env });
  const [verdict] = /Seed \d+: .*/.exec(all) ?? [all];
  process.stdout.write(`${name}: ${verdict}\n`);
  expect({ code, verdict }).toEqual({ code: 1, verdict: expect.stringMatching(breaks) });
});
