import { expect, test } from "vitest";
import { BARE_ENV, ROOT, start } from "../support/process.ts";
import { BUGS } from "./bugs.ts";
import { play } from "./history.ts";

/** Each search starts at the seed that caught the bug when it was planted, and goes on if that no longer does. */
test.each(Object.entries(BUGS))("the histories catch this: %s", async (name, { step, seed, breaks }) => {
  const vitest = ["node_modules/vitest/vitest.mjs", "run", "--project", "simulate-git", "histories"];
  const env = { ...BARE_ENV, NO_COLOR: "1", PLANT: name, STEPS: step, SEED: String(seed), HISTORIES: "40" };
  const { code, all } = await start(process.execPath, vitest, { cwd: ROOT, env });
  const [verdict, caughtBy] = /Seed (\d+): .*/.exec(all) ?? [all];
  process.stdout.write(`${name}: ${verdict}\n`);
  expect({ code, verdict }).toEqual({ code: 1, verdict: expect.stringMatching(breaks) });
  await expect(play(Number(caughtBy), [step]), "the same history without the bug").resolves.toBeDefined();
});
