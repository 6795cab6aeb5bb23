// A cut-off beside an apply that holds the lock. Both are the built command, as processes of their own.
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { company } from "../../ci/company.ts";
import { runner } from "../../support/github.ts";
import { signal } from "../../support/process.ts";
import { applied, isWrite, names } from "../../support/world.ts";

const STARTERS = names(150);

/** The apply's writes are slow until `speedUp`, so it would outlast the cut-off by far. */
function slowTenant(w) {
  const started = signal();
  let delayMs = 1000;
  w.fault = async (call) => {
    if (!isWrite(call)) return;
    started.give();
    await sleep(delayMs);
  };
  return {
    started,
    speedUp() {
      delayMs = 0;
    },
  };
}

const active = (w) => STARTERS.filter((name) => w.live(name)?.isActive);

test("two jobs go ahead of a long apply, which then finishes and lets neither person in", async () => {
  const c = await company();
  c.approved(1, () => STARTERS.map((name) => c.w.user(name)));
  const { started, speedUp } = slowTenant(c.w);
  function start(line, event) {
    const checkout = c.w.checkout("main");
    return checkout.spawn(line, runner(c.hub, checkout.dir, event, {}).env);
  }
  const apply = start("github apply", "push");
  await started;
  // The apply has just created the first, and is yet to create the last.
  const leavers = [STARTERS[0], STARTERS.at(-1)];
  const jobs = leavers.map((name) =>
    start(`github offboard ${name}@example.com --reason Dismissed`, "workflow_dispatch"),
  );
  for (const job of await Promise.all(jobs)) expect(job.code, job.all).toBe(0);
  expect(active(c.w).length).toBeLessThan(STARTERS.length - 2);
  speedUp();

  const { code, all } = await apply;
  expect([code, all]).toEqual([0, expect.stringContaining("Paused")]);
  expect(active(c.w)).toEqual(STARTERS.slice(1, -1));
  expect(c.w.calls.filter(({ method, userName }) => method === "POST" && userName?.startsWith(leavers[1]))).toEqual([]);
  const { entries } = await c.w.json("history");
  const created = entries.filter(
    ({ action, pullRequest, unconfirmed }) => action === "create" && pullRequest === 1 && !unconfirmed,
  );
  expect(created).toHaveLength(STARTERS.length - 2);
  expect(entries.filter(({ cause }) => cause === "cut-off")).toHaveLength(2);
  expect([c.bodies(1).length, c.hub.issues]).toEqual([1, []]);
}, 300_000);

test("with the state in a file, an apply that was about to reactivate them pauses, and then does not", async () => {
  const w = await applied({ users: { ana: {}, bo: {}, zoe: {} } });
  w.user("zoe", { isActive: false });
  await w.apply();
  for (const name of [...STARTERS, "zoe"]) w.user(name);
  const { started, speedUp } = slowTenant(w);
  const apply = w.spawn("apply --yes --format json");
  await started;
  const cutOff = await w.spawn("offboard zoe@example.com --now");
  expect(cutOff.code, cutOff.all).toBe(0);
  expect(active(w).length).toBeLessThan(STARTERS.length);
  speedUp();

  const { code, all, stdout } = await apply;
  expect(code, all).toBe(0);
  expect(() => JSON.parse(stdout)).not.toThrow();
  expect([active(w), w.live("zoe").isActive]).toEqual([STARTERS, false]);
  expect(await w.planned()).toEqual([]);
}, 300_000);
