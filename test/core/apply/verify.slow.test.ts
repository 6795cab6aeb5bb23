// A change is done only when the account, read back, shows it.
import { expect, test } from "vitest";
import { applied, crowd, isWrite, names, scimError } from "../../support/world.ts";

const TRIO = { ana: { externalId: "1" }, bo: { externalId: "2" }, cy: {} };
const fails = (words) => ({ code: 1, stdout: expect.stringContaining(words) });

test("a PATCH that replaces the extension damages one account, which is put back, and deactivations go on", async () => {
  const users = { ...crowd(40, { teams: ["EMEA"] }), leaver: {} };
  const w = await applied({ users, sandbox: { quirks: { patchReplacesExtension: true } } });
  for (const name of names(40)) w.user(name, { teams: ["APAC"] });
  w.remove("leaver");
  expect(await w.run("apply --yes")).toMatchObject(fails("Put back: license"));
  expect(names(40).filter((name) => w.live(name).license?.[0] !== "spark")).toEqual([]);
  expect(names(40).filter((name) => w.live(name).teams[0].name === "APAC").length).toBe(1);
  expect(w.live("leaver").isActive).toBe(false);

  w.config({ tenant: { updates: "replace" } });
  await w.apply();
  for (const name of names(40)) expect(w.live(name)).toMatchObject({ license: ["spark"], teams: [{ name: "APAC" }] });
});

test("each written field that cannot be read back is named", async () => {
  const w = await applied({ users: { ana: {} }, sandbox: { quirks: { hides: ["teams"] } } });
  w.user("ana", { title: "CSM", teams: ["EMEA"] });
  expect((await w.apply()).stdout).toMatch(/does not show `teams`, so that value was not read back/);
});

test("a deactivation is not done because the filter finds nobody", async () => {
  const w = await applied({ users: TRIO });
  w.remove("ana");
  const nobody = { instead: { status: 200, body: { totalResults: 0, Resources: [] } } };
  w.fault = (call) => (isWrite(call) ? { instead: { status: 204 } } : call.url.includes("filter=") && nobody);
  expect(await w.run("apply --yes")).toMatchObject(fails("STILL HA"));
});

test("nor because a tenant that had reads now answers 404 to everything", async () => {
  const w = await applied({ users: TRIO });
  w.remove("ana");
  w.fault = () => ({ instead: scimError(404, "User not found") });
  expect(await w.run("apply --yes")).toMatchObject(fails("may still have access"));
  w.fault = () => undefined;
  await w.apply();
  expect(w.live("ana").isActive).toBe(false);
});

test("nor while two flags disagree, unless the config names the one that counts", async () => {
  const w = await applied({ users: TRIO, sandbox: { quirks: { secondFlag: true } } });
  w.remove("ana");
  expect(await w.run("apply --yes")).toMatchObject(fails("tenant.activeFlag"));
  w.config({ tenant: { activeFlag: "active" } });
  expect((await w.run("apply --yes")).code).toBe(1);
  w.config({ tenant: { activeFlag: "isActive" } });
  await w.apply();
});

test("nor if the account lives on under another address, and the remedy works", async () => {
  const w = await applied({ users: TRIO });
  w.sandbox.accounts.delete("ana@example.com");
  w.byHand("renamed", { externalId: "1" });
  w.remove("ana");
  expect(await w.run("apply --yes")).toMatchObject(fails("the active account renamed@example.com"));
  w.user("renamed", { isActive: false });
  await w.apply();
  expect(w.live("renamed").isActive).toBe(false);
});

test("it is done if the write is refused and the account reads as disabled", async () => {
  const w = await applied({ users: TRIO });
  w.byHand("ana", {}, { isActive: false });
  w.remove("ana");
  w.fault = (call) => isWrite(call) && { instead: scimError(400, "Already disabled") };
  expect((await w.apply()).stdout).toContain("but the account is disabled");
});

test.each([
  ["ana", "bo"],
  ["bo", "ana"],
])("the last seat goes from %s to %s in one run", async (giver, taker) => {
  const w = await applied({
    users: { [giver]: {}, [taker]: { license: ["zoe"] } },
    sandbox: { quirks: { seats: { spark: 1 } } },
  });
  w.user(giver, { license: ["zoe"] });
  w.user(taker);
  await w.apply();
  expect(w.live(taker).license).toEqual(["spark"]);
});

test.each([
  ["ana", "bo"],
  ["bo", "ana"],
])("a reporting line from %s to %s is turned round in one run", async (report, manager) => {
  const under = (name) => ({ managerEmail: `${name}@example.com` });
  const users = { [report]: under(manager), [manager]: under("cy"), cy: {} };
  const w = await applied({ users, sandbox: { quirks: { refusesCycles: true } } });
  w.user(report, under("cy"));
  w.user(manager, under(report));
  await w.apply();
  expect(w.live(manager)).toMatchObject(under(report));
});

test("two who trade a unique id are told how to get past it, and that works", async () => {
  const w = await applied({ users: TRIO, sandbox: { quirks: { uniqueExternalIds: true } } });
  w.user("ana", { externalId: "2" });
  w.user("bo", { externalId: "1" });
  expect(await w.run("apply --yes")).toMatchObject(fails("Give one of them a temporary externalId"));
  w.user("ana", { externalId: "for-now" });
  await w.apply();
  w.user("ana", { externalId: "2" });
  await w.apply();
  expect(w.live("ana").externalId).toBe("2");
  expect(w.live("bo").externalId).toBe("1");
});

test("a team that an adopted account should have lost fails every run until it is gone", async () => {
  const w = await applied({ users: { first: {} }, sandbox: { quirks: { patchAppends: true } } });
  w.byHand("ana", {}, { teams: [{ name: "Board" }] });
  w.user("ana", { teams: ["EMEA"] });
  for (const _ of ["first run", "next run"]) expect(await w.run("apply --yes")).toMatchObject(fails("`Board`"));
  w.config({ tenant: { updates: "replace" } });
  await w.apply();
  expect(w.live("ana").teams).toEqual([{ name: "EMEA" }]);
});

test.each([400, 403, 500])("a deactivation that meets %i is not done because the list lacks them", async (status) => {
  const w = await applied({ users: TRIO });
  w.remove("ana");
  const nobody = { instead: { status: 200, body: { totalResults: 0, Resources: [] } } };
  w.fault = (call) => (isWrite(call) ? { instead: scimError(status, "No") } : !call.userName && nobody);
  expect(await w.run("apply --yes")).toMatchObject(fails("may still have access"));
  expect(await w.planned()).toEqual(["deactivate ana"]);
});

test("where lists hide the disabled, a refused deactivation is settled by reading the account alone", async () => {
  const w = await applied({ users: TRIO, sandbox: { quirks: { listsDisabled: false, readsOne: true } } });
  w.byHand("ana", {}, { isActive: false });
  w.remove("ana");
  w.fault = (call) => isWrite(call) && { instead: scimError(400, "Already disabled") };
  expect((await w.apply()).stdout).toContain("but the account is disabled");
});

test("a create that met an account is not done when its patch was never sent", async () => {
  const w = await applied({
    users: { ana: { teams: ["EMEA"] } },
    sandbox: { quirks: { patchReplacesExtension: true } },
  });
  w.byHand("bo");
  w.user("ana", { teams: ["APAC"] });
  w.user("bo", { license: ["zoe"] });
  let posts = 0;
  w.fault = ({ method }) => method === "POST" && ++posts < 3 && { instead: "reset" };
  const { results } = await w.json("apply --yes");
  expect(results.filter(({ status }) => status === "done")).toEqual([]);
});

/** A server whose every patch also does this to the account. */
function alsoOnPatch(w, sideEffect) {
  w.fault = ({ method, userName }) => void (method === "PATCH" && sideEffect(userName));
}

test.each([
  ["admin rights", {}, { isAdmin: true }, (w, name) => w.byHand(name, {}, { isAdmin: false })],
  ["title", { title: "CSM" }, {}, (w, name) => w.byHand(name, { title: undefined })],
  ["lock-out", {}, { isActive: false }, (w, name) => w.byHand(name, {}, { isActive: true })],
])(
  "a first patch that had no %s to lose does not clear the way for the others",
  async (_, core, extension, sideEffect) => {
    const w = await applied({ users: { ...crowd(8, core), user000: { externalId: "0" } } });
    w.user("user000", { externalId: "0", license: ["zoe"] });
    for (const name of names(8).slice(1)) {
      w.byHand(name, {}, extension);
      w.user(name, { ...core, license: ["zoe"] });
    }
    alsoOnPatch(w, (name) => !w.live(name).license.includes("zoe") && sideEffect(w, name));
    expect(await w.run("apply --yes")).toMatchObject(fails("Put back"));
    for (const name of names(8).slice(1)) expect(w.live(name)).toMatchObject({ ...core, ...extension });
  },
);

test("people with nothing to lose, and no team, are read in bulk", async () => {
  const w = await applied({ users: crowd(60), sandbox: { quirks: { readsOne: true, hides: ["teams"] } } });
  for (const name of names(60)) w.user(name, { license: ["zoe"] });
  await w.apply();
  expect(w.calls.filter(({ method }) => method === "GET").length).toBeLessThan(8);
  expect(w.takeWrites().length).toBe(60);
});

test("a recorded id that has gone to another address is not used", async () => {
  const quirks = { dialect: "rfc7644", showsIds: true };
  const w = await applied({ users: TRIO, config: { tenant: { dialect: "rfc7644" } }, sandbox: { quirks } });
  w.byHand("renamed");
  const state = w.state();
  state.users["ana@example.com"].id = `id-${Buffer.from("renamed@example.com").toString("hex")}`;
  w.write("totango.state.json", JSON.stringify(state));
  w.remove("ana");
  await w.apply();
  expect([w.live("ana").isActive, w.live("renamed").isActive]).toEqual([false, true]);
});

test("a tenant that forbids reads is told the key", async () => {
  const w = await applied({ users: { ana: {} } });
  w.user("bo");
  w.fault = ({ method }) => method === "GET" && { instead: scimError(403, "No") };
  expect(await w.run("apply --yes")).toMatchObject(fails("`tenant.reads: false`"));
});
