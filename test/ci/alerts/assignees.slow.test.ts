import { expect, test } from "vitest";
import { raiseAlert } from "../../../src/ci/alerts/alert.ts";
import { readContext } from "../../../src/ci/github/context.ts";
import { runner, startGitHub } from "../../support/github.ts";
import { assigneesOf, companyWithAlerts, DEAD_TOKEN } from "./services.ts";

test.each([
  ["no assignees", undefined],
  ["an assignee who has left", { assignees: ["gone"] }],
])("with %s, an alert goes to whoever merged last and still has access", async (_, alerts) => {
  const { w, hub, propose, merge, runOn } = await companyWithAlerts({ config: { alerts } });
  hub.user("gone", { permission: "none" });
  for (const [index, by] of ["first", "second", "gone", "auto-merge[bot]"].entries()) {
    propose(index + 1, () => w.user("ana", { endsOn: `2999-01-0${index + 1}` }));
    merge(index + 1, { by });
  }
  await runOn("2999-02-01", "apply", DEAD_TOKEN);
  await runOn("2999-02-01", "drift", DEAD_TOKEN);
  expect(hub.issues.map(assigneesOf)).toEqual([["second"], ["second"]]);
});

test("an alert about a pull request goes to whoever merged that one", async () => {
  const hub = await startGitHub();
  hub.openPull({ number: 1, by: "hr", head: { ref: "leaver", sha: "1" }, base: { ref: "main", sha: "2" } });
  hub.merged(1, ["3"], { by: "rita" });
  hub.pushed({ branch: "main", before: "3", after: "4", type: "pr_merge", by: "later" });
  const describe = () => ({ title: "Failed", lists: [] });
  const alert = { marker: "<!-- x -->", title: "Failed", body: [], facts: [], describe, pullRequests: [1] };
  await raiseAlert(alert, { assignees: [], format: "slack" }, readContext(runner(hub, ".", "push", {}).env));
  expect(hub.issues.map(assigneesOf)).toEqual([["rita"]]);
});

test.each(["github-actions[bot]", "our-app[bot]", "it-lead"])(
  "as %s, a job finds its issue without paging through other people's",
  async (login) => {
    const { hub, run } = await companyWithAlerts();
    hub.author = hub.user(login);
    await run("drift", DEAD_TOKEN);
    const side = { ref: "main", sha: "1" };
    for (let count = 0; count < 60; count++) hub.openPull({ by: "colleague", head: side, base: side });
    hub.calls.length = 0;
    expect((await run("drift")).code).toBe(0);
    expect(hub.issues).toMatchObject([{ state: "closed" }]);
    expect(hub.calls.filter((call) => call === "GET /issues").length).toBeLessThanOrEqual(4);
  },
);
