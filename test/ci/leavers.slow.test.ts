import { symlinkSync } from "node:fs";
import { expect, test } from "vitest";
import { ON_BRANCH } from "../support/origin.ts";
import { crowd, isWrite, names } from "../support/world.ts";
import { company } from "./company.ts";

const active = (w, ...people) => people.filter((name) => w.live(name)?.isActive);

test("an imported person whose file is deleted before any apply is a leaver, unless ignored", async () => {
  const { w, propose, merge, apply, bodies } = await company({ users: crowd(8) });
  for (const name of ["cy", "di", "ed"]) w.byHand(name);
  expect((await w.run("import")).code).toBe(0);
  await propose(1, () => {}).plan();
  expect(bodies(1)[0]).toMatch(/3 imported people/);
  merge(1);
  const remove = (name) => w.git("rm", ...w.git("grep", "-l", `${name}@example.com`, "users").split("\n"));

  await propose(2, () => remove("cy")).plan();
  expect(bodies(2)[0]).toMatch(/Loses access.*`cy@example.com`/s);
  merge(2);
  await propose(3, () => {
    remove("di");
    w.config({ ...ON_BRANCH, ignore: ["di@example.com"] });
  }).plan();
  expect(bodies(3)[0]).toMatch(/`cy@example.com`.* is deactivated/);
  merge(3);
  expect((await apply()).code).toBe(0);
  expect(active(w, "cy", "di", "ed")).toEqual(["di", "ed"]);
  expect((await w.json("history cy@example.com")).entries.at(-1)).toMatchObject({ pullRequest: 2 });
});

test("a leaver is not forgotten by an apply from a terminal", async () => {
  const { w, direct, apply } = await company({ users: crowd(8) });
  w.byHand("cy");
  await w.run("import");
  w.push();
  direct(() => w.git("rm", w.git("grep", "-l", "cy@example.com", "users")));
  direct(() => w.user("di"));
  expect((await w.run("apply --yes")).code).toBe(0);
  await apply();
  expect(active(w, "cy")).toEqual([]);
});

test("a renamed file is no leaver, and nor is a mistyped address that a rebase merge passed through", async () => {
  const { w, propose, merge, apply } = await company();
  w.byHand("john");
  propose(1, () => w.user("john"));
  propose(1, () => {
    w.remove("john");
    w.user("jon");
    w.git("mv", "users/bo.yaml", "users/bo.lindqvist.yml");
  });
  merge(1, { how: "rebase" });
  expect((await apply()).code).toBe(0);
  expect(active(w, "bo", "john", "jon")).toEqual(["bo", "john", "jon"]);
});

test("an import that is pruned within its pull request closes nobody, also if that is merged by rebase", async () => {
  const { w, propose, merge, apply } = await company();
  for (const name of ["cy", "di"]) w.byHand(name);
  await w.run("import");
  propose(1, () => {});
  propose(1, () => w.git("rm", w.git("grep", "-l", "cy@example.com", "users")));
  merge(1, { how: "rebase" });
  // The first finds those commits new, and the second finds them applied.
  for (const _ of [1, 2]) expect((await apply()).code).toBe(0);
  expect(active(w, "cy", "di")).toEqual(["cy", "di"]);
});

test("deleting an imported person's unreadable file shows them losing access", async () => {
  const { w, direct, propose, bodies } = await company();
  w.byHand("cy");
  await w.run("import");
  w.push();
  const file = w.git("grep", "-l", "cy@example.com", "users");
  direct(() => w.write(file, "userName: [cy@example.com"));
  await propose(1, () => w.git("rm", file)).plan();
  expect(bodies(1)).toEqual([expect.stringMatching(/Loses access.*`cy@example.com`/s)]);
});

const BREAKAGES = {
  "an invalid file": [(w) => w.write("users/user001.yaml", "userName: [user001@example.com"), "user001.yaml"],
  "files that are no user's": [
    (w) => {
      w.write("users/list.xlsx", "PK");
      symlinkSync("nowhere.yaml", w.path("users/link.yaml"));
    },
    "move it out of this folder",
  ],
  "an invalid config": [(w) => w.config({ ...ON_BRANCH, policy: { maxAdmins: "few" } }), "maxAdmins"],
  "a config that cannot be parsed": [(w) => w.write("totango.yaml", "tenant: ["), "totango.yaml"],
  "no config": [(w) => w.git("rm", "totango.yaml"), "is missing"],
  "a block": [(w) => w.remove(...names(11)), "Blocked"],
};

test.each(Object.keys(BREAKAGES))("with %s on main, others still lose access, and nobody gets any", async (kind) => {
  const [breakMain, cause] = BREAKAGES[kind];
  const others = { ...crowd(12), di: {}, ed: { isAdmin: true } };
  const users = { ...others, ana: { adminUntil: "2999-01-31" }, bo: { endsOn: "2999-01-31" } };
  const { w, approved, nightly, rights, bodies } = await company({ users });
  approved(1, () => breakMain(w));
  approved(2, () => {
    w.user("di", { isActive: false });
    w.user("ed");
    w.user("cy");
  });
  const run = await nightly("2999-02-01");
  expect(run.code).toBe(1);
  expect(rights("ana", "bo", "cy", "di", "ed")).toEqual([
    "ana: access",
    "bo: none",
    "cy: none",
    "di: none",
    "ed: access",
  ]);
  expect(w.calls.filter(isWrite)).toHaveLength(4);
  for (const text of [run.stderr, run.summary, ...[1, 2].map((number) => bodies(number)[0])])
    expect(text).toContain(cause);
});

test("a deleted file waits while another cannot be read, and keeps its pull request", async () => {
  const { w, approved, direct, apply, rights, bodies } = await company({ users: crowd(8) });
  direct(() => w.write("users/user001.yaml", "userName: [user001@example.com"));
  approved(1, () => w.remove("user000"));
  expect((await apply()).code).toBe(1);
  expect(bodies(1)[0]).toMatch(/1 leaver keeps access until this is fixed.*user000@example.com/s);
  direct(() => w.user("user001"));
  expect((await apply()).code).toBe(0);
  expect(rights("user000", "user001")).toEqual(["user000: none", "user001: access"]);
  expect((await w.json("history user000@example.com")).entries.at(-1)).toMatchObject({ pullRequest: 1 });
});

test("a cap that two pull requests broke together holds up no leaver, and fails only what makes it worse", async () => {
  const { w, propose, merge, apply, bodies } = await company({ config: { policy: { seats: { spark: 3 } } } });
  for (const number of [1, 2]) propose(number, () => w.user(`new${number}`));
  propose(3, () => w.user("new3"));
  for (const number of [1, 2, 3]) merge(number);
  expect((await propose(4, () => w.user("cy")).plan()).code).toBe(1);
  expect((await propose(5, () => w.remove("bo")).plan()).code).toBe(0);
  merge(5);
  expect((await apply()).code).toBe(1);
  expect(active(w, "ana", "bo", "new1")).toEqual(["ana"]);
  expect(bodies(2)[0]).toContain("policy.seats.spark");
});

test("a config that cannot be parsed is told to the pull request that was merged last", async () => {
  const { w, approved, apply, bodies } = await company();
  approved(1, () => w.write("totango.yaml", `${w.read("totango.yaml")}state: {}\n`));
  expect((await apply()).code).toBe(1);
  expect(bodies(1)).toEqual([expect.stringMatching(/Not applied.*totango.yaml/s)]);
});

test("putting off a last day, or changing a role that nobody holds, gets a comment", async () => {
  const users = { ana: { adminUntil: "2999-01-31" }, bo: { endsOn: "2999-01-31" } };
  const { w, propose, bodies } = await company({ users });
  await propose(1, () => {
    w.user("ana", { isAdmin: true });
    w.user("bo", { endsOn: "2999-12-31" });
  }).plan();
  expect(bodies(1)[0]).toMatch(/`ana@example.com` keeps admin rights.*2999-01-31/);
  expect(bodies(1)[0]).toMatch(/`bo@example.com` keeps access.*2999-01-31/);
  await propose(2, () => w.config({ ...ON_BRANCH, roles: { lead: { isAdmin: true } } })).plan();
  expect(bodies(2)[0]).toContain("changes `roles`");
});
