import { expect, test } from "vitest";
import { applied, crowd, isWrite, scimError, world } from "../../support/world.ts";

test("drift finds each kind of change made by hand, and --refresh reverts those that took no access away", async () => {
  const w = await applied({ users: { edited: { title: "CSM" }, missing: {}, leaver: {}, promoted: {}, locked: {} } });
  w.remove("leaver");
  await w.apply();
  w.byHand("edited", { title: "Chief" });
  w.sandbox.accounts.delete("missing@example.com");
  w.byHand("leaver", {}, { isActive: true });
  w.byHand("promoted", {}, { isAdmin: true });
  w.byHand("locked", {}, { isActive: false });
  w.calls.length = 0;
  expect((await w.run("drift")).code).toBe(2);
  const kinds = async () =>
    (await w.json("drift")).findings.map(({ kind, userName }) => `${kind} ${userName.split("@")[0]}`);
  expect(await kinds()).toEqual([
    "active-again leaver",
    "made-admin promoted",
    "disabled locked",
    "missing missing",
    "changed edited",
  ]);
  expect(await w.planned()).toEqual([]);
  expect(await w.planned("--refresh")).toEqual(["patch edited", "patch promoted"]);
  expect(w.takeWrites()).toEqual([]);

  expect((await w.apply("--refresh")).stderr).toMatch(/locked@example.com was disabled by hand.*\n.*isActive: false/);
  w.user("locked", { title: "Unrelated" });
  await w.apply();
  expect(await kinds()).toEqual(["disabled locked", "missing missing"]);
});

test("drift goes on reporting what an apply could not revert", async () => {
  const w = await applied({ users: { leaver: {}, promoted: {} } });
  w.remove("leaver");
  await w.apply();
  w.byHand("leaver", {}, { isActive: true });
  w.byHand("promoted", {}, { isAdmin: true });
  w.fault = (call) => isWrite(call) && { instead: scimError(403, "Forbidden") };
  expect((await w.run("apply --refresh --yes")).code).toBe(1);
  expect((await w.json("drift")).findings.length).toBe(2);
  w.fault = () => undefined;
  await w.apply();
  expect((await w.json("drift")).findings).toEqual([]);
});

test("order, case, defaults, undeclared fields and allowed accounts are no drift, at one call a page", async () => {
  const users = { ...crowd(8), ana: { teams: ["A", "B"], managerEmail: "user000@example.com" } };
  const w = await applied({ users, config: { policy: { unmanaged: "allow" } }, sandbox: { quirks: { pageSize: 4 } } });
  w.byHand(
    "ana",
    { userName: "Ana@Example.com", displayName: "Default" },
    { teams: [{ name: "B" }, { name: "A" }], managerEmail: "USER000@example.com" },
  );
  w.byHand("plain");
  w.byHand("root", {}, { isAdmin: true });
  w.byHand("off", {}, { isActive: false });
  const { code, stdout } = await w.run("drift");
  expect(stdout).toContain("not managed (2):\n  root@example.com (admin)\n  plain@example.com\n\n");
  expect({ code, calls: w.calls.length }).toEqual({ code: 0, calls: 3 });
});

test("a hidden field is unobservable, and with addsTeams an extra team is no drift", async () => {
  const w = await applied({
    users: { ana: { title: "CSM", teams: ["A"] } },
    sandbox: { quirks: { hides: ["title"] } },
  });
  w.byHand("ana", {}, { teams: [{ name: "A" }, { name: "Hierarchy" }] });
  expect(await w.json("drift")).toMatchObject({
    findings: [{ fields: [{ field: "teams" }] }],
    unobservable: ["title"],
  });
  w.config({ tenant: { addsTeams: true } });
  expect((await w.run("drift")).code).toBe(0);
});

test.each(["drift", "import", "plan --refresh", "doctor"])("%s says so on a tenant without reads", async (line) => {
  const w = await world({ sandbox: { quirks: { reads: false } } });
  expect(await w.run(line)).toMatchObject({ code: 1, all: expect.stringContaining("offers no reads") });
});
