// An approval is used once, and what was taken away stays taken away, whatever is done to the branch.
import { expect, test } from "vitest";
import { notePushes } from "../support/github/pushes.ts";
import { runner } from "../support/github.ts";
import { git } from "../support/process.ts";
import { crowd } from "../support/world.ts";
import { BOUND, bound } from "./company.ts";

test.each(["kept", "deleted"])(
  "a force push that drops an offboarding brings nobody back, with its commits %s",
  async (fate) => {
    const { w, hub, approved, direct, rewind, apply, rights, touch } = await bound();
    const hired = approved(1, () => {
      w.user("cy", { isAdmin: true });
      w.user("ana", { isAdmin: true });
    });
    await apply();
    direct(() => {
      w.remove("cy");
      w.user("ana");
    });
    await apply();
    rewind(hired);
    notePushes(hub);
    if (fate === "deleted") git(w.bare, "gc", "--prune=now");
    expect(await apply()).toMatchObject({ code: 1, summary: expect.stringContaining("no pull request asked for it") });
    expect(rights("ana", "cy")).toEqual(["ana: access", "cy: none"]);

    approved(2, () => ["ana", "cy"].forEach(touch));
    expect((await apply()).code).toBe(0);
    expect(rights("ana", "cy")).toEqual(["ana: admin", "cy: admin"]);
  },
);

test("an approval is not used again when a force push brings its commits back", async () => {
  const { w, approved, direct, rewind, apply, rights } = await bound();
  const start = w.git("rev-parse", "HEAD");
  const hired = approved(1, () => w.user("cy"));
  await apply();
  direct(() => w.remove("cy"));
  for (const commit of ["HEAD", start, hired]) {
    rewind(commit);
    await apply();
  }
  expect(rights("cy")).toEqual(["cy: none"]);
});

test("a hold can be released after a force push has replaced its commit", async () => {
  const { w, direct, approved, rewind, touch, apply, rights } = await bound();
  direct(() => w.user("cy"));
  await apply();
  w.git("commit", "--amend", "-m", "The same again");
  rewind("HEAD");
  await apply();
  approved(1, () => touch("cy"));
  expect((await apply()).code).toBe(0);
  expect(rights("cy")).toEqual(["cy: access"]);
});

test("a removal that a direct push undoes before its apply is carried out, until an approved pull request says otherwise", async () => {
  const users = { ...crowd(12), ana: { isAdmin: true }, bo: {}, cy: {}, di: {} };
  const { w, approved, direct, apply, rights, touch } = await bound({ users });
  const offboarding = approved(1, () => {
    w.user("ana");
    w.remove("bo");
    w.user("cy", { isActive: false });
  });
  direct(() => w.git("revert", "--no-commit", "-m1", offboarding));
  approved(2, () => w.remove("di"));
  direct(() => w.config({ ...BOUND, ignore: ["di@example.com"] }));
  expect(await apply()).toMatchObject({ code: 1, outputs: { failed: "4" } });
  expect(rights("ana", "bo", "cy", "di")).toEqual(["ana: access", "bo: none", "cy: none", "di: none"]);

  approved(3, () => ["ana", "cy"].forEach(touch));
  direct(() => {
    w.remove("bo");
    w.config(BOUND);
  });
  expect((await apply()).code).toBe(0);
  expect(rights("ana", "bo", "cy")).toEqual(["ana: admin", "bo: none", "cy: access"]);
});

test("a removal that an approved pull request undoes before its apply is never sent", async () => {
  const { w, approved, apply } = await bound({ users: { ana: {}, bo: {}, cy: {} } });
  approved(1, () => w.remove("ana"));
  approved(2, () => w.user("ana"));
  expect((await apply()).code).toBe(0);
  expect(w.takeWrites()).toEqual([]);
});

test("a run with nothing new asks GitHub little, however long someone has been held", async () => {
  const { w, hub, direct, approved, apply, nightly } = await bound();
  direct(() => w.user("cy"));
  for (const number of [1, 2, 3, 4, 5, 6]) approved(number, () => w.user("ana", { title: `Title ${number}` }));
  await apply();
  hub.calls.length = 0;
  expect((await nightly("2999-01-01")).code).toBe(1);
  expect(hub.calls.length).toBeLessThanOrEqual(15);
  expect(JSON.stringify(hub.calls)).not.toMatch(/\/reviews|\/commits\//);
});

test("an apply in a terminal holds what the job would, unless it is given a reason, which history records", async () => {
  const { w, direct, apply, rights } = await bound({ users: { ana: {}, bo: { endsOn: "2999-01-31" } } });
  direct(() => {
    w.user("ana", { isAdmin: true, title: "Lead" });
    w.user("bo");
  });
  expect(await w.run("apply --yes")).toMatchObject({ code: 1, stdout: expect.stringContaining("--skip-approval") });
  expect(w.live("ana")).toMatchObject({ isAdmin: false, title: "Lead" });
  expect((await w.run("plan --out plan.json")).code).toBe(0);
  expect(await w.run("apply --yes --plan plan.json")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("Held"),
  });
  expect((await w.run(["apply", "--yes", "--skip-approval", " "])).code).toBe(1);

  expect((await w.run(["apply", "--yes", "--skip-approval", "Nobody is in"])).code).toBe(0);
  expect(rights("ana")).toEqual(["ana: admin"]);
  for (const name of ["ana", "bo"])
    expect((await w.json(`history ${name}@example.com`)).entries.at(-1).skippedApproval).toBe("Nobody is in");
  expect((await apply()).code).toBe(0);
});

test("with a token for GitHub, an apply in a terminal gives what was approved", async () => {
  const { w, hub, approved, direct, rights } = await bound();
  approved(1, () => w.user("cy"));
  direct(() => w.user("di"));
  const { GITHUB_API_URL, GITHUB_REPOSITORY, GITHUB_TOKEN } = runner(hub, w.dir, "push", {}).env;
  expect((await w.run("apply --yes", { GITHUB_API_URL, GITHUB_REPOSITORY, GITHUB_TOKEN })).code).toBe(1);
  expect(rights("cy", "di")).toEqual(["cy: access", "di: none"]);
  expect((await w.json("history cy@example.com")).entries).toMatchObject([{ pullRequest: 1, approvedBy: ["rita"] }]);
});

test("the commits of a rebase merge count as one", async () => {
  const { w, propose, review, merge, apply, rights } = await bound({
    users: { ana: {}, bo: { adminUntil: "2999-12-31" } },
  });
  for (const endsOn of ["2999-01-31", "2999-03-31"]) {
    propose(1, () => ["ana", "cy"].forEach((name) => void w.user(name, { endsOn })));
    propose(2, () => w.user("bo", { adminUntil: endsOn }));
  }
  review(1, "rita");
  // To shorten a right needs no approval.
  for (const number of [1, 2]) merge(number, { how: "rebase" });
  expect(await apply()).toMatchObject({ code: 0 });
  expect(rights("cy")).toEqual(["cy: access"]);
});

test("an approval outlasts a new name for the default branch, but one for a side branch does not count", async () => {
  const { w, hub, approved, propose, review, apply, renameDefaultBranch, nightly, rights } = await bound();
  approved(1, () => w.user("cy", { startsOn: "2999-02-01" }));
  await apply();
  renameDefaultBranch("trunk");
  expect(await nightly("2999-02-01")).toMatchObject({ code: 0 });
  expect((await w.json("history cy@example.com")).entries).toMatchObject([{ pullRequest: 1, approvedBy: ["rita"] }]);

  propose(2, () => w.user("di"));
  review(2, "rita");
  hub.pull(2).base.ref = "deleted-side-branch";
  hub.merged(2, [hub.pull(2).head.sha]);
  w.git("merge", "--ff-only", hub.pull(2).head.sha);
  w.git("push", "origin", "trunk");
  expect((await nightly("2999-02-01")).code).toBe(1);
  expect(rights("di")).toEqual(["di: none"]);
});

test("the approval of a future starter outlasts a time in which their role was missing from the config", async () => {
  const roles = { lead: { title: "Lead" } };
  const { w, approved, direct, nightly, rights } = await bound({ config: { roles } });
  approved(1, () => w.user("cy", { role: "lead", startsOn: "2999-02-01" }));
  direct(() => w.config(BOUND));
  direct(() => w.config({ ...BOUND, roles }));
  expect(await nightly("2999-02-01")).toMatchObject({ code: 0 });
  expect(rights("cy")).toEqual(["cy: access"]);
});

const away = { from: "2999-03-01", until: "2999-08-31" };

test("the return from a leave needs no second approval, but ending one early does", async () => {
  const { w, approved, direct, nightly, rights } = await bound({
    users: { ...crowd(16), ana: { isAdmin: true }, bo: {}, cy: {}, di: {} },
  });
  approved(1, () => {
    w.user("ana", { isAdmin: true, away });
    w.user("cy", { away });
    w.user("di", { away });
  });
  direct(() => w.user("bo", { away }));
  await nightly("2999-02-01");
  expect((await nightly("2999-03-01")).code).toBe(0);
  expect(rights("ana", "bo", "cy", "di")).toEqual(["ana: none", "bo: none", "cy: none", "di: none"]);

  direct(() => w.user("cy"));
  approved(2, () => w.user("di", { away: { ...away, until: "2999-04-30" } }));
  expect((await nightly("2999-05-01")).code).toBe(1);
  expect(rights("cy", "di")).toEqual(["cy: none", "di: access"]);

  expect(await nightly("2999-09-01")).toMatchObject({ code: 0 });
  expect(rights("ana", "bo", "cy")).toEqual(["ana: admin", "bo: access", "cy: access"]);
  expect((await w.json("history ana@example.com")).entries.slice(-2)).toMatchObject(Array(2).fill({ pullRequest: 1 }));
});

test("a leave is no way to get rights, and cannot be dropped without approval before it begins", async () => {
  const { w, approved, direct, nightly, rights } = await bound({ users: { ana: { away }, bo: {}, cy: {} } });
  approved(1, () => w.user("bo", { away }));
  await nightly("2999-02-01");
  direct(() => w.user("bo"));
  expect((await nightly("2999-03-01")).code).toBe(1);
  expect(rights("bo")).toEqual(["bo: none"]);
  w.byHand("mal");
  direct(() => {
    w.user("ana", { away, isAdmin: true });
    w.user("mal", { away });
  });
  await nightly("2999-03-02");
  await nightly("2999-09-01");
  expect(rights("ana", "mal")).toEqual(["ana: access", "mal: none"]);
});
