import { expect, test } from "vitest";
import { applied, email } from "../../support/world.ts";

const ANA = `# Joined from support.
userName: ana@example.com
title:   CSM # Since May.
license: [spark]
teams:
  - EMEA # Home team.
`;

test("--accept writes what Totango has, keeps comments, and writes nothing to Totango", async () => {
  const w = await applied({ users: { locked: {}, demoted: { isAdmin: true } } });
  w.write("users/ana.yaml", ANA);
  await w.apply();
  w.byHand("ana", { title: "Chief" }, { teams: [{ name: "emea" }, { name: "APAC" }] });
  w.byHand("locked", {}, { isActive: false });
  w.byHand("demoted", {}, { isAdmin: false });
  w.calls.length = 0;
  const state = w.state();
  const files = ["users/ana.yaml", "users/demoted.yaml", "users/locked.yaml"];
  expect(await w.json("drift --accept --dry-run")).toMatchObject({ dryRun: true, updated: files });
  expect(w.read("users/ana.yaml")).toBe(ANA);

  expect((await w.spawn("drift --accept")).code).toBe(0);
  expect(w.read("users/ana.yaml")).toMatch(/^# Joined.*title: Chief # Since May.*- EMEA # Home team/s);
  expect({ writes: w.takeWrites(), state: w.state() }).toEqual({ writes: [], state });
  expect(await w.json("drift --accept")).toMatchObject({ updated: [], skipped: [] });
  await w.apply();
  expect(w.live("ana")).toMatchObject({ title: "Chief", teams: [{ name: "APAC" }, { name: "EMEA" }] });
  expect((await w.run("drift")).code).toBe(0);
});

test("access and admin rights are accepted only for the people who are named", async () => {
  const users = {
    promoted: { adminUntil: "2020-01-01" },
    deleted: { title: "CSM" },
    ended: { title: "CSM" },
    marked: {},
    away: {},
    missing: {},
    other: { title: "CSM" },
  };
  const w = await applied({ users, config: { safety: { maxDeactivationPercent: 100 } } });
  w.remove("deleted");
  w.user("ended", { title: "CSM", endsOn: "2020-01-01" });
  w.user("marked", { isActive: false });
  w.user("away", { away: { from: "2020-01-01", until: "2999-01-01" } });
  await w.apply();
  const returned = ["away", "deleted", "ended", "marked"];
  for (const name of returned) w.byHand(name, { title: "Back" }, { isActive: true });
  w.byHand("promoted", {}, { isAdmin: true });
  w.sandbox.accounts.delete(email("missing"));
  w.byHand("kit", { title: "Guest" });

  const unnamed = await w.run("drift --accept");
  expect(unnamed).toMatchObject({ code: 0, stdout: expect.stringContaining("No file was changed") });
  for (const name of [...returned, "promoted", "missing"])
    expect(unnamed.stdout).toContain(`drift --accept ${email(name)}\``);

  w.byHand("other", { title: "Chief" });
  const named = [...returned, "promoted", "missing", "kit"].map((name) => email(name).toUpperCase());
  expect((await w.run(["drift", "--accept", ...named])).code).toBe(0);
  expect(w.read("users/kit.yaml")).toContain("title: Guest");
  await w.apply();
  for (const name of returned) expect(w.live(name)).toMatchObject({ title: "Back", isActive: true });
  expect(w.live("promoted").isAdmin).toBe(true);
  expect(await w.json("drift")).toMatchObject({ findings: [{ userName: email("other") }], unmanaged: [] });
});

test("a file overrides its role, and says when it cannot", async () => {
  const csm = {
    title: "CSM",
    teams: ["Onboarding"],
    isAdmin: true,
    managerEmail: email("boss"),
    managerExternalId: "1",
  };
  const users = {
    boss: { externalId: "1" },
    ana: { role: "csm" },
    bo: { role: "csm", teams: ["EMEA"], externalId: "2" },
  };
  const w = await applied({ users, config: { roles: { csm } } });
  const config = w.read("totango.yaml");
  const teams = [{ name: "Onboarding" }, { name: "APAC" }];
  w.byHand("ana", { title: undefined }, { teams, isAdmin: false, managerEmail: email("bo"), managerExternalId: "2" });
  w.byHand("bo", { title: "Lead" }, { teams: [{ name: "EMEA" }] });
  expect((await w.json("drift --accept")).skipped).toEqual([
    { userName: email("bo"), reason: expect.stringContaining("the role `csm` gives") },
  ]);
  expect(w.read("users/ana.yaml")).not.toContain("Onboarding");
  expect(w.read("totango.yaml")).toBe(config);
  await w.apply();
  expect((await w.json("drift")).findings).toMatchObject([{ userName: email("bo"), fields: [{ field: "teams" }] }]);
  expect(w.live("ana")).toMatchObject({ managerEmail: email("bo"), isAdmin: false });
  expect((await w.run("drift --accept bo@example.com")).code).toBe(1);
});

test("--accept undoes no offboarding and no edit that waits, and writes no invalid file", async () => {
  const users = {
    leaving: { title: "CSM" },
    edited: { title: "CSM" },
    odd: { title: "CSM", teams: ["EMEA"] },
    root: {},
  };
  const config = { policy: { teams: ["EMEA"] }, safety: { protected: [email("root")] } };
  const w = await applied({
    users: { ...users, top: { managerEmail: email("root") }, low: { managerEmail: email("top") } },
    config,
  });
  w.remove("leaving");
  w.user("edited", { title: "Director" });
  for (const name of ["leaving", "edited", "odd"]) w.byHand(name, { title: "Chief" });
  w.byHand("odd", {}, { teams: [{ name: "Secret" }] });
  w.byHand("root", {}, { isActive: false });
  w.byHand("top", {}, { managerEmail: email("low") });
  const { accepted, skipped } = await w.json("drift --accept");
  expect(accepted).toEqual([{ userName: email("odd"), description: 'title: "Chief"' }]);
  expect(skipped.map(({ userName }) => userName).sort()).toEqual(["edited", "odd", "root", "top"].map(email));
  await w.run("drift --accept leaving@example.com");
  expect(w.has("users/leaving.yaml")).toBe(false);
  expect((await w.run("validate")).code).toBe(0);
});

test("the command that drift prints deactivates an account with no file, also outside the allowed domains", async () => {
  const w = await applied({
    users: { ana: {} },
    config: { policy: { unmanaged: "forbid", domains: ["example.com"] } },
  });
  w.byHand("kit@example.org");
  const [, printed] = /deactivate it: `\S+ (.*?)`/.exec((await w.run("drift")).stdout);
  expect(await w.run("drift --accept kit@example.org")).toMatchObject({
    code: 1,
    stdout: expect.stringContaining("policy.domains"),
  });
  expect((await w.run(printed)).code).toBe(0);
  expect(w.takeWrites()).toEqual([]);
  await w.apply();
  expect(w.live("kit@example.org").isActive).toBe(false);
});

test("a wrong address, a wrong use of the flags or an invalid file changes nothing", async () => {
  const w = await applied({ users: { ana: { title: "CSM" } } });
  w.byHand("ana", { title: "Chief" });
  const refuses = async (line, words) =>
    expect(await w.run(line)).toMatchObject({ code: 1, all: expect.stringContaining(words) });
  await refuses("drift --accept ana@example.com anna@example.com", "no account `anna@example.com`");
  await refuses("drift ana@example.com", "need --accept");
  await refuses("drift --offboard", "needs an address");
  await refuses("drift --offboard ana@example.com", "has a file");
  w.write("users/bo.yaml", "[");
  await refuses("drift --accept", "users/bo.yaml");
  expect(w.read("users/ana.yaml")).toContain("CSM");
});
