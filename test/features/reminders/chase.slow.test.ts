import { expect, test } from "vitest";
import { assigneesOf, companyWithAlerts, visible } from "../../ci/alerts/services.ts";

const inDays = (days) => new Date(Date.now() + days * 86_400_000).toISOString().slice(0, 10);
const named = (text) => text.match(/\w+(?=@example.com)/g);

test("an open pull request that would remove access is chased each night, until it is merged or closed", async () => {
  const users = { ana: {}, bo: {}, cy: {}, di: {}, ed: {}, flo: {} };
  const { w, hub, services, propose, merge, direct, runOn, bodies } = await companyWithAlerts({ users });
  propose(1, () => w.remove("ana"));
  propose(2, () => w.user("bo", { endsOn: inDays(20) }));
  propose(3, () => w.user("cy", { title: "Lead" }));
  propose(4, () => w.write("users/di.yaml", "teams: ["));
  // Number 2 now has a conflict, and every branch is behind.
  direct(() => w.user("bo", { title: "Lead" }));
  const night = async (days) => {
    const { code, all } = await runOn(inDays(days), "apply");
    expect(code, all).toBe(0);
  };
  await night(0);
  expect(hub.issues).toEqual([]);

  await night(2);
  const [issue] = hub.issues;
  expect(visible(issue)).toMatch(/`ana@example.com` still has access\. Pull request 1 would end that.*Waiting: #1\./s);
  expect(assigneesOf(issue)).toEqual(["it-lead"]);
  await night(2);
  await night(20);
  await night(21);
  expect(bodies(issue.number).map(named)).toEqual([["ana"], ["ana", "bo"]]);
  expect(services.chat).toHaveLength(3);

  merge(1);
  hub.pull(2).state = "closed";
  await night(21);
  expect(hub.issues).toMatchObject([{ state: "closed" }]);
});

test("if the pull requests cannot be read, the apply is carried out and the run fails", async () => {
  const { w, hub, runOn } = await companyWithAlerts({ users: { ana: { endsOn: "2999-01-01" }, bo: {} } });
  hub.refuse(/^GET \/pulls$/);
  expect((await runOn("2999-01-02", "apply")).code).toBe(1);
  expect(w.live("ana").isActive).toBe(false);
  expect(hub.issues[0].body).toMatch(/open pull requests could not be listed.*pull-requests: write/s);
});
