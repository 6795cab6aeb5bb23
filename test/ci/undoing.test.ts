// An approval is used once, and what was taken away stays taken away, whatever is done to the branch.
import { expect, test } from "vitest";
import { notePushes } from "../support/github/pushes.ts";
import { git } from "../support/process.ts";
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
    // Only history can tell now.
    hub.refuse(/\/activity$/, 404);
    notePushes(hub);
    if (fate === "deleted") git(w.bare, "gc", "--prune=now");
    expect(await apply()).toMatchObject({ code: 1, summary: expect.stringContaining("a force push has dropped") });
    expect(rights("ana", "cy")).toEqual(["ana: access", "cy: none"]);

    approved(2, () => ["ana", "cy"].forEach(touch));
    expect((await apply()).code).toBe(0);
    expect(rights("ana", "cy")).toEqual(["ana: admin", "cy: admin"]);
  },
);

const UNDOINGS = {
  "a direct push": (c, offboarding) => c.direct(() => c.w.git("revert", "--no-commit", "-m1", offboarding)),
  "a force push": (c, offboarding) => c.rewind(`${offboarding}^`),
  "a force push before two new names for the branch": (c, offboarding) => {
    c.rewind(`${offboarding}^`);
    for (const name of ["master", "trunk"]) c.renameDefaultBranch(name);
  },
};

test.each(Object.keys(UNDOINGS))(
  "if %s undoes an approved removal before its apply, every run fails and names them",
  async (how) => {
    const users = { ana: { isAdmin: true }, bo: {}, cy: {}, di: {}, ed: {} };
    const c = await bound({ users });
    const { w, approved, apply, rights, touch, bodies } = c;
    const offboarding = approved(1, () => {
      w.user("ana");
      w.remove("bo");
      w.user("cy", { isActive: false });
      w.user("di", { endsOn: "2999-01-31" });
    });
    UNDOINGS[how](c, offboarding);
    c.direct(() => w.user("ed", { title: "Lead" }));
    for (const _ of ["first", "second"]) {
      const { code, stderr } = await apply();
      expect(code).toBe(1);
      expect(stderr.match(/\w+(?=@example.com keeps)/g).sort()).toEqual(["ana", "bo", "cy", "di"]);
    }
    expect(w.live("ed").title).toBe("Lead");
    expect(bodies(1)[0]).toContain("`bo@example.com` keeps access");

    approved(2, () => ["ana", "cy", "di"].forEach(touch));
    c.direct(() => w.remove("bo"));
    expect((await apply()).code).toBe(0);
    expect(rights("ana", "bo", "cy")).toEqual(["ana: admin", "bo: none", "cy: access"]);
    expect((await apply()).code).toBe(0);
  },
);

test.each(["at once", "first"])("an approved removal stays, if a force push drops the last apply %s", async (when) => {
  const { w, approved, direct, rewind, apply } = await bound({ users: { ana: {}, bo: {} } });
  const start = w.git("rev-parse", "HEAD");
  direct(() => w.user("ana", { title: "Lead" }));
  await apply();
  if (when === "first") rewind(start);
  approved(1, () => w.remove("bo"));
  rewind(start);
  for (const _ of ["first", "second"]) {
    expect(await apply()).toMatchObject({ code: 1, stderr: expect.stringContaining("bo@example.com keeps access") });
  }
});

test("a removal may be taken back by an approved pull request, or by anyone if nobody approved it, but not by `ignore`", async () => {
  const { w, approved, direct, apply } = await bound({ users: { ana: {}, bo: {}, cy: {}, di: {} } });
  approved(1, () => w.remove("ana"));
  approved(2, () => w.user("ana"));
  direct(() => w.remove("bo"));
  direct(() => w.user("bo"));
  expect((await apply()).code).toBe(0);

  approved(3, () => w.remove("cy"));
  direct(() => w.config({ ...BOUND, ignore: ["cy@example.com"] }));
  expect(await apply()).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/cy@example.com keeps access.*out of `ignore`/s),
  });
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

test("a removal that a force push dropped from a side branch, which was then given up, fails no run", async () => {
  const { w, hub, propose, review, apply } = await bound({ users: { ana: {}, bo: {} } });
  propose(1, () => w.remove("bo"));
  propose(2, () => w.user("ana", { title: "Lead" }));
  review(1, "rita");
  const [before, after] = [1, 2].map((number) => hub.pull(number).head.sha);
  hub.pull(1).base.ref = "deleted-side-branch";
  hub.merged(1, [before]);
  hub.pushed({ branch: "deleted-side-branch", before, after, type: "force_push", by: "pusher" });
  expect(await apply()).toMatchObject({ code: 0 });
});

test("after the state is lost, a hold does not keep admin rights past their last day", async () => {
  const { w, nightly, rights } = await bound({ users: { ana: { adminUntil: "2999-01-31" }, bo: {} } });
  git(w.bare, "update-ref", "-d", "refs/heads/totango-state");
  await nightly("2999-01-31");
  expect(rights("ana")).toEqual(["ana: admin"]);
  expect((await nightly("2999-02-01")).code).toBe(1);
  expect(rights("ana", "bo")).toEqual(["ana: access", "bo: access"]);
  w.takeWrites();
  expect(await nightly("2999-02-02")).toMatchObject({ code: 1, outputs: { failed: "2" } });
  expect(w.takeWrites()).toEqual([]);
});

test("after the state is lost, someone who was held and demoted still leaves, and keeps a lock-out", async () => {
  const names = ["ana", "bo", "cy", "di", "ed"];
  const users = Object.fromEntries(names.map((name) => [name, { isAdmin: false }]));
  const { w, direct, approved, touch, apply, rights } = await bound({ users });
  git(w.bare, "update-ref", "-d", "refs/heads/totango-state");
  expect((await apply()).code).toBe(1);
  direct(() => {
    w.remove("ana");
    w.user("bo", { isActive: false });
  });
  w.byHand("cy", {}, { isActive: false });
  approved(1, () => ["cy", "di", "ed"].forEach(touch));
  await apply();
  expect(rights("ana", "bo", "cy", "di")).toEqual(["ana: none", "bo: none", "cy: none", "di: access"]);
  expect((await apply()).code).toBe(0);
});

const away = { from: "2999-03-01", until: "2999-08-31" };

test("the return from a leave needs no second approval, but ending one early does", async () => {
  const { w, approved, direct, nightly, rights } = await bound({
    users: { ana: { isAdmin: true }, bo: {}, cy: {}, di: {} },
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

test("a leave is no way to get rights, and cannot be dropped unseen before it begins", async () => {
  const { w, approved, direct, nightly, rights } = await bound({ users: { ana: { away }, bo: {}, cy: {} } });
  approved(1, () => w.user("bo", { away }));
  await nightly("2999-02-01");
  direct(() => w.user("bo"));
  expect((await nightly("2999-03-01")).stderr).toContain("bo@example.com keeps access");
  w.byHand("mal");
  direct(() => {
    w.user("ana", { away, isAdmin: true });
    w.user("mal", { away });
  });
  await nightly("2999-03-02");
  await nightly("2999-09-01");
  expect(rights("ana", "mal")).toEqual(["ana: access", "mal: none"]);
});
