// A config or a state that is missing, old or another tenant's is not a new one.
import { expect, test } from "vitest";
import { example, flow, startGitHub } from "../support/github.ts";
import { ON_BRANCH, repository } from "../support/origin.ts";
import { git } from "../support/process.ts";
import { crowd, openTenant } from "../support/world.ts";
import { company } from "./company.ts";

const LOSSES = {
  deleted: (w) => w.git("rm", "totango.yaml"),
  renamed: (w) => w.git("mv", "totango.yaml", "settings.yaml"),
  emptied: (w) => w.write("totango.yaml", "timezone: UTC\n"),
};

test.each(Object.keys(LOSSES))("a config that is %s fails the check and the apply, however long ago", async (how) => {
  const { w, propose, merge, direct, nightly, job, bodies } = await company();
  expect((await propose(1, () => LOSSES[how](w)).plan()).code).toBe(1);
  expect(bodies(1)[0]).toMatch(/this repository has managed .*To stop using this tool/s);
  merge(1);
  direct(() => w.user("cy"));
  expect(await nightly("2999-01-01")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("this repository has managed"),
  });
  expect((await job("github drift", "main", "schedule", {})).code).toBe(1);
});

test("a repository that never had a tenant skips, unless only its history was rewritten", async () => {
  const w = await repository({ users: { ana: {} } });
  const { apply, propose } = flow(w, await startGitHub());
  w.git("rm", "totango.yaml");
  w.git("commit", "--amend", "-m", "Start");
  w.git("push", "--force", "origin", "main");
  const withoutConfig = w.git("rev-parse", "main");
  expect(await apply()).toMatchObject({ code: 0, stdout: expect.stringContaining("::notice::Skipped") });
  expect((await propose(1, () => w.user("bo")).plan()).code).toBe(0);

  w.config(ON_BRANCH);
  await apply(w.push());
  w.git("push", "--force", "origin", `${withoutConfig}:main`);
  expect(await apply()).toMatchObject({ code: 1, stderr: expect.stringContaining("totango.yaml is missing") });
});

const OTHER = { state: { branch: "other-state" } };

test("a state that was left and taken up again says so once, and takes back what was given meanwhile", async () => {
  const { w, direct, apply, rights } = await company();
  direct(() => {
    w.config(OTHER);
    w.user("ana", { isAdmin: true });
  });
  await apply();
  direct(() => {
    w.config(ON_BRANCH);
    w.user("ana");
  });
  expect(await apply()).toMatchObject({ code: 1, stderr: expect.stringMatching(/may lack what was.*--refresh/s) });
  expect(rights("ana")).toEqual(["ana: access"]);
  expect((await apply()).code).toBe(0);
});

test("a state is not behind if nothing was applied elsewhere, or if it was moved whole", async () => {
  const { w, direct, apply } = await company();
  direct(() => w.config(OTHER));
  direct(() => w.config(ON_BRANCH));
  expect((await apply()).code).toBe(0);
  git(w.bare, "branch", "other-state", "totango-state");
  direct(() => w.config(OTHER));
  direct(() => w.user("cy"));
  expect((await apply()).code).toBe(0);
});

test("with an older copy of the state, the admin that it does not know of is demoted all the same", async () => {
  const { w, direct, apply, rights } = await company();
  const older = git(w.bare, "rev-parse", "totango-state");
  direct(() => w.user("ana", { isAdmin: true }));
  await apply();
  git(w.bare, "update-ref", "refs/heads/totango-state", older);
  direct(() => w.user("ana"));
  expect((await apply()).code).toBe(0);
  expect(rights("ana")).toEqual(["ana: access"]);
});

test("a deleted state branch fails every run until it is restored, and removals still go", async () => {
  const { w, direct, apply, rights } = await company({ users: { ...crowd(8), bo: {} } });
  git(w.bare, "update-ref", "-d", "refs/heads/totango-state");
  direct(() => {
    w.remove("bo");
    w.user("cy");
  });
  await apply();
  const { code, stderr } = await apply();
  expect(code).toBe(1);
  expect(rights("bo", "cy")).toEqual(["bo: none", "cy: none"]);
  expect(git(w.bare, "branch", "--list", "totango-state")).toBe("");

  const [, fetch, push] = /run `git (.*?)`, and then `git (.*?)`/.exec(stderr);
  for (const line of [fetch, push]) w.git(...line.split(" "));
  expect((await apply()).code).toBe(0);
  expect(rights("cy")).toEqual(["cy: access"]);
  expect((await w.json("history bo@example.com")).entries).toMatchObject([
    { action: "create" },
    { action: "deactivate" },
  ]);
});

test("to start again on purpose, the state branch gets a new name, and lock-outs stay", async () => {
  const { w, direct, apply, rights } = await company();
  git(w.bare, "update-ref", "-d", "refs/heads/totango-state");
  w.byHand("ana", {}, { isActive: false });
  direct(() => w.config(OTHER));
  expect((await apply()).code).toBe(0);
  expect(rights("ana", "bo")).toEqual(["ana: none", "bo: access"]);
});

test("a second tenant's blocked first apply comments only on the merge that it judged", async () => {
  const { w, approved, apply, job, bodies } = await company({ users: crowd(4) });
  approved(1, () => w.user("cy", { isActive: false }));
  approved(2, () => ["di", "ed"].forEach((name) => void w.user(name, { isActive: false })));
  await apply();
  const before = [1, 2].map(bodies);
  const next = await openTenant();
  const safety = { requireApproval: false, maxDeactivations: 1 };
  const eu = { tenant: { url: next.sandbox.url }, state: { branch: "totango-state", file: "eu.state.json" }, safety };
  approved(3, () => w.write("eu.yaml", JSON.stringify(eu)));
  expect((await job("github apply --config eu.yaml", "main", "push", example("push"))).code).toBe(1);
  expect([1, 2].map(bodies)).toEqual(before);
  expect(bodies(3)).toEqual([expect.stringContaining("Blocked")]);
});

test("a deleted file is a leaver only in the tenant that it was applied to", async () => {
  const { w, direct, propose, merge, apply, bodies } = await company({
    users: { ...crowd(8), ana: {}, bo: {}, cy: {} },
  });
  direct(() => w.remove("ana"));
  await apply();
  const next = await openTenant();
  for (const name of ["ana", "bo", "cy"]) next.byHand(name);
  await propose(1, () => {
    w.config({ ...OTHER, tenant: { url: next.sandbox.url } });
    w.remove("bo");
  }).plan();
  expect(bodies(1)[0]).not.toMatch(/(ana|bo)@example.com/);
  merge(1);
  direct(() => w.remove("cy"));
  expect((await apply()).code).toBe(0);
  expect(["ana", "bo", "cy"].filter((name) => next.live(name).isActive)).toEqual(["ana", "bo"]);
});
