import { expect, test } from "vitest";
import { signal } from "../../../support/process.ts";
import { scimError } from "../../../support/world.ts";
import { deactivates, PROBE, staffed } from "./tenant.ts";

test("whichever call fails, the account ends deactivated", async () => {
  const clean = await staffed();
  await clean.run(PROBE);
  const lastDeactivation = clean.calls.findLastIndex(deactivates);
  for (let index = 0; index < lastDeactivation; index++) {
    const w = await staffed();
    const fault = { lands: index % 2 === 0, instead: scimError(index % 3 === 0 ? 401 : 403, "No") };
    w.fault = (call) =>
      w.calls.length === index + 1 ? { ...fault, lands: fault.lands && call.method !== "POST" } : undefined;
    const { all } = await w.run(PROBE);
    expect(w.live("probe")?.isActive ?? false, `call ${index}\n${all}`).toBe(false);
  }
});

test("an interrupted probe deactivates its account, even behind a call that hangs", async () => {
  const w = await staffed();
  const reached = signal();
  w.fault = ({ method }) => {
    if (method !== "PUT") return undefined;
    reached.give();
    return { instead: "hang" };
  };
  const run = w.spawn(PROBE);
  await reached;
  expect(w.live("probe").isActive).toBe(true);
  run.child.kill("SIGINT");
  const { code, stdout } = await run;
  expect(stdout).toMatch(/interrupted by SIGINT.*clean-up: probe@example.com .*is deactivated/s);
  expect({ code, isActive: w.live("probe").isActive }).toEqual({ code: 1, isActive: false });
});
