// No change made by hand in Totango is lost in silence.
import { expect, test } from "vitest";
import { page } from "../../../src/core/output/page.ts";
import { resultSections } from "../../../src/core/output/results.ts";
import { applyIn } from "../../support/engine.ts";
import { applied, crowd, isWrite, names, world } from "../../support/world.ts";

const teams = (...all) => ({ teams: all.map((name) => ({ name })) });
const lastEntry = async (w) => (await w.json("history")).entries.at(-1);
const BOARD = [{ field: "teams", lost: ["Board"] }];

async function withTeamAddedByHand(options = {}) {
  const w = await applied({ users: { ana: { teams: ["EMEA"] } }, ...options });
  w.byHand("ana", {}, teams("EMEA", "Board"));
  w.user("ana", { teams: ["APAC"] });
  return w;
}

test.each(["", "--refresh"])("a team added by hand is named in the result and in history %s", async (flag) => {
  const w = await withTeamAddedByHand();
  expect((await w.apply(flag)).stdout).toContain("overwrote what was set in Totango: removed teams `Board`.");
  expect((await lastEntry(w)).overwritten).toEqual(BOARD);
});

test("and in the result comment, apart from the ordinary changes", async () => {
  const { outcomes } = await applyIn(await withTeamAddedByHand());
  const comment = page(resultSections({ outcomes, problems: [] }, { config: "totango.yaml" }));
  expect(comment).toMatch(/overwrote changes made in Totango \(1\)\n\n- `ana@example.com`.*`Board`/);
});

test("a replace names each declared field that it puts back, and nothing that it carries over", async () => {
  const ana = { title: "CSM", externalId: "1", teams: ["A", "B"], isAdmin: false };
  const w = await applied({ users: { ana: { ...ana, managerEmail: "bo@example.com" }, bo: {} } });
  const core = { title: "Boss", name: { givenName: "Kept" } };
  w.byHand("ana", core, { ...teams("A", "C"), license: ["zoe"], isAdmin: true, managerEmail: "cy@example.com" });
  w.user("ana", ana);
  expect((await w.json("apply --yes")).results[0].overwritten).toEqual([
    { field: "title", lost: "Boss" },
    { field: "license", lost: ["zoe"], restored: ["spark"] },
    { field: "teams", lost: ["C"], restored: ["B"] },
    { field: "managerEmail", lost: "cy@example.com" },
    { field: "isAdmin", lost: true },
  ]);
});

test("an adoption names what the account had", async () => {
  const w = await world({ users: { ana: { title: "CSM" } } });
  w.byHand("ana", { title: "Boss" });
  expect((await w.apply()).stdout).toContain("removed title `Boss`");
});

test("among many patches each is found, by one listing, and an unchanged user costs no call", async () => {
  const w = await applied({ users: { ...crowd(40, { title: "CSM" }), same: {} } });
  w.byHand("user037", { title: "Boss" });
  for (const name of names(40)) w.user(name, { title: "Lead" });
  const { results } = await w.json("apply --yes");
  expect(results.filter(({ overwritten }) => overwritten)).toMatchObject([{ userName: "user037@example.com" }]);
  expect(w.calls.filter((call) => !isWrite(call)).length).toBeLessThanOrEqual(6);
  expect(w.calls.filter(({ url }) => url.includes("same"))).toEqual([]);
});

test.each([{ reads: false }, { hides: ["teams"] }, { showsTeamsAs: "keyed" }])(
  "with %j, nothing is claimed",
  async (quirks) => {
    const w = await withTeamAddedByHand({ sandbox: { quirks }, config: { tenant: { reads: quirks.reads } } });
    expect((await w.apply()).stdout).not.toContain("overwrote");
  },
);

test("nor for the tenant's own spelling, a field that it cleared, or a hand change that the file now has", async () => {
  const quirks = { respells: true, clearsOnDeactivation: true };
  const w = await applied({ users: { ana: { title: "R&D" }, bo: { teams: ["A"] }, cy: {} }, sandbox: { quirks } });
  w.user("bo", { teams: ["A"], isActive: false });
  await w.apply();
  w.byHand("cy", { title: "Boss" });
  w.user("ana", { title: "Lead" });
  w.user("bo", { teams: ["A"] });
  w.user("cy", { title: "Boss" });
  expect((await w.apply()).stdout).not.toContain("overwrote");
});

test("nor for a team that Totango adds again by itself", async () => {
  const w = await withTeamAddedByHand({ config: { tenant: { addsTeams: true } } });
  w.fault = () => void (w.live("ana").teams[0].name === "APAC" && w.byHand("ana", {}, teams("APAC", "Board")));
  expect((await w.apply()).stdout).not.toContain("overwrote");
});

test.each([false, true])("what a killed run overwrote is named by the next (--refresh: %s)", async (refresh) => {
  const w = await withTeamAddedByHand();
  const stop = new AbortController();
  w.fault = (call) => void (isWrite(call) && stop.abort(new Error("killed")));
  await applyIn(w, { stop, refresh, isDead: () => stop.signal.aborted, timing: { graceMs: 5000 } });
  expect(w.live("ana")).toMatchObject(teams("APAC"));
  expect((await w.apply()).stdout).toContain("`Board`");
  expect((await lastEntry(w)).overwritten).toEqual(BOARD);
});

test("a caveat that many people share is said once", async () => {
  const w = await world({ users: { ...crowd(5), titled: { title: "CSM" } }, config: { tenant: { reads: false } } });
  const { stdout } = await w.apply();
  expect(stdout.match(/was not read back/g)).toHaveLength(1);
  expect(stdout).toContain("titled@example.com (note 1)");
});
