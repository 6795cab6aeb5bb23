import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { temporaryFolder } from "../../support/process.ts";
import { isWrite, scimError } from "../../support/world.ts";
import { ALERTS, assigneesOf, companyWithAlerts, DEAD_TOKEN, LEAVERS_FIRST, visible } from "./services.ts";

test("another cause is news once a day at most, and only a waiting leaver is repeated daily", async () => {
  const { w, hub, services, runOn, bodies } = await companyWithAlerts({
    users: { ana: { endsOn: "2999-01-02" }, bo: {} },
  });
  const NO_TOKEN = { TOTANGO_APP_TOKEN: "" };
  const failures = () => hub.issues.filter(({ title }) => title.includes("failed"));
  const commentsAfter = async (day, env) => {
    await runOn(day, "apply", env);
    return bodies(failures()[0].number).length;
  };
  expect(await commentsAfter("2999-01-01", NO_TOKEN)).toBe(0);
  expect(await commentsAfter("2999-01-02", NO_TOKEN)).toBe(0);
  expect(await commentsAfter("2999-01-03", NO_TOKEN)).toBe(1);
  let requestId = 0;
  w.fault = (call) => isWrite(call) && { instead: scimError(400, `No, see request r-${++requestId}`) };
  expect(await commentsAfter("2999-01-03")).toBe(2);
  expect(await commentsAfter("2999-01-03")).toBe(2);
  expect(await commentsAfter("2999-01-03", NO_TOKEN)).toBe(2);
  expect(await commentsAfter("2999-01-04", NO_TOKEN)).toBe(3);
  const chat = services.chat.filter(({ text }) => text.startsWith("Totango apply failed"));
  expect({ issues: failures().length, chat: chat.length }).toEqual({ issues: 1, chat: 4 });
});

test.each([
  ["has a syntax error", (w) => w.write("totango.yaml", `${w.read("totango.yaml")}roles: [`)],
  ["is no YAML at all", (w) => w.write("totango.yaml", "{{{")],
  ["is deleted", (w) => w.git("rm", "totango.yaml")],
])("when the config %s, the issue still has its leavers and its assignees", async (_, breakConfig) => {
  const { w, hub, direct, run } = await companyWithAlerts();
  direct(() => breakConfig(w));
  direct(() => w.remove("ana"));
  expect((await run("apply")).code).toBe(1);
  expect(visible(hub.issues[0])).toMatch(LEAVERS_FIRST);
  expect(assigneesOf(hub.issues[0])).toEqual(["it-lead"]);
});

test("an uncaught exception is an alert too, without the secrets in its message", async () => {
  const { w, hub, services, direct, runAction } = await companyWithAlerts();
  direct(() => w.remove("ana"));
  const bug = join(temporaryFolder(), "bug.cjs");
  writeFileSync(bug, 'process.on("SIGUSR2", () => { throw new Error("bug " + process.env.TOTANGO_APP_TOKEN); });');
  const running = runAction("apply", { NODE_OPTIONS: `--require ${bug}` });
  w.fault = (call) => isWrite(call) && running.child.kill("SIGUSR2") && { instead: "hang" };
  expect(await running).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("the program crashed: bug [hidden]"),
  });
  expect(visible(hub.issues[0])).toMatch(LEAVERS_FIRST);
  expect(hub.issues[0].body).not.toContain(w.env.TOTANGO_APP_TOKEN);
  expect(services.beats).toEqual(["/ping/s3cret/fail"]);
});

test("each job has its own issue, with no alerts section too; other branches and pull requests have none", async () => {
  const { w, hub, services, propose, direct, run } = await companyWithAlerts({ config: { alerts: undefined } });
  const check = propose(1, () => w.write("users/ana.yaml", "["));
  expect((await check.plan(services.env)).code).toBe(1);
  expect((await run("apply", {}, { event: "pull_request", payload: check.payload })).code).toBe(1);
  const onDraft = { ...DEAD_TOKEN, GITHUB_REF: "refs/heads/draft" };
  expect((await run("drift", onDraft, { event: "workflow_dispatch" })).code).toBe(1);
  expect({ issues: hub.issues, chat: services.chat }).toEqual({ issues: [], chat: [] });

  await run("drift", DEAD_TOKEN);
  await run("report", DEAD_TOKEN);
  await run("import --csv missing.csv");
  direct(() => w.write("reviews/unknown/returned/ana.csv", ""));
  await run("review");
  w.byHand("ana", { title: "Chief" }, { isAdmin: true });
  expect((await run("drift")).code).toBe(2);
  expect(hub.issues.map(({ title, state }) => `${state}: ${title}`)).toEqual([
    "closed: Totango drift failed (totango.yaml)",
    "open: Totango report failed (totango.yaml)",
    "open: Totango import failed (totango.yaml)",
    "open: Totango review failed (totango.yaml)",
    "open: Totango drift (totango.yaml)",
  ]);
  expect(services.beats).toEqual([]);
});

test("a GitHub that answers 403 and a webhook that hangs are warnings, and the leaver is deactivated first", async () => {
  const { w, hub, services, direct, run, runAction } = await companyWithAlerts();
  hub.permissions = { contents: "write", "pull-requests": "write" };
  const good = await run("apply");
  expect(good).toMatchObject({ code: 0, stdout: expect.stringMatching(/::warning::.*Add the line `issues: write`/) });

  direct(() => {
    w.user("ana", { isActive: false });
    w.user("bo", { title: "Chief" });
  });
  w.fault = (call) => isWrite(call) && call.userName === "bo@example.com" && { instead: scimError(400, "No") };
  const activeWhenCalled = [];
  services.answer = () => activeWhenCalled.push(w.live("ana").isActive);
  const { code, stdout } = await runAction("apply");
  expect({ code, activeWhenCalled }).toEqual({ code: 1, activeWhenCalled: [false, false] });
  expect(stdout).toMatch(/::warning::No alert issue was written \(403.*`issues: write`/);
  expect(stdout).toContain("::warning::The chat message was not sent (the URL in TOTANGO_ALERT_WEBHOOK did not answer");
  expect(stdout).toContain("::warning::The heartbeat was not sent");
});

test("a URL is called only over HTTPS or on loopback, is not followed to another, and is never printed", async () => {
  const { services, run } = await companyWithAlerts();
  services.answer = (_, response) => response.redirect(307, "/elsewhere");
  const redirected = await run("apply", { TOTANGO_HEARTBEAT_URL: `${services.env.TOTANGO_HEARTBEAT_URL}/?rid=1` });
  const refused = await run("apply", {
    TOTANGO_APP_TOKEN: "",
    TOTANGO_ALERT_WEBHOOK: services.env.TOTANGO_ALERT_WEBHOOK.replace("http", "ftp"),
    TOTANGO_HEARTBEAT_URL: `${services.env.TOTANGO_HEARTBEAT_URL}/?rid=1`,
  });
  expect(redirected).toMatchObject({ code: 0, stdout: expect.stringContaining("a redirect, which is never followed") });
  expect(refused.stdout).toContain("TOTANGO_ALERT_WEBHOOK is not an https:// URL");
  expect(services.beats).toEqual(["/ping/s3cret/?rid=1", "/ping/s3cret/fail?rid=1"]);
  expect(redirected.all + refused.all).not.toContain("s3cret");
});

test("a chat message that failed is sent by the next run, and by no later one", async () => {
  const { hub, services, run, bodies } = await companyWithAlerts();
  const { answer } = services;
  services.answer = (_, response) => response.sendStatus(500);
  await run("drift", DEAD_TOKEN);
  services.answer = answer;
  const [lost] = services.chat.splice(0);
  await run("drift", DEAD_TOKEN);
  await run("drift", DEAD_TOKEN);
  expect(services.chat.map(({ blocks }) => blocks.slice(0, -1))).toEqual([lost.blocks.slice(0, -1)]);
  expect(bodies(hub.issues[0].number)).toEqual([]);
});

test("the alert arrives when GitHub has no route but those for issues and their comments", async () => {
  const { w, hub, direct, run, bodies } = await companyWithAlerts();
  hub.refuse(/assignees|activity|commits|pulls|graphql|\/user$/, 404);
  await run("apply", { TOTANGO_APP_TOKEN: "" });
  const [issue] = hub.issues;
  expect(assigneesOf(issue)).toEqual(["it-lead"]);
  issue.assignees = [];
  direct(() => w.remove("ana"));
  expect((await run("apply", DEAD_TOKEN)).stdout).toContain("::warning::The issue was not assigned");
  expect(bodies(issue.number)).toEqual([expect.stringContaining("ana@example.com")]);
});

test("a pasted marker is not our issue, an assignee without access is named, and a lost comment is sent again", async () => {
  const { w, hub, direct, runOn, bodies } = await companyWithAlerts();
  const pasted = hub.openIssue({ by: "mallory", body: "<!-- totango-gitops alert-apply totango.yaml -->" });
  hub.user("gone", { permission: "none" });
  direct(() => w.config({ ...ALERTS, alerts: { assignees: ["gone", "it-lead"] } }));
  const { stdout } = await runOn("2999-01-01", "apply", { TOTANGO_APP_TOKEN: "" });
  const issue = hub.issues[1];
  expect(stdout).toContain("::warning::gone cannot be assigned");
  expect(assigneesOf(issue)).toEqual(["it-lead"]);

  direct(() => w.remove("ana"));
  const allow = hub.refuse(/^POST .*comments/);
  await runOn("2999-01-01", "apply", { TOTANGO_APP_TOKEN: "" });
  allow();
  await runOn("2999-01-01", "apply", { TOTANGO_APP_TOKEN: "" });
  expect(bodies(issue.number)).toEqual([expect.stringContaining("ana@example.com")]);
  await runOn("2999-01-01", "apply");
  expect({ pasted: pasted.state, ours: issue.state }).toEqual({ pasted: "open", ours: "closed" });
});

test("the action takes both URLs as inputs, keeps them out of its output, and writes for Teams if asked", async () => {
  const { w, hub, services, direct, action } = await companyWithAlerts({ config: { alerts: { format: "teams" } } });
  direct(() => w.user("ana", { title: "Chief" }));
  w.fault = (call) => isWrite(call) && { instead: scimError(400, "Ask @here") };
  const { TOTANGO_ALERT_WEBHOOK, TOTANGO_HEARTBEAT_URL } = services.env;
  const urlInputs = { "alert-webhook": TOTANGO_ALERT_WEBHOOK, "heartbeat-url": TOTANGO_HEARTBEAT_URL };
  const failed = await action({ command: "apply", ...urlInputs });
  expect(failed.code).toBe(1);
  expect(failed.all + failed.summary).not.toContain("s3cret");
  expect(hub.issues[0].body).toContain("Ask `@here`");
  expect(JSON.stringify(services.chat)).toMatch(/AdaptiveCard.*Ask @ here/);
  expect(services.beats).toEqual(["/ping/s3cret/fail"]);
});
