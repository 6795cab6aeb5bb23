import { expect, test, vi } from "vitest";
import { CLI, start } from "../../support/process.ts";
import { world } from "../../support/world.ts";

test.runIf(process.platform === "linux").each([
  ["Ctrl-C", "\x03", "doctor --probe probe@example.com", "not shown", "the questions were cancelled"],
  ["Ctrl-D", "\x04", "doctor --probe probe@example.com", "not shown", "the questions were cancelled"],
  ["Ctrl-C", "\x03", "apply", "Type yes", "the answer was not yes"],
  ["Ctrl-D", "\x04", "apply", "Type yes", "the answer was not yes"],
])("%s (%j) at the question of `%s` stops it, and says so", async (_, key, line, question, words) => {
  const w = await world({ users: { ana: {} } });
  const env = { ...w.env, CLI, TERM: "xterm", ...(line === "apply" ? {} : { TOTANGO_APP_TOKEN: "" }) };
  const run = start("script", ["-qec", `node "$CLI" ${line}`, "/dev/null"], { cwd: w.dir, env });
  await vi.waitUntil(() => run.output.stdout.includes(question), 30_000);
  run.child.stdin.write(key);
  expect(await run).toMatchObject({ code: 1, stdout: expect.stringContaining(words) });
  expect(w.takeWrites()).toEqual([]);
});
