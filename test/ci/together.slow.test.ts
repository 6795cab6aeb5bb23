// Two pull requests together do nothing that neither showed.
import { expect, test } from "vitest";
import { ON_BRANCH } from "../support/origin.ts";
import { crowd } from "../support/world.ts";
import { bound, company } from "./company.ts";

const lead = (fields = {}) => ({ ...ON_BRANCH, roles: { lead: { title: "Lead", ...fields } } });

function changeAddress(w, name, fields = {}) {
  w.remove(name);
  // Nothing like the old file, so that git sees no rename, and no conflict.
  const remarks = Array.from({ length: 9 }, (_, line) => `# Remark ${line}\n`).join("");
  w.user(`${name}.new`, { previously: `${name}@example.com`, ...fields });
  w.write(`users/${name}.new.yaml`, remarks + w.read(`users/${name}.new.yaml`));
}

/** What the queue's check says of the second pull request, with the first ahead of it. */
async function checkBehind(enqueue, first, second) {
  const ahead = enqueue(first);
  const { code, stderr } = await enqueue(second).plan();
  ahead.leave();
  return code === 0 ? "passes" : stderr;
}

test("the queue refuses an admin whom no plan named, in either order, until a new plan shows it", async () => {
  const { w, propose, enqueue, updateBranch, bodies } = await company({ config: lead() });
  await propose(1, () => w.config(lead({ isAdmin: true }))).plan();
  await propose(2, () => w.user("cy", { role: "lead" })).plan();
  for (const [first, second] of [
    [2, 1],
    [1, 2],
  ]) {
    const ahead = enqueue(first);
    expect(await ahead.plan()).toMatchObject({ code: 0 });
    const behind = enqueue(second, { how: "squash" });
    expect(await behind.plan()).toMatchObject({
      code: 1,
      summary: expect.stringContaining("stopped in the merge queue"),
    });
    expect(bodies(second).at(-1)).toMatch(/Update branch.*`cy@example.com` would have access with admin rights/s);
    ahead.leave();
  }
  enqueue(1).merge();
  await updateBranch(2).plan();
  expect(await enqueue(2).plan()).toMatchObject({ code: 0 });
  expect(bodies(2)).toEqual([
    expect.stringContaining("admin"),
    expect.stringContaining("now gives what the plan shows"),
  ]);
});

test("the queue goes by the plan that was shown, also if the branch is older or the comment is gone", async () => {
  const { w, hub, propose, check, merge, enqueue } = await company({ config: lead() });
  propose(1, () => w.config(lead({ isAdmin: true })));
  propose(2, () => w.user("cy", { role: "lead" }));
  merge(1);
  await check(2).plan();
  const entry = enqueue(2, { how: "rebase" });
  expect(await entry.plan()).toMatchObject({ code: 0, summary: expect.stringContaining("cy@example.com") });
  hub.comments.length = 0;
  expect((await entry.plan()).code).toBe(1);
  hub.refuse(/^GET \/pulls\/2$/, 403);
  expect(await entry.plan()).toMatchObject({ code: 1, stderr: expect.stringContaining("`pull-requests: write`") });
});

test("the queue lets through the fix of a config that cannot be read", async () => {
  const { w, direct, propose, enqueue } = await company();
  direct(() => w.write("totango.yaml", "tenant: ["));
  propose(1, () => w.config(ON_BRANCH));
  expect(await enqueue(1).plan()).toMatchObject({ code: 0 });
});

test("the queue refuses less than was shown too, and lets through what is unrelated", async () => {
  const users = { ...crowd(8), ana: {}, bo: {} };
  const { w, propose, enqueue } = await company({ users, config: lead({ isAdmin: true }) });
  const edits = [
    () => w.config(lead()),
    () => w.user("cy", { role: "lead" }),
    () => w.remove("bo"),
    () => changeAddress(w, "bo"),
    () => w.user("ana", { isAdmin: true }),
  ];
  for (const [index, edit] of edits.entries()) await propose(index + 1, edit).plan();
  expect(await checkBehind(enqueue, 1, 2)).toContain("cy@example.com would have access without admin rights");
  expect(await checkBehind(enqueue, 3, 4)).toContain("bo.new@example.com would have no access");
  expect(await checkBehind(enqueue, 4, 3)).toContain("bo@example.com would have access");
  expect(await checkBehind(enqueue, 5, 2)).toBe("passes");
});

test("the queue compares only the days on which someone has access", async () => {
  const { w, direct, propose, enqueue } = await company();
  const write = (adminUntil, away, endsOn) =>
    w.write(
      "users/bo.yaml",
      `adminUntil: ${adminUntil}\nuserName: bo@example.com\naway: ${away}\nlicense: [spark]\nendsOn: ${endsOn}\n`,
    );
  const leave = (from) => `{ from: ${from}, until: 2999-08-31 }`;
  direct(() => write("2999-06-30", leave("2999-08-01"), "2999-12-31"));
  const edits = [
    () => write("2999-06-30", leave("2999-08-01"), "2999-03-31"),
    () => write("2999-04-30", leave("2999-07-01"), "2999-12-31"),
    () => write("2999-02-28", leave("2999-08-01"), "2999-12-31"),
    () => write("2999-06-30", leave("2999-03-01"), "2999-12-31"),
  ];
  for (const [index, edit] of edits.entries()) await propose(index + 1, edit).plan();
  expect(await checkBehind(enqueue, 2, 1)).toBe("passes");
  expect(await checkBehind(enqueue, 3, 1)).toContain(
    "would have access until 2999-03-31 with admin rights until 2999-02-28",
  );
  expect(await checkBehind(enqueue, 4, 1)).toContain("would have access until 2999-02-28 with admin");
});

test("the queue names both addresses, if an edit follows a file to its person's new address", async () => {
  const { w, direct, propose, enqueue } = await company();
  const rest = "license: [spark]\ntitle: Customer Success Manager\ndisplayName: Bo Lindqvist\n";
  direct(() => w.write("users/bo.yaml", `userName: bo@example.com\n${rest}`));
  const edits = [
    () => w.write("users/bo.yaml", `userName: bo.new@example.com\npreviously: bo@example.com\n${rest}`),
    () => w.write("users/bo.yaml", `userName: bo@example.com\n${rest}endsOn: 2999-01-31\n`),
  ];
  for (const [index, edit] of edits.entries()) await propose(index + 1, edit).plan();
  enqueue(1);
  expect(await enqueue(2).plan()).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/bo.new@example.com would have access until.*their old address, bo@example.com/),
  });
});

test.each([
  ["merge", true],
  ["squash", false],
  ["rebase", false],
])(
  "an older change of address gives a leaver no account, by %s, with an apply in between: %s",
  async (how, appliesBetween) => {
    const { w, propose, merge, updateBranch, direct, apply, rights, bodies } = await company({
      users: { ...crowd(8), bo: {} },
    });
    propose(1, () => changeAddress(w, "bo"));
    propose(2, () => w.remove("bo"));
    merge(2, { how });
    if (appliesBetween) await apply();
    if (how === "squash") updateBranch(1);
    merge(1, { how });
    for (const _ of ["first", "second"]) expect((await apply()).code).toBe(1);
    expect(rights("bo", "bo.new")).toEqual(["bo: none", "bo.new: none"]);
    expect(bodies(1)[0]).toMatch(/was offboarded.*remove the line `previously`/);

    direct(() => w.user("bo.new"));
    expect((await apply()).code).toBe(0);
    expect(rights("bo.new")).toEqual(["bo.new: access"]);
  },
);

test("the leaver's new address stays held, whatever dates either file has or gets", async () => {
  const soon = { endsOn: "2998-01-31" };
  const later = { endsOn: "2999-01-31" };
  const users = { ...crowd(20), ana: {}, bo: soon, cy: soon, di: soon };
  const { w, propose, merge, direct, apply, nightly, rights } = await company({ users });
  propose(1, () => {
    changeAddress(w, "ana", soon);
    changeAddress(w, "bo", later);
    changeAddress(w, "cy", soon);
    changeAddress(w, "di", later);
  });
  propose(2, () => w.remove("ana", "bo", "cy"));
  merge(2);
  merge(1);
  direct(() => {
    w.user("ana.new", { previously: "ana@example.com" });
    w.user("cy.new", { previously: "cy@example.com", ...later });
  });
  const expected = ["ana.new: none", "bo.new: none", "cy.new: none", "di.new: access"];
  expect((await apply()).code).toBe(1);
  expect(rights("ana.new", "bo.new", "cy.new", "di.new")).toEqual(expected);
  expect((await nightly("2998-06-01")).code, "after the old last day").toBe(1);
  expect(rights("ana.new", "bo.new", "cy.new", "di.new"), "after the old last day").toEqual(expected);
});

test("the leaver's new address stays held if its file is repaired, or the address changes once more", async () => {
  const leavers = ["ana", "bo", "cy"];
  const users = { ...crowd(30), ana: {}, bo: {}, cy: {}, di: {} };
  const { w, propose, merge, direct, apply, rights } = await company({ users });
  propose(1, () => [...leavers, "di"].map((name) => changeAddress(w, name)));
  propose(2, () => w.remove(...leavers));
  merge(2);
  merge(1, { how: "rebase" });
  direct(() => ["ana", "di"].map((name) => w.write(`users/${name}.new.yaml`, "userName: [")));
  direct(() => {
    for (const name of ["ana", "di"]) w.user(`${name}.new`, { previously: `${name}@example.com` });
    w.remove("bo.new");
    w.user("bo.corrected", { previously: "bo@example.com" });
    changeAddress(w, "cy.new");
  });
  const addresses = ["ana.new", "bo.corrected", "cy.new.new", "di.new"];
  const { code, stdout } = await apply();
  expect(rights(...addresses)).toEqual(["ana.new: none", "bo.corrected: none", "cy.new.new: none", "di.new: access"]);
  expect(code).toBe(1);
  expect(stdout).toMatch(/cy.new@example.com, was offboarded.*delete users\/cy.new.new.yaml/);
  expect(rights(...leavers)).toEqual(["ana: none", "bo: none", "cy: none"]);

  direct(() => w.user("cy.new.new"));
  await apply();
  expect(rights("cy.new.new"), "once `previously` is removed").toEqual(["cy.new.new: access"]);
});

test("the leaver's new address is held if its file could not be read until after the merge", async () => {
  const { w, propose, merge, direct, apply, rights } = await company({
    users: { ...crowd(30), ana: {}, bo: {}, cy: {} },
  });
  function changeAddressBadly(name) {
    w.remove(name);
    w.write(`users/${name}.new.yaml`, "userName: [");
  }
  propose(1, () => ["ana", "bo"].map(changeAddressBadly));
  propose(2, () => w.remove("ana", "cy"));
  merge(2);
  merge(1);
  propose(3, () => w.write("users/cy.new.yaml", "userName: ["));
  merge(3);
  direct(() => ["ana", "bo", "cy"].map((name) => w.user(`${name}.new`, { previously: `${name}@example.com` })));
  const { code, stdout } = await apply();
  expect(rights("ana.new"), "written before the offboarding").toEqual(["ana.new: none"]);
  expect(rights("bo.new"), "never offboarded").toEqual(["bo.new: access"]);
  expect(rights("cy.new"), "written after the offboarding").toEqual(["cy.new: none"]);
  expect(code).toBe(1);
  expect(stdout).toMatch(/ana@example.com, was offboarded.*delete users\/ana.new.yaml/);
});

test.each([
  { how: "squash", leavers: ["bo"] },
  { how: "merge", leavers: ["bo", "user000"] },
  { how: "rebase", leavers: ["bo", "user000"] },
])("an offboarding that comes second, and finds its file gone, ends their access: %j", async ({ how, leavers }) => {
  const { w, propose, merge, direct, apply, rights, bodies } = await company({ users: { ...crowd(8), bo: {} } });
  propose(1, () => changeAddress(w, "bo"));
  propose(2, () => w.remove(...leavers));
  merge(1);
  await apply();
  merge(2, { how });
  expect((await apply()).code).toBe(1);
  expect(rights("bo.new")).toEqual(["bo.new: none"]);
  expect(bodies(2)[0]).toMatch(/`bo.new@example.com`.*was offboarded.*remove the line `previously`/);
  direct(() => w.remove("bo.new"));
  expect((await apply()).code).toBe(0);
  expect(rights("bo", "bo.new")).toEqual(["bo: none", "bo.new: none"]);
});

test("a late offboarding keeps to the removal limits, and a move in two pull requests is none", async () => {
  const movers = ["ana", "bo", "cy"];
  const users = { ...crowd(20), ana: {}, bo: {}, cy: {}, di: {} };
  const safety = { maxDeactivations: 2 };
  const { w, propose, merge, direct, approved, apply, rights } = await company({ users, config: { safety } });
  propose(1, () => w.remove(...movers));
  for (const name of movers) await apply(direct(() => changeAddress(w, name)));
  direct(() => w.user("di.new", { previously: "di@example.com", startsOn: "2999-01-01" }));
  approved(2, () => w.remove("di"));
  merge(1);
  expect(await apply()).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/whose address had changed.*approve:/s),
  });
  expect(rights("ana.new", "di")).toEqual(["ana.new: access", "di: access"]);
  direct(() => w.user("ana.new"));
  await apply();
  expect(rights("ana.new", "bo.new", "cy.new")).toEqual(["ana.new: access", "bo.new: none", "cy.new: none"]);
});

test("a late offboarding that GitHub could not be asked about is found by the next run", async () => {
  const { w, hub, propose, merge, apply } = await company({ users: { ...crowd(8), bo: {} } });
  propose(1, () => changeAddress(w, "bo"));
  propose(2, () => w.remove("bo", "user000"));
  merge(1);
  await apply();
  merge(2, { how: "squash" });
  const bringGitHubBack = hub.refuse(/./, 503);
  expect((await apply()).code).toBe(1);
  bringGitHubBack();
  await apply();
  expect(w.live("bo.new").isActive).toBe(false);
});

test("a rehire under a new address goes through, and so does a move in two commits", async () => {
  const { w, propose, merge, approved, apply, rights } = await company({ users: { ...crowd(8), ana: {}, bo: {} } });
  approved(1, () => w.remove("bo"));
  await apply();
  approved(2, () => w.user("bo.new"));
  propose(3, () => w.remove("ana"));
  propose(3, () => w.user("ana.new", { previously: "ana@example.com" }));
  merge(3, { how: "rebase" });
  expect(await apply()).toMatchObject({ code: 0 });
  expect(rights("ana", "ana.new", "bo.new")).toEqual(["ana: none", "ana.new: access", "bo.new: access"]);
});

test("the approval of a change of address is no approval of a rehire", async () => {
  const { w, propose, review, merge, updateBranch, approved, apply, rights } = await bound({
    users: { ...crowd(8), bo: {} },
  });
  propose(1, () => changeAddress(w, "bo"));
  review(1, "rita");
  approved(2, () => w.remove("bo"));
  await apply();
  updateBranch(1, { how: "rebase" });
  merge(1);
  expect((await apply()).code).toBe(1);
  expect(rights("bo.new")).toEqual(["bo.new: none"]);
});
