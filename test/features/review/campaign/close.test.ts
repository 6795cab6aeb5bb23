import { expect, test, vi } from "vitest";
import { CLI, start } from "../../../support/process.ts";
import { applied } from "../../../support/world.ts";

test.runIf(process.platform === "linux")("on a terminal, closing with answers missing asks first", async () => {
  const w = await applied({ users: { it: {}, ana: {} } });
  await w.run("review start q1 --fallback it@example.com --out sheets");
  const options = { cwd: w.dir, env: { ...w.env, CLI, TERM: "xterm" } };
  const run = start("script", ["-qec", 'node "$CLI" review close q1', "/dev/null"], options);
  await vi.waitUntil(() => run.output.stdout.includes("2 answers are missing"), 30_000);
  run.child.stdin.write("no\n");
  expect((await run).code).toBe(1);
  expect(w.has("reviews/q1/evidence.html")).toBe(false);
});
