// A write that needs a read is held, unless the config says `tenant.reads: false`. No removal is.
import { expect, test } from "vitest";
import { applied, crowd, isWrite, names, scimError, world } from "../../support/world.ts";

const LINE_AND_RISK = /`tenant\.reads: false`.*The risk with that line/s;
const BOARD = { teams: [{ name: "Board" }] };
const away = { from: "2999-01-15", until: "2999-03-31" };
const BLIND = [{ reads: false }, { hides: ["isActive"] }];

/** A tenant that no run has ever read. */
async function neverRead(quirks, users, tenant = {}) {
  const w = await applied({ users, sandbox: { quirks }, config: { tenant: { ...tenant, reads: false } } });
  w.config({ tenant });
  return w;
}

const LOCK_OUTS = {
  "a replace": (w) => w.user("ana"),
  "a change of address": (w) => w.user("ana", { userName: "new@example.com", previously: "ana@example.com" }),
  "the return from a leave": async (w) => {
    w.user("ana", { title: "CSM", away });
    await w.run("apply --yes --today 2999-02-01");
  },
};

test.each(BLIND.flatMap((quirks) => Object.keys(LOCK_OUTS).map((change) => [quirks, change])))(
  "with %j, %s is held, and goes ahead with the line",
  async (quirks, change) => {
    const w = await neverRead(quirks, { ana: { title: "CSM" }, bo: {} });
    w.byHand("ana", {}, { isActive: false, ...BOARD });
    await LOCK_OUTS[change](w);
    const held = await w.run("apply --yes --today 2999-04-01");
    expect(w.live("ana")).toMatchObject({ isActive: false, ...BOARD });
    expect(w.live("new")).toBeUndefined();
    expect(held).toMatchObject({ code: 1, stdout: expect.stringMatching(LINE_AND_RISK) });
    w.config({ tenant: { reads: false } });
    await w.apply("--today 2999-04-01");
    expect((w.live("new") ?? w.live("ana")).isActive).toBe(true);
  },
);

test.each(BLIND)(
  "with %j, a joiner at a disabled admin's address is held, and is no admin with the line",
  async (quirks) => {
    const w = await neverRead(quirks, { bo: {} });
    w.byHand("ana", {}, { isActive: false, isAdmin: true });
    w.user("ana");
    expect(await w.run("apply --yes")).toMatchObject({ code: 1, stdout: expect.stringMatching(LINE_AND_RISK) });
    expect(w.live("ana").isActive).toBe(false);
    w.config({ tenant: { reads: false } });
    await w.apply();
    expect(w.live("ana")).toMatchObject({ isActive: true, isAdmin: false });
  },
);

test.each([
  ["isAdmin", { isAdmin: true }, {}],
  ["isAdmin", { isAdmin: false }, { isAdmin: true }],
  ["teams", BOARD, {}],
])("where %s is hidden, a replace leaves %j as it was set by hand", async (hidden, byHand, declared) => {
  const w = await applied({ users: { ana: { title: "CSM", ...declared } }, sandbox: { quirks: { hides: [hidden] } } });
  w.byHand("ana", {}, byHand);
  w.user("ana", declared);
  expect(await w.run("apply --yes")).toMatchObject({ code: 1, stdout: expect.stringMatching(LINE_AND_RISK) });
  expect(w.live("ana")).toMatchObject(byHand);
});

test.each([
  [{ reads: false }, { isActive: false }],
  [{ hides: ["isActive"] }, { isActive: false }],
  [{ hides: ["isAdmin"] }, { isAdmin: false }],
  [{ listsExtension: false }, { isAdmin: false }],
])("with %j, no run is green while %j cannot be checked", async (quirks, ended) => {
  const w = await neverRead(quirks, { ana: ended, bo: {} });
  w.byHand("ana", {}, { isActive: true, isAdmin: true });
  expect(await w.run("apply --yes")).toMatchObject({ code: 1, stderr: expect.stringMatching(LINE_AND_RISK) });
});

test.each(BLIND.flatMap((quirks) => ["patch", "replace"].map((updates) => [quirks, updates])))(
  "with %j and updates by %s, no removal waits",
  async (quirks, updates) => {
    const admin = { isAdmin: true, title: "CSM" };
    const w = await neverRead(quirks, { ...crowd(6, admin), ana: admin, bo: {}, cy: {} }, { updates });
    for (const name of names(6)) w.user(name, { title: "CSM" });
    w.user("ana");
    w.remove("bo");
    w.user("cy", { away });
    await w.run("apply --yes --today 2999-02-01");
    for (const name of [...names(6), "ana"]) expect(w.live(name)).toMatchObject({ isAdmin: false, license: ["spark"] });
    expect([w.live("bo").isActive, w.live("cy").isActive]).toEqual([false, false]);
  },
);

test("admin rights go although Totango refuses the rest of the change", async () => {
  const w = await applied({ users: { ana: { isAdmin: true } }, sandbox: { quirks: { seats: { zoe: 0 } } } });
  w.user("ana", { license: ["zoe"] });
  expect(await w.run("apply --yes")).toMatchObject({ code: 1, stdout: expect.stringContaining("no zoe seat") });
  expect(w.live("ana")).toMatchObject({ isAdmin: false, license: ["spark"] });
});

test("so do those of an account that is adopted, if its file denies them", async () => {
  const w = await applied({ users: { bo: {} }, sandbox: { quirks: { seats: { zoe: 0 } } } });
  w.byHand("ana", {}, { isAdmin: true });
  w.user("ana", { license: ["zoe"], isAdmin: false });
  expect((await w.run("apply --yes")).code).toBe(1);
  expect(w.live("ana")).toMatchObject({ isAdmin: false, license: ["spark"] });
});

test("reads that are down delay no deactivation", async () => {
  const w = await applied({ users: { ...crowd(5), ana: {} } });
  w.remove("ana");
  w.fault = (call) => !isWrite(call) && { instead: scimError(503, "Busy") };
  expect((await w.run("apply --yes")).code).toBe(1);
  expect(w.live("ana").isActive).toBe(false);
});

test("with the line, all four calls work on a server that has only the 2019 API", async () => {
  const users = { ana: { title: "CSM" }, bo: { title: "CSM" }, cy: {} };
  const w = await world({ users, sandbox: { quirks: { reads: false } }, config: { tenant: { reads: false } } });
  await w.apply();
  w.user("ana", { title: "Lead" });
  w.user("bo");
  w.remove("cy");
  await w.apply();
  expect([w.live("ana").title, w.live("bo").title, w.live("cy").isActive]).toEqual(["Lead", undefined, false]);
  expect(new Set(w.calls.map(({ method }) => method))).toEqual(new Set(["POST", "PATCH", "PUT"]));
});

test("a disabled account that is not listed is not given to a file with an externalId", async () => {
  const w = await applied({ users: { bo: {} }, sandbox: { quirks: { listsDisabled: false } } });
  w.byHand("ana", { externalId: "17" }, { isActive: false });
  w.user("ana", { externalId: "99" });
  expect(await w.run("apply --yes")).toMatchObject({ code: 1, stdout: expect.stringContaining("enable it in") });
  expect(w.live("ana")).toMatchObject({ isActive: false, externalId: "17" });
});

test.each([
  [{ hides: ["teams"] }, {}],
  [{ showsTeamsAs: "keyed" }, {}],
  [{ reads: false }, { reads: false }],
])("with %j, a leaver's account keeps no team for a new file", async (quirks, tenant) => {
  const w = await applied({ users: { sam: {}, bo: {} }, sandbox: { quirks }, config: { tenant } });
  w.byHand("sam", {}, BOARD);
  w.remove("sam");
  await w.apply();
  w.user("sam");
  await w.apply();
  expect(w.live("sam")).toMatchObject({ isActive: true, teams: [] });
});

test("without the line, a server of 2019 takes what needs no read, until there is a leaver to watch", async () => {
  const w = await world({ users: { ana: {}, bo: {} }, sandbox: { quirks: { reads: false } } });
  expect((await w.apply()).stderr).toMatch(LINE_AND_RISK);
  w.user("ana", { title: "Lead" });
  w.remove("bo");
  await w.apply();
  expect([w.live("ana").title, w.live("bo").isActive]).toEqual(["Lead", false]);
  expect((await w.run("apply --yes")).code).toBe(1);
});

test("a 404 to the list of a tenant that was listed before confirms no write", async () => {
  const w = await world({ users: { ana: {} } });
  w.byHand("owner");
  await w.apply();
  w.user("ana", { title: "Lead" });
  w.fault = (call) => ({ instead: isWrite(call) ? { status: 204 } : scimError(404, "No") });
  expect((await w.run("apply --yes")).code).toBe(1);
  expect(await w.planned()).toEqual(["patch ana"]);
});

test("an old account loses ended admin rights while its change of address waits", async () => {
  const w = await applied({ users: { ana: { isAdmin: true } }, sandbox: { quirks: { seats: { zoe: 0 } } } });
  w.user("ana", { userName: "new@example.com", previously: "ana@example.com", license: ["zoe"] });
  for (const _ of ["first run", "next run"]) expect((await w.run("apply --yes")).code).toBe(1);
  expect(w.live("ana")).toMatchObject({ isActive: true, isAdmin: false });
  expect(w.takeWrites().filter(({ method }) => method === "PATCH")).toHaveLength(1);
});

test("a leaver's account that is not listed is not given to a new file whose externalId cannot be compared", async () => {
  const w = await applied({ users: { ana: {}, bo: {} }, sandbox: { quirks: { listsDisabled: false } } });
  w.byHand("ana", { externalId: "17" });
  w.remove("ana");
  await w.apply();
  w.user("ana", { externalId: "99" });
  expect(await w.run("apply --yes")).toMatchObject({ code: 1, stdout: expect.stringContaining("enable it in") });
  expect(w.live("ana")).toMatchObject({ isActive: false, externalId: "17" });
});

test("a leaver's account is held for another externalId, also if neither of its changes was confirmed", async () => {
  const w = await applied({ users: { bo: {}, cy: {} } });
  w.fault = (call) => !isWrite(call) && { instead: scimError(403, "No") };
  w.user("ana", { externalId: "17" });
  await w.run("apply --yes");
  w.remove("ana");
  await w.run("apply --yes");
  w.fault = () => undefined;
  w.user("ana", { externalId: "99" });
  expect(await w.run("apply --yes")).toMatchObject({ code: 1, stdout: expect.stringContaining("someone else's") });
  expect(w.live("ana").isActive).toBe(false);
});
