// Access is given only as the plan showed, and never twice for one change.
import { expect, test } from "vitest";
import { partOf } from "../../../src/core/model/plan.ts";
import { applyIn } from "../../support/engine.ts";
import { applied, isWrite, scimError, world } from "../../support/world.ts";

const BUSY = { instead: scimError(503, "Busy") };
const lastEntry = async (w) => (await w.json("history")).entries.at(-1);

async function withFormerAdmin(core = {}) {
  const w = await applied({ users: { first: {} } });
  w.byHand("ana", { title: "Chief", ...core }, { isActive: false, isAdmin: true, teams: [{ name: "Board" }] });
  return w;
}

test("a file for a disabled admin's address gives no admin, and the result and history say what was kept", async () => {
  const w = await withFormerAdmin();
  w.user("ana", { license: ["zoe"] });
  const { stdout } = await w.apply();
  expect(w.live("ana")).toMatchObject({ isActive: true, isAdmin: false, license: ["zoe"], title: "Chief" });
  expect(stdout).toContain("was disabled, and is active again, without the admin rights that it had");
  expect(stdout).toMatch(/kept .*title `Chief`/);
  expect(await lastEntry(w)).toMatchObject({ wasDisabled: true, kept: { title: "Chief" } });
});

test("a disabled account with another externalId is held, and the remedy works", async () => {
  const w = await withFormerAdmin({ externalId: "17" });
  w.user("ana", { externalId: "99" });
  for (const _ of ["first run", "next run"])
    expect(await w.run("apply --yes")).toMatchObject({ code: 1, stdout: expect.stringContaining("someone else's") });
  expect(w.live("ana").isActive).toBe(false);
  w.user("ana", { externalId: "17" });
  await w.apply();
  expect(w.live("ana")).toMatchObject({ isActive: true, isAdmin: false });
});

test("a leaver's account is held for another externalId, also if their own was never confirmed", async () => {
  const w = await applied({ users: { bo: {}, cy: {} } });
  w.user("ana", { externalId: "17" });
  w.fault = ({ method }) => method === "GET" && BUSY;
  expect((await w.run("apply --yes")).code).toBe(1);
  w.fault = () => undefined;
  w.remove("ana");
  await w.apply();
  w.user("ana", { externalId: "99" });
  expect(await w.run("apply --yes")).toMatchObject({ code: 1, stdout: expect.stringContaining("someone else's") });
  expect(w.live("ana").isActive).toBe(false);
});

test("an adopted account's old team is noticed, also if only the next run reads it back", async () => {
  const w = await applied({ users: { first: {} }, sandbox: { quirks: { patchAppends: true } } });
  w.byHand("ana", {}, { teams: [{ name: "Board" }] });
  w.user("ana", { teams: ["EMEA"] });
  const stop = new AbortController();
  w.fault = ({ method }) => void (method === "PATCH" && stop.abort(new Error("Stop")));
  await applyIn(w, { stop, timing: { graceMs: 5000 } });
  expect(w.state().users["ana@example.com"].progress.stage).toBe("accepted");
  w.fault = () => undefined;
  expect(await w.run("apply --yes")).toMatchObject({ code: 1, stdout: expect.stringContaining("Board") });
});

test("adopting an active account takes nothing away", async () => {
  const w = await applied({ users: { first: {} } });
  w.byHand("ana", { title: "Chief" }, { isAdmin: true });
  w.user("ana");
  await w.apply();
  expect(w.live("ana")).toMatchObject({ isActive: true, isAdmin: true, title: "Chief" });
});

test("a rehire gets every declared field back, and no admin rights that were given by hand", async () => {
  const ana = { teams: ["EMEA"], managerEmail: "bo@example.com" };
  const w = await applied({ users: { ana, bo: {} }, sandbox: { quirks: { clearsOnDeactivation: true } } });
  w.user("ana", { ...ana, isActive: false });
  await w.apply();
  w.byHand("ana", {}, { isAdmin: true });
  w.user("ana", ana);
  await w.apply();
  expect(w.live("ana")).toMatchObject({
    ...ana,
    teams: [{ name: "EMEA" }],
    license: ["spark"],
    isActive: true,
    isAdmin: false,
  });
});

test("a plain create is one write, with no read of that account before it", async () => {
  const w = await applied({ users: { first: {} } });
  w.user("ana");
  await w.apply();
  expect(w.calls.find(({ method, url }) => method === "POST" || url.includes("ana")).method).toBe("POST");
  expect(w.takeWrites().length).toBe(1);
});

test.each([{}, { title: "Lead" }])(
  "a rehire whose read-back failed is not sent again after a lock-out, with the file then %j",
  async (later) => {
    const w = await applied({ users: { ana: {}, bo: {} } });
    w.remove("ana");
    await w.apply();
    w.user("ana");
    w.fault = ({ method }) => method === "GET" && w.live("ana").isActive && BUSY;
    expect((await w.run("apply --yes")).code).toBe(1);
    w.fault = () => undefined;
    w.byHand("ana", {}, { isActive: false });
    w.user("ana", later);
    expect((await w.apply()).stdout).toContain("disabled by hand");
    expect(w.live("ana")).toMatchObject({ isActive: false, ...later });
  },
);

test("a create whose every reply was lost is not activated again after a lock-out", async () => {
  const w = await applied({ users: { first: {} } });
  w.user("ana");
  w.fault = ({ method }) => ({ lands: method === "POST", instead: "reset" });
  expect((await w.run("apply --yes")).code).toBe(1);
  w.fault = () => undefined;
  w.byHand("ana", {}, { isActive: false });
  await w.apply();
  expect(w.live("ana").isActive).toBe(false);
});

test("a lock-out between two tries of a create stays", async () => {
  const w = await applied({ users: { first: {} } });
  w.user("ana", { title: "Lead" });
  w.fault = ({ method }) => {
    if (method !== "POST") return undefined;
    if (!w.live("ana")) return { lands: true, instead: "reset" };
    w.byHand("ana", {}, { isActive: false });
  };
  expect((await w.apply()).stdout).toContain("disabled by hand");
  expect(w.live("ana").isActive).toBe(false);
});

test.each([
  ["the same run", 1],
  ["an earlier run", 4],
])("a disabled account that a lost try in %s may have created is held, and the remedy works", async (_, lost) => {
  const w = await withFormerAdmin();
  w.user("ana", { title: "Lead" });
  let tries = 0;
  w.fault = ({ method }) => method === "POST" && tries++ < lost && { instead: "reset" };
  if (lost > 1) await w.run("apply --yes");
  for (const _ of ["first run", "next run"])
    expect(await w.run("apply --yes")).toMatchObject({ code: 1, stdout: expect.stringContaining("enable them in") });
  expect(w.live("ana").isActive).toBe(false);

  w.user("ana", { title: "Lead", isActive: false });
  await w.apply();
  w.user("ana", { title: "Lead" });
  await w.apply();
  expect(w.live("ana")).toMatchObject({ isActive: true, isAdmin: false, title: "Lead" });
});

test.each([{ reads: false }, { hides: ["isActive"] }, { listsDisabled: false }])(
  "with %j, a lock-out between two tries of a create stays, and the result says what to do",
  async (quirks) => {
    const w = await applied({ users: { first: {} }, sandbox: { quirks }, config: { tenant: { reads: quirks.reads } } });
    w.user("ana", { title: "Lead" });
    w.fault = ({ method }) => {
      if (method !== "POST") return undefined;
      if (!w.live("ana")) return { lands: true, instead: "reset" };
      w.byHand("ana", {}, { isActive: false });
    };
    expect((await w.apply()).stdout).toMatch(/enable them in Totango/i);
    expect(w.live("ana").isActive).toBe(false);
  },
);

test("with `updates: replace`, an unlisted account that is adopted is replaced once it can be seen", async () => {
  const quirks = { listsDisabled: false, patchAppends: true };
  const w = await applied({ users: { first: {} }, sandbox: { quirks } });
  w.config({ tenant: { updates: "replace" } });
  w.byHand("ana", {}, { isActive: false, teams: [{ name: "Board" }] });
  w.user("ana", { teams: ["EMEA"] });
  await w.apply();
  expect(w.live("ana").isActive).toBe(true);
  expect(w.live("ana").teams).toEqual([{ name: "EMEA" }]);
  expect(w.takeWrites().at(-1).method).toBe("PUT");
});

test.each([true, false])(
  "a patch that appends leaves no old team under a green run (lists show it: %s)",
  async (listsDisabled) => {
    const w = await applied({
      users: { first: {}, ana: {} },
      sandbox: { quirks: { listsDisabled, patchAppends: true } },
    });
    w.byHand("ana", {}, { teams: [{ name: "Board" }] });
    w.remove("ana");
    await w.apply();
    w.user("ana", { teams: ["EMEA"] });
    for (const _ of ["first run", "next run"])
      expect(await w.run("apply --yes")).toMatchObject({
        code: 1,
        stdout: expect.stringContaining("updates: replace"),
      });
    w.config({ tenant: { updates: "replace" } });
    await w.apply();
    expect(w.live("ana").teams).toEqual([{ name: "EMEA" }]);
  },
);

test.each([503, 403, 404])("a move waits if the read of the old account meets %i", async (status) => {
  const w = await applied({ users: { ana: {} } });
  w.byHand("ana", {}, { isActive: false });
  w.user("ana", { userName: "new@example.com", previously: "ana@example.com" });
  w.fault = (call) => !isWrite(call) && { instead: scimError(status, "No") };
  expect((await w.run("apply --yes")).code).toBe(1);
  expect(w.live("new")).toBeUndefined();
});

test("during a scheduled move, a demotion applies to the account in use", async () => {
  const w = await applied({ users: { ana: { isAdmin: true } } });
  w.user("ana", { userName: "new@example.com", previously: "ana@example.com", startsOn: "2999-01-01" });
  await w.apply();
  expect(w.live("ana").isActive).toBe(true);
  expect(w.live("ana").isAdmin).toBe(false);
  expect(w.live("new")).toBeUndefined();
});

test("a `previously` that has done its work does not hold up the next owner's leaving", async () => {
  const w = await applied({ users: { ana: {}, bo: {}, cy: {} } });
  w.remove("ana");
  w.user("new", { previously: "ana@example.com" });
  await w.apply();
  w.user("ana");
  await w.apply();
  w.byHand("new", {}, { isActive: false });
  w.remove("ana");
  await w.apply();
  expect(w.live("ana").isActive).toBe(false);
  expect(await lastEntry(w)).toMatchObject({ userName: "ana@example.com", cause: "file-removed" });
});

test("an account that a run with no state finds disabled stays so, in later runs too", async () => {
  const w = await world({ users: { ana: { title: "CSM" }, bo: {} } });
  w.byHand("ana", {}, { isActive: false });
  w.fault = ({ userName }) => userName === "ana@example.com" && BUSY;
  expect((await w.run("apply --yes")).code).toBe(1);
  w.fault = () => undefined;
  expect((await w.apply()).stdout).toContain("disabled by hand");
  w.user("ana", { title: "Lead" });
  await w.apply("--refresh");
  expect(w.live("ana")).toMatchObject({ isActive: false, title: "Lead" });
});

test("a lock-out from before the state outlasts a leave whose deactivation was refused", async () => {
  const w = await world({ users: { ana: {}, gone: { isActive: false }, typo: { license: "spork" } } });
  w.byHand("ana", {}, { isActive: false });
  w.byHand("gone");
  await w.run("apply --yes");
  expect(w.state().predatesState).toContain("ana@example.com");
  w.user("ana", { away: { from: "2020-01-01", until: "2999-01-01" } });
  w.fault = () => ({ instead: scimError(404, "Not found") });
  await w.run("apply --yes");
  w.fault = () => undefined;
  w.user("typo");
  w.user("ana");
  await w.run("apply --yes");
  expect([w.live("typo").isActive, w.live("ana").isActive]).toEqual([true, false]);
});

test("someone who leaves while their leave of absence is not read back yet is recorded as a leaver", async () => {
  const w = await applied({ users: { ana: {}, bo: {} } });
  w.user("ana", { away: { from: "2020-01-01", until: "2999-01-01" } });
  const stop = new AbortController();
  w.fault = ({ method }) => void (method === "PATCH" && stop.abort(new Error("Stop")));
  await applyIn(w, { stop, timing: { graceMs: 5000 } });
  expect(w.state().users["ana@example.com"].progress.stage).toBe("accepted");
  w.fault = () => undefined;
  w.remove("ana");
  await w.apply();
  expect(await lastEntry(w)).toMatchObject({ userName: "ana@example.com", cause: "file-removed" });
  expect(w.state().users["ana@example.com"].beforeLeave).toBeUndefined();
});

test("someone on leave who gets a new address and leaves in one merge is in history once", async () => {
  const away = { from: "2020-01-01", until: "2999-01-01" };
  const w = await applied({ users: { ana: {}, bo: {} } });
  w.user("ana", { away });
  await w.apply();
  w.remove("ana");
  w.user("new", { previously: "ana@example.com", away, isActive: false, reason: "Resigned" });
  await w.apply();
  expect((await w.json("history ana@example.com")).entries.slice(2)).toMatchObject([
    { userName: "new@example.com", cause: "marked-inactive", reason: "Resigned", noWrite: true },
  ]);
});

test("a last day that passes during a leave, while the person is ignored, is in history afterwards", async () => {
  const w = await applied({ users: { ana: {}, bo: {} } });
  w.user("ana", { away: { from: "2020-01-01", until: "2999-01-01" }, endsOn: "2999-02-01" });
  await w.apply();
  w.config({ ignore: ["ana@example.com"] });
  await w.apply();
  w.config();
  await w.apply("--today 2999-03-01");
  expect(await lastEntry(w)).toMatchObject({ userName: "ana@example.com", cause: "ended", noWrite: true });
});

test("a demotion by a replace does not put back the teams that a killed run erased", async () => {
  const users = { ana: { isAdmin: true, teams: ["Board"] }, bo: {} };
  const w = await applied({ users, config: { tenant: { updates: "replace" } } });
  w.user("ana");
  await applyIn(w, { isDead: () => w.calls.some(({ method }) => method === "PUT") });
  w.user("ana", { titel: "CSM" });
  await w.run("apply --yes");
  expect(w.takeWrites()).toHaveLength(2);
  expect(w.live("ana").teams ?? []).toEqual([]);
});

test.each([true, false])("an import with no state leaves a lock-out too (lists show it: %s)", async (listsDisabled) => {
  const w = await world({ users: { ana: {}, bo: {} }, sandbox: { quirks: { listsDisabled } } });
  w.byHand("ana", {}, { isActive: false });
  w.byHand("bo");
  expect((await w.run("import")).code).toBe(0);
  expect((await w.apply()).stdout).toContain("disabled by hand");
  expect(w.live("ana").isActive).toBe(false);
});

test("a move needs no record of the old account to respect its lock-out", async () => {
  const w = await world({ users: { new: { previously: "ana@example.com" }, bo: { previously: "never@example.com" } } });
  w.byHand("ana", {}, { isActive: false });
  expect(await w.run("apply --yes")).toMatchObject({ code: 1, stdout: expect.stringContaining("remove `previously`") });
  expect(w.live("new")).toBeUndefined();
  expect(w.live("bo").isActive).toBe(true);
});

test("where lists hide the disabled, an account is read alone before it is taken over", async () => {
  const w = await withFormerAdmin({ externalId: "17" });
  Object.assign(w.sandbox.quirks, { listsDisabled: false, readsOne: true });
  w.user("ana", { externalId: "99" });
  expect((await w.run("apply --yes")).code).toBe(1);
  expect(w.live("ana").isActive).toBe(false);
});

test.each([{ listsDisabled: false }, { reads: false }, { hides: ["isActive"] }])(
  "with %j, the record says that a disabled account was someone else's",
  async (quirks) => {
    const w = await applied({
      users: { ana: { externalId: "17" }, bo: {} },
      sandbox: { quirks },
      config: { tenant: { reads: quirks.reads } },
    });
    w.remove("ana");
    await w.run("apply --yes");
    w.user("ana", { externalId: "99" });
    expect(await w.run("apply --yes")).toMatchObject({ code: 1, stdout: expect.stringContaining("someone else's") });
    expect(w.live("ana").isActive).toBe(false);
  },
);

test.each([
  [{ updates: "replace" }, { title: "Lead" }, true],
  [{}, {}, true],
  [{}, { title: "Lead" }, false],
])("without reads, %j and %j: the plan warns that a replace undoes a lock-out: %s", async (tenant, ana, warns) => {
  const w = await applied({ users: { ana: { title: "CSM" } }, config: { tenant: { reads: false, ...tenant } } });
  w.user("ana", ana);
  expect((await w.run("plan")).all.includes("disabled by hand")).toBe(warns);
});

test.each(["patch", "replace"])(
  "by %s, admin rights go from an unrecorded account, and its create stays",
  async (updates) => {
    const w = await world({ users: { ana: { title: "CSM" }, bo: {} }, config: { tenant: { updates } } });
    w.byHand("ana", { title: "Chief" }, { isAdmin: true, isActive: false });
    const demotion = { action: "patch", fields: [{ field: "isAdmin", new: false }], desired: { isAdmin: false } };
    const adjust = (plan) =>
      partOf(
        plan,
        plan.changes.map(({ userName }) => ({ ...demotion, userName })),
      );
    expect((await applyIn(w, { adjust })).outcomes).toMatchObject([{ status: "done" }, { status: "done" }]);
    expect(w.live("ana")).toMatchObject({ title: "Chief", isAdmin: false, isActive: false });
    expect(w.live("bo")).toBeUndefined();
    expect(await w.planned()).toEqual(["create ana", "create bo"]);
    await w.apply();
    expect(w.live("ana").isActive).toBe(false);
  },
);
