import { expect, test } from "vitest";
import { example } from "../support/github.ts";
import { ON_BRANCH } from "../support/origin.ts";
import { git } from "../support/process.ts";
import { crowd, isWrite, names, scimError } from "../support/world.ts";
import { company } from "./company.ts";

test("the whole story: open, push again, merge, apply; two merges at once; an old re-run; a fork", {
  timeout: 300_000,
}, async () => {
  const { w, hub, propose, merge, apply, bodies } = await company();

  const opened = propose(1, () => w.user("cy", { title: "CSM" }));
  expect(await opened.plan()).toMatchObject({ code: 0, outputs: { create: "1", changes: "1", blocked: "false" } });
  expect(bodies(1)).toEqual([expect.stringContaining("`cy@example.com` is added as `CSM`")]);
  expect(w.calls).toEqual([]);

  await propose(1, () => w.user("cy", { title: "Lead", isAdmin: true })).plan();
  expect((await opened.plan()).stdout).toContain("the pull request has a newer run");
  expect(bodies(1)).toEqual([expect.stringMatching(/Becomes an admin.*`Lead`/s)]);

  const firstMerge = merge(1);
  expect(await apply()).toMatchObject({
    code: 0,
    summary: expect.stringContaining("Applied to Totango"),
    outputs: { failed: "0" },
  });
  expect(w.live("cy")).toMatchObject({ title: "Lead", isAdmin: true });
  expect(bodies(1)[1]).toContain("`cy@example.com`: created, and now an admin.");

  propose(2, () => w.remove("bo"));
  merge(2);
  await propose(3, () => w.user("di")).plan();
  expect(bodies(3)[0]).toMatch(/`bo@example.com` is deactivated.*Already waiting on `main`/);
  expect(bodies(3)[0]).not.toMatch(/`di@example.com`.*Already waiting/);
  merge(3);
  await apply();
  for (const number of [2, 3])
    expect(bodies(number).at(-1)).toMatch(/`bo@example.com`: deactivated.*`di@example.com`: created/s);
  expect(bodies(1).length).toBe(2);
  expect((await w.json("history")).entries.slice(2)).toMatchObject([
    { userName: "cy@example.com", pullRequest: 1, author: "author1", actor: "merger", commit: firstMerge },
    { userName: "bo@example.com", pullRequest: 2 },
    { userName: "di@example.com", pullRequest: 3 },
  ]);

  w.calls.length = 0;
  expect(await apply(firstMerge)).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("::notice::Skipped: the default branch has newer"),
  });
  expect(w.calls).toEqual([]);

  hub.refusesWrites = 403;
  const fork = propose(4, () => w.user("ed"));
  fork.payload.pull_request.head.repo = { ...hub.repository, id: hub.repository.id + 1 };
  expect(await fork.plan()).toMatchObject({
    code: 0,
    summary: expect.stringContaining("ed@example.com"),
  });
  expect(bodies(4)).toEqual([]);
});

test("the comment is found by marker and author, on any page, and is one for each config", async () => {
  const { w, hub, propose, bodies } = await company();
  const pull = propose(1, () => {
    w.user("cy");
    w.write("second.yaml", "users: users");
  });
  await pull.plan();
  const [own] = hub.comments.splice(0);
  for (let copies = 0; copies < 4; copies++) hub.comment(1, own.body, { login: "mallory" });
  hub.comment(1, own.body.replace("cy@", "stale@"), own.user);
  await pull.plan();
  await pull.plan({}, " --config second.yaml");
  expect(bodies(1).slice(0, 4)).toEqual(Array(4).fill(own.body));
  expect(bodies(1).slice(4)).toEqual([
    expect.stringContaining("cy@example.com"),
    expect.stringContaining("second.yaml"),
  ]);
});

test("with a person's token, the comment is still edited in place", async () => {
  const { w, hub, propose, bodies } = await company();
  hub.author = { login: "it-robot" };
  const pull = propose(1, () => w.user("cy"));
  await pull.plan();
  await pull.plan();
  expect(bodies(1).length).toBe(1);
});

test("nothing to plan gets no comment, but an old one is updated to the errors or to no changes", async () => {
  const { w, propose, bodies } = await company();
  await propose(1, () => w.write("notes.md", "Hello")).plan();
  expect(bodies(1)).toEqual([]);
  const invalid = await propose(1, () => w.write("users/c,y.yaml", "userName: cy@example.com\ntitel: 100%")).plan();
  expect(invalid.code).toBe(1);
  expect(invalid.stdout).toContain("::error file=users/c%2Cy.yaml,line=2,col=1::unknown key `titel`");
  expect(bodies(1)).toEqual([expect.stringContaining("there are errors")]);
  await propose(1, () => w.remove("c,y")).plan();
  expect(bodies(1)).toEqual([expect.stringContaining("no changes")]);
});

test("a pull request that only schedules something, or only changes a guard, gets a comment", async () => {
  const { w, propose, merge, bodies } = await company();
  await propose(1, () => w.user("cy", { startsOn: "2999-01-04", isAdmin: true })).plan();
  expect(bodies(1)[0]).toContain("`cy@example.com` starts on 2999-01-04 as an ADMIN");
  merge(1);
  await propose(2, () => w.write("notes.md", "Hello")).plan();
  expect(bodies(2)).toEqual([]);
  await propose(3, () => w.config({ ...ON_BRANCH, safety: { maxDeactivations: 999 } })).plan();
  expect(bodies(3)[0]).toContain("This pull request changes `safety`");
});

test("a blocked plan fails the check, and if it is merged all the same, the pull request hears of it", async () => {
  const { w, propose, merge, apply, bodies } = await company({ users: crowd(4) });
  expect(await propose(1, () => w.remove(...names(3))).plan()).toMatchObject({ code: 1, outputs: { blocked: "true" } });
  expect(bodies(1)[0]).toMatch(/approve: \w{12}/);
  merge(1);
  expect((await apply()).code).toBe(1);
  expect(bodies(1)[1]).toContain("Not applied");
  expect(w.takeWrites()).toEqual([]);
});

test("a failure is reported once however often it repeats, and a refused comment hides nothing", async () => {
  const { w, hub, propose, merge, apply, bodies } = await company();
  propose(1, () => w.remove("bo"));
  merge(1);
  w.fault = (call) => (isWrite(call) ? { instead: scimError(400, "No\n::error::x ##[group] @team") } : undefined);
  const failed = await apply();
  expect(failed).toMatchObject({ code: 1, outputs: { failed: "1" } });
  expect(failed.all).not.toMatch(/^\s*::error::x|##\[/m);
  await apply();
  expect(bodies(1)).toEqual([expect.stringMatching(/May still have access.*`@team`/s)]);
  w.fault = () => undefined;
  hub.refusesWrites = 500;
  expect(await apply()).toMatchObject({ code: 0, summary: expect.stringContaining("deactivated") });
  expect(w.branchState().users["bo@example.com"].isActive).toBe(false);
});

test("apply runs only on the default branch, with state on a branch, a tenant and a secret", async () => {
  const { w, propose, job, apply } = await company();
  const { payload, result } = propose(1, () => w.user("cy"));
  const refused = (run, words) => expect(run).toMatchObject({ code: 1, stderr: expect.stringContaining(words) });
  refused(await job("github apply", result, "pull_request_target", payload), "never runs for a pull request");
  refused(await apply("pr-1", { GITHUB_REF: "refs/heads/pr-1" }), "only on the default branch");
  refused(await apply("main", { TOTANGO_APP_TOKEN: "" }), "no Totango credentials");
  w.config();
  refused(await apply(w.push()), "needs state.branch");
  w.write("totango.yaml", "state: { branch: totango-state }");
  refused(await apply(w.push()), "no tenant is configured any more");
  expect(w.calls).toEqual([]);
});

test("drift keeps one issue up to date, and closes it", async () => {
  const { w, hub, job } = await company();
  const drift = () => job("github drift", "main", "schedule", {});
  expect(await drift()).toMatchObject({ code: 0 });
  expect(hub.issues).toEqual([]);
  w.byHand("ana", {}, { isAdmin: true });
  expect(await drift()).toMatchObject({ code: 2, outputs: { drift: "1" } });
  w.byHand("bo", {}, { license: ["zoe"] });
  await drift();
  expect(hub.issues).toMatchObject([
    { state: "open", body: expect.stringMatching(/ana@example.com.*ADMIN.*bo@example.com/s) },
  ]);
  const saved = git(w.bare, "rev-parse", "totango-state");
  git(w.bare, "update-ref", "-d", "refs/heads/totango-state");
  await drift();
  expect(hub.issues[0].state).toBe("open");
  git(w.bare, "update-ref", "refs/heads/totango-state", saved);
  expect((await job("github apply --refresh", "main", "workflow_dispatch", example("workflow_dispatch"))).code).toBe(0);
  expect(await drift()).toMatchObject({ code: 0 });
  expect(hub.issues).toMatchObject([{ state: "closed" }]);
});

test("history credits the pull request that had the effect, also long after, when a date comes", async () => {
  const config = { ...ON_BRANCH, roles: { csm: { teams: ["A", "B"] } } };
  const { w, propose, merge, apply, job, bodies } = await company({ users: { ana: {}, bo: { role: "csm" } }, config });
  const annotate = (file) => w.write(file, `${w.read(file)}# A remark\n`);
  const edits = [
    () => w.user("ana", { isAdmin: true, endsOn: "2999-06-30" }),
    () => w.config({ ...config, roles: { csm: { teams: ["A"] } } }),
    () => ["users/ana.yaml", "users/bo.yaml"].forEach(annotate),
  ];
  for (const [index, edit] of edits.entries()) {
    propose(index + 1, edit);
    merge(index + 1);
  }
  await apply();
  await job("github apply --today 2999-07-01", "main", "schedule", {});
  expect(
    (await w.json("history")).entries
      .slice(2)
      .map(({ userName, action, pullRequest }) => `${action} ${userName} ${pullRequest}`)
      .sort(),
  ).toEqual(["deactivate ana@example.com 1", "patch ana@example.com 1", "patch bo@example.com 2"]);
  expect([1, 2, 3].map((number) => bodies(number).length)).toEqual([2, 1, 0]);
});
