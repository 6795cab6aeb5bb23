import { expect, test } from "vitest";
import { BARE_ENV, ROOT, start } from "../support/process.ts";
import { BUGS } from "./bugs.ts";

test.each(Object.entries(BUGS))("the 2,000 histories of the suite catch it if %s", async (name, { breaks }) => {
  const vitest = ["node_modules/vitest/vitest.mjs", "run", "--project", "simulate", "histories"];
  const env = { ...BARE_ENV, NO_COLOR: "1", PLANT: name, HISTORIES: "2000" };
  const { code, all } = await start(process.execPath, vitest, { cwd: ROOT, env });
  const [verdict] = /Seed \d+: .*/.exec(all) ?? [all];
  process.stdout.write(`${name}: ${verdict}\n`);
  expect(code).toBe(1);
  expect(verdict).toEqual(expect.stringContaining(breaks));
});
