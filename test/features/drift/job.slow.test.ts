import { expect, test } from "vitest";
import { companyWithAlerts } from "../../ci/alerts/services.ts";

test("drift lists admin rights and a leave whose date has passed, and repeats only the leaver daily", async () => {
  const users = { lent: { adminUntil: "2999-01-01" }, away: { away: { from: "2999-01-04", until: "2999-02-01" } } };
  const { hub, runOn, bodies } = await companyWithAlerts({ users });
  expect((await runOn("2999-01-01", "drift")).code).toBe(0);
  expect(await runOn("2999-01-02", "drift")).toMatchObject({ code: 2, outputs: { drift: "1" } });
  const [issue] = hub.issues;
  expect(issue.body).toContain("`lent@example.com` is still an ADMIN, but their last day as one was 2999-01-01");
  for (const day of ["03", "04", "04", "05"]) await runOn(`2999-01-${day}`, "drift");
  expect(bodies(issue.number)).toEqual(Array(2).fill(expect.stringContaining("`away@example.com` is on leave")));

  await runOn("2999-01-05", "apply");
  expect((await runOn("2999-01-05", "drift")).code).toBe(0);
  expect(issue.state).toBe("closed");
});

test("the action lists expired admin rights, and names a team that was added by hand when it erases it", async () => {
  const { w, hub, direct, propose, merge, runOn, runAction, bodies } = await companyWithAlerts();
  direct(() => w.user("ana", { teams: ["EMEA"], adminUntil: "2020-01-01" }));
  await runOn("2020-01-01", "apply");
  w.byHand("ana", {}, { teams: [{ name: "EMEA" }, { name: "Board" }] });
  expect((await runAction("drift")).code).toBe(2);
  expect(hub.issues.at(-1).body).toContain("`ana@example.com` is still an ADMIN");

  propose(1, () => w.user("ana", { teams: ["APAC"] }));
  merge(1);
  expect((await runAction("apply")).stdout).toMatch(/overwrote.*`Board`/);
  expect(bodies(1)).toEqual([expect.stringMatching(/overwrote.*`Board`/s)]);
});

test("a comment that GitHub refuses is a warning: the issue is updated, and the next run comments", async () => {
  const { w, hub, run, bodies } = await companyWithAlerts();
  w.byHand("ana", {}, { isAdmin: true });
  await run("drift");
  w.byHand("bo", {}, { isAdmin: true });
  const allow = hub.refuse(/^POST .*comments/);
  expect(await run("drift")).toMatchObject({ code: 2, stdout: expect.stringContaining("::warning::No comment") });
  expect(hub.issues).toMatchObject([{ body: expect.stringContaining("`bo@example.com` was made an ADMIN") }]);
  allow();
  await run("drift");
  expect(bodies(hub.issues[0].number).map((text) => text.match(/\w+(?=@example.com)/g))).toEqual([["bo"]]);
});

test("the chat hears of a new admin even when GitHub refuses the issue", async () => {
  const { w, hub, services, run } = await companyWithAlerts();
  w.byHand("ana", {}, { isAdmin: true });
  hub.refusesWrites = 403;
  expect((await run("drift")).stderr).toContain("`issues: write`");
  expect(services.chat[0].text).toContain("ana@example.com was made an ADMIN by hand");
});
