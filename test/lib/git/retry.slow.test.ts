import { chmodSync, readFileSync, writeFileSync } from "node:fs";
import { expect, test, vi } from "vitest";
import { repository } from "../../support/origin.ts";
import { git } from "../../support/process.ts";
import { isWrite } from "../../support/world.ts";

/** A line of shell that counts its runs in a file, and fails the first `times` of them with these words. */
const failing = (counter, times, words) =>
  `echo >> "${counter}"; if [ $(wc -l < "${counter}") -le ${times} ]; then echo "${words}" >&2; exit 1; fi`;
const OUTAGE = "The requested URL returned error: 503";

test("a fetch that meets 503 is tried again", async () => {
  const w = await repository({ users: { ana: {} } });
  const ci = w.checkout();
  const script = `${w.bare}/flaky`;
  writeFileSync(script, `#!/bin/sh\n${failing(`${script}.count`, 4, OUTAGE)}\nexec git upload-pack "$@"\n`);
  chmodSync(script, 0o755);
  git(ci.dir, "config", "remote.origin.uploadpack", script);
  expect((await ci.apply()).stderr).toContain("git failed, and is tried again");
});

test("the last save outlasts six failures in a row", async () => {
  const w = await repository({ users: { ana: {} } });
  w.fault = (call) => void (isWrite(call) && w.refuse(failing(`${w.bare}/count`, 6, OUTAGE)));
  await w.apply();
  expect(w.branchState().users["ana@example.com"]).toEqual({ license: ["spark"], isAdmin: false, isActive: true });
});

test("a rule that refuses the push is not waited for", async () => {
  const w = await repository({ users: { ana: {} } });
  w.refuse(failing(`${w.bare}/count`, 99, "error: GH013: Repository rule violations found"));
  expect(await w.run("apply --yes")).toMatchObject({ code: 1 });
  expect(readFileSync(`${w.bare}/count`, "utf8"), "one line for each push").toBe("\n");
});

test("a cancelled run does not go on waiting, and keeps a copy", async () => {
  const w = await repository({ users: { ana: {} } });
  w.fault = (call) => void (isWrite(call) && w.refuse(failing(`${w.bare}/count`, 99, OUTAGE)));
  const run = w.spawn("apply --yes");
  await vi.waitUntil(() => run.output.stderr.includes("git failed, and is tried again"), 60_000);
  run.child.kill("SIGINT");
  // Only a run that ends by itself, and not at the deadline, gets as far as its result.
  expect(await run).toMatchObject({
    code: 1,
    stdout: expect.stringContaining("Apply incomplete"),
    stderr: expect.stringContaining("a copy is in"),
  });
});
