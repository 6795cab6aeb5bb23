// A run that fails must settle by itself, or say what a person has to do.
import { expect, test } from "vitest";
import { applyIn } from "../../support/engine.ts";
import { repository } from "../../support/origin.ts";
import { applied, isWrite, scimError } from "../../support/world.ts";

const RENAMED = { userName: "new@example.com", previously: "ana@example.com" };

/** An apply that is killed at its first write, which takes effect if it `lands`. */
async function killAtFirstWrite(w, lands, today?) {
  const stop = new AbortController();
  w.fault = (call) => {
    if (!isWrite(call)) return undefined;
    stop.abort(new Error("killed"));
    return { lands, instead: "reset" };
  };
  await applyIn(w, { stop, today, isDead: () => stop.signal.aborted });
  w.fault = () => undefined;
}

async function cancelAtFirstCall(w) {
  const stop = new AbortController();
  w.fault = ({ url }) => {
    if (!url.includes("/Users")) return undefined;
    stop.abort(new Error("cancelled"));
    return { instead: "reset" };
  };
  await applyIn(w, { stop });
  w.fault = () => undefined;
}

test.each([
  ["isActive: false, then a cancelled run", { isActive: false }, cancelAtFirstCall],
  ["an end date, then a cancelled run", { endsOn: "2020-01-01" }, cancelAtFirstCall],
])("a rehire under a new address goes through after a killed deactivation by %s", async (_, left, between) => {
  const w = await applied({ users: { ana: {}, bo: {}, cy: {} } });
  w.user("ana", left);
  await killAtFirstWrite(w, true);
  w.user("ana", { ...RENAMED, ...left });
  await between(w);
  w.user("ana", RENAMED);
  expect((await w.apply()).stdout).not.toContain("by hand");
  expect(w.live("new").isActive).toBe(true);
  expect(w.live("ana").isActive).toBe(false);
});

test("a file that names a leaver as its old address is held, until it is a rehire without that line", async () => {
  const w = await applied({ users: { ana: {}, bo: {} } });
  w.remove("ana");
  await killAtFirstWrite(w, true);
  w.user("ana", RENAMED);
  expect(await w.run("apply --yes")).toMatchObject({ code: 1, stdout: expect.stringContaining("remove the line") });
  expect(w.live("new")).toBeUndefined();
  w.user("ana", { userName: RENAMED.userName });
  await w.apply();
  expect(w.live("new").isActive).toBe(true);
});

test("a killed change of address is no excuse for getting round a lock-out", async () => {
  const w = await applied({ users: { ana: {}, bo: {} } });
  w.user("ana", RENAMED);
  await killAtFirstWrite(w, false);
  w.byHand("ana", {}, { isActive: false });
  w.user("ana", { ...RENAMED, startsOn: "2030-01-01" });
  await w.run("apply --yes --today 2029-12-01");
  expect(await w.run("apply --yes --today 2030-01-01")).toMatchObject({
    code: 1,
    stdout: expect.stringContaining("remove `previously`"),
  });
  expect(w.live("new")).toBeUndefined();
});

async function withRefusedAddress(status, options = {}) {
  const w = await applied({ users: { bo: {} }, ...options });
  w.fault = ({ userName }) => userName === "ana@example.con" && { instead: scimError(status, "Invalid domain") };
  w.user("ana", { userName: "ana@example.con" });
  expect((await w.run("apply --yes")).code).toBe(1);
  return w;
}

test.each([400, 403, 422])(
  "an address that Totango refuses with %i is not a leaver who keeps access",
  async (status) => {
    const w = await withRefusedAddress(status);
    w.user("ana", { userName: "ana@example.con", isActive: false });
    expect((await w.apply()).stdout).toContain("no such account");
  },
);

test("nor is one that only ever met 500, once it is corrected", async () => {
  const w = await withRefusedAddress(500);
  const fault = w.fault;
  w.fault = (call) => isWrite(call) && fault(call);
  w.user("ana");
  await w.apply();
  expect(w.live("ana").isActive).toBe(true);
});

test("without reads, the result names the way out, and it works", async () => {
  const w = await withRefusedAddress(400, {
    sandbox: { quirks: { reads: false } },
    config: { tenant: { reads: false } },
  });
  w.user("ana", { userName: "ana@example.con", isActive: false });
  expect(await w.run("apply --yes")).toMatchObject({ code: 1, stdout: expect.stringContaining("add it to `ignore`") });
  w.config({ ignore: ["ana@example.con"], tenant: { reads: false } });
  await w.apply();
});

test("a refused address that only git remembers settles once it is corrected", async () => {
  const w = await repository({ users: { bo: {} } });
  await w.apply();
  w.fault = ({ url, userName }) =>
    (userName === "ana@example.con" || url.includes("example.con")) && { instead: scimError(400, "Invalid domain") };
  w.user("ana", { userName: "ana@example.con" });
  w.push();
  expect((await w.run("apply --yes")).code).toBe(1);
  w.user("ana");
  w.push();
  expect((await w.apply()).stdout).toMatch(/ana@example.con\s+Totango has no such account/);
  expect(w.live("ana").isActive).toBe(true);
});
