// For each way in which a tenant may differ: the probe finds it, and the config that it prints is fit for use.
import { expect, test } from "vitest";
import { parse } from "yaml";
import { PASSWORD_ENV, world } from "../../support/world.ts";

const STANDARD = { dialect: "rfc7644" };
const BY_REPLACE = { updates: "replace" };
const TITLE = "Head of R&D, O’Neil’s group";

/** `stops` is what an apply says where the tenant cannot hold what the files declare. */
const QUIRKS = [
  { quirks: {}, finds: "takes the bodies of `totango`" },
  { quirks: { ...STANDARD, showsIds: true, readsOne: true }, finds: "show an id; one account can", needs: STANDARD },
  { quirks: { ...STANDARD, ignoresOtherDialect: true }, finds: "addressed by email", needs: STANDARD },
  { quirks: { ...STANDARD, replaceKeepsOmitted: true }, finds: "erases what is sent as null", needs: STANDARD },
  { quirks: { patchAppends: true }, finds: "a patch adds to a list", needs: BY_REPLACE },
  { quirks: { patchReplacesExtension: true }, finds: "a patch drops or changes", needs: BY_REPLACE },
  { quirks: { secondFlag: true }, finds: "changes only `isActive`", needs: { activeFlag: "isActive" } },
  { quirks: { secondFlag: true, dialect: "both" }, finds: "changes only `isActive`", needs: STANDARD },
  { quirks: { reads: false }, finds: "offers no reads", needs: { reads: false }, stops: /licen[cs]e/ },
  { quirks: { listsExtension: false, readsOne: true }, finds: "the list leaves out Totango's own attributes" },
  { quirks: { listsExtension: false }, finds: "does not show who is active", isUnsafe: true, stops: /licen[cs]e/ },
  { quirks: { listsDisabled: false }, finds: "is no longer listed" },
  { quirks: { showsTeamsAs: "groups" }, finds: "shows teams as `groups`" },
  { quirks: { showsTeamsAs: "keyed" }, finds: "teams in a shape that cannot be read" },
  { quirks: { capitalises: true }, finds: "in another letter case" },
  { quirks: { respells: true }, finds: "its own spelling" },
  { quirks: { clearsOnDeactivation: true }, finds: "and clears license, teams" },
  { quirks: { knownTeams: ["APAC", "EMEA"] }, finds: '"R&D" is dropped', stops: /R&D/ },
  { quirks: { longestTitle: 20 }, finds: "cut short after 20 characters", stops: /stored as `Head of R&D, O’Neil’`/ },
  { quirks: { replaceKeepsOmitted: true }, finds: "keeps what it should erase", isUnsafe: true, stops: /title/ },
  { quirks: { largestCount: 100 }, finds: "100 are asked for at a time" },
  { quirks: { prefix: "/t01/on" }, finds: "given at /t01/on/oauth2/api/v1/token" },
  { quirks: { busyForMs: 500 }, finds: "asked for a wait with a 503" },
  { quirks: { clockAheadMs: -3_600_000 }, finds: "60 minutes behind" },
  { quirks: { compresses: true }, finds: "Totango answers calls" },
  { quirks: { needsUserAgent: true }, finds: "with the User-Agent totango-gitops" },
].map((quirk) => [JSON.stringify(quirk.quirks), quirk]);

const spelling = (text) => text?.toLowerCase().replace("&amp;", "&").replaceAll("’", "'");
const summary = ({ isActive, title, license, teams = [] }) => ({
  isActive,
  title: spelling(title),
  license,
  teams: teams.map(({ name }) => spelling(name)).sort(),
});

const ANA = { license: ["zoe"], teams: ["EMEA"] };
const MOVED = { license: ["spark"], teams: ["APAC", "R&D"] };
const FINAL = { isActive: true, license: ["spark"], teams: ["apac", "r&d"] };

/** Ana's file and how her account must then be. Bo's file leaves his licence and teams to whoever set them by hand. */
const STAGES = [
  {
    ana: { ...ANA, title: "CSM" },
    bo: { title: "CSM" },
    live: { isActive: true, title: "csm", license: ["zoe"], teams: ["emea"] },
  },
  { ana: { ...MOVED, title: TITLE }, bo: { title: "Lead" }, live: { ...FINAL, title: spelling(TITLE) } },
  { ana: MOVED, bo: {}, live: { ...FINAL, title: undefined } },
  { ana: { ...MOVED, isActive: false }, bo: {}, live: { isActive: false } },
  { ana: MOVED, bo: {}, live: FINAL },
];

test.each(QUIRKS)("%s", async (_, { quirks, finds, needs, isUnsafe, stops }) => {
  const w = await world({ users: { ana: MOVED }, sandbox: { quirks } });
  Object.assign(w.env, PASSWORD_ENV);
  w.byHand("bo", {}, { license: ["zoe"], teams: [{ name: "APAC" }, { name: "EMEA" }] });
  const byHand = { ...summary(w.live("bo")), title: undefined };

  const probe = await w.run("doctor --probe probe@example.com --yes");
  const { tenant } = parse(probe.stdout.slice(probe.stdout.indexOf("\ntenant:\n")));
  expect(probe.stdout).toContain(finds);
  expect(tenant).toEqual({ url: w.sandbox.url, dialect: "totango", requestsPerMinute: 1e6, ...needs });
  expect(probe.code).toEqual(needs || isUnsafe ? 1 : 0);
  expect(w.live("probe").isActive).toBe(false);
  w.config({ tenant });
  if (needs) expect((await w.run("doctor --probe again@example.com --yes")).code).toBe(0);

  const refusals = [];
  for (const { ana, bo, live } of STAGES) {
    w.user("ana", ana);
    w.user("bo", { ...bo, license: undefined });
    const { code, all } = await w.run("apply --yes");
    expect({ ...summary(w.live("bo")), title: undefined }, all).toEqual(byHand);
    expect(w.live("ana").isActive, all).toEqual(live.isActive);
    expect(!live.isActive || w.live("ana").license?.length > 0, all).toBe(true);
    if (code !== 0) {
      refusals.push(all);
      continue;
    }
    expect([summary(w.live("ana")), spelling(w.live("bo").title)], all).toMatchObject([live, spelling(bo.title)]);
    expect(await w.planned(tenant.reads === false ? "" : "--refresh")).toEqual([]);
  }
  if (stops) expect(refusals[0]).toMatch(stops);
  else expect(refusals).toEqual([]);
});

test.each([
  [{ patchAppends: true }, "updates: replace"],
  [{ patchReplacesExtension: true }, "updates: replace"],
  [{ secondFlag: true }, "activeFlag"],
  [{ ...STANDARD, ignoresOtherDialect: true }, "dialect"],
])("with no probe, an apply that meets %j names the key", async (quirks, key) => {
  const w = await world({ users: { ana: ANA, bo: {} } });
  await w.apply();
  Object.assign(w.sandbox.quirks, quirks);
  w.user("ana", { ...ANA, teams: ["APAC"] });
  w.remove("bo");
  const { code, all } = await w.run("apply --yes");
  expect(code).toBe(1);
  expect(all).toEqual(expect.stringContaining(key));
});

test.each([
  { respells: true },
  { showsTeamsAs: "keyed" },
  { showsTeamsAs: "groups" },
  { listsExtension: false, readsOne: true },
])("%j is no drift", async (quirks) => {
  const w = await world({ users: { ana: { ...MOVED, title: TITLE }, bo: {} }, sandbox: { quirks } });
  await w.apply();
  const { code, all } = await w.run("drift");
  expect(code, all).toBe(0);
  expect(await w.planned("--refresh"), all).toEqual([]);
});

test("with reads off, an apply reads nothing", async () => {
  const w = await world({ users: { ana: ANA, bo: {} }, config: { tenant: { reads: false } } });
  await w.apply();
  w.user("ana", MOVED);
  w.remove("bo");
  await w.apply();
  expect(w.live("bo").isActive).toBe(false);
  expect(w.calls.filter(({ method }) => method === "GET")).toEqual([]);
});

test("a deactivation that is ignored fails, however the flag is spelt", async () => {
  const w = await world({ users: { ana: {}, bo: {} }, sandbox: { quirks: { capitalises: true } } });
  await w.apply();
  w.remove("bo");
  w.fault = ({ method }) => (method === "PATCH" ? { instead: { status: 204 } } : undefined);
  expect((await w.run("apply --yes")).code).toBe(1);
  expect(await w.planned()).toEqual(["deactivate bo"]);
});
