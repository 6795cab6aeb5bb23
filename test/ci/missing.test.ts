// A config or a state that is missing, old or another tenant's is not a new one.
import { expect, test } from "vitest";
import { flow, startGitHub } from "../support/github.ts";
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
  expect(bodies(1)[0]).toMatch(/nobody in .* loses access.*To stop using this tool/s);
  merge(1);
  direct(() => w.user("cy"));
  expect(await nightly("2999-01-01")).toMatchObject({ code: 1, stderr: expect.stringContaining("since commit") });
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

test.each(["kept", "deleted"])(
  "a state that was left and taken up again is behind, with the other %s",
  async (fate) => {
    const { w, direct, propose, merge, apply, job, rights, bodies } = await company({
      users: { ...crowd(8), ana: {} },
    });
    direct(() => {
      w.config(OTHER);
      w.user("ana", { isAdmin: true });
    });
    await apply();
    await propose(1, () => {
      w.config(ON_BRANCH);
      w.user("ana");
      w.remove("user000");
    }).plan();
    expect(bodies(1)[0]).toContain("is behind");
    merge(1);
    if (fate === "deleted") git(w.bare, "update-ref", "-d", "refs/heads/other-state");
    for (const _ of ["first", "second"])
      expect(await apply()).toMatchObject({ code: 1, stderr: expect.stringMatching(/is behind.*--refresh/s) });
    expect(await w.run("apply --yes")).toMatchObject({ code: 1, stderr: expect.stringContaining("is behind") });
    expect(rights("user000")).toEqual(["user000: none"]);

    // Then the refresh has nothing to send, and must end the failure all the same.
    if (fate === "deleted") w.byHand("ana", {}, { isAdmin: false });
    expect((await job("github apply --refresh", "main", "workflow_dispatch", {})).code).toBe(0);
    expect(rights("ana")).toEqual(["ana: access"]);
    expect((await apply()).code).toBe(0);
  },
);

test("a refresh in a terminal ends that failure too, although it has nothing to send", async () => {
  const { w, direct, apply } = await company();
  direct(() => w.config(OTHER));
  direct(() => w.user("ana", { isAdmin: true }));
  direct(() => {
    w.config(ON_BRANCH);
    w.user("ana");
  });
  expect(await apply()).toMatchObject({ code: 1, stderr: expect.stringContaining("is behind") });
  expect((await w.run("apply --refresh --yes")).code).toBe(0);
  expect((await apply()).code, "the next apply").toBe(0);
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

test("an older copy of the state is noticed by the admin that it does not know of", async () => {
  const { w, direct, apply } = await company();
  const older = git(w.bare, "rev-parse", "totango-state");
  direct(() => w.user("ana", { isAdmin: true }));
  await apply();
  git(w.bare, "update-ref", "refs/heads/totango-state", older);
  direct(() => w.user("ana"));
  expect(await apply()).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("ana@example.com is still an admin"),
  });
  w.byHand("ana", {}, { isAdmin: false });
  expect((await apply()).code).toBe(0);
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
