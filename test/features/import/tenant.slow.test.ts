import { readdirSync, rmSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { planIn } from "../../support/engine.ts";
import { repository } from "../../support/origin.ts";
import { applied, world } from "../../support/world.ts";

test("import writes a tidy file for each active user, and state to match, and only reads", async () => {
  const w = await world();
  rmSync(w.path("users"), { recursive: true });
  w.byHand(
    "ana",
    { externalId: "00123", name: { givenName: "Ana", familyName: "No" }, title: "Lead: EMEA" },
    { isAdmin: true, teams: [{ name: "EMEA" }] },
  );
  w.byHand("off", {}, { isActive: false });
  expect((await w.run("import")).code).toBe(0);
  expect(readdirSync(w.path("users"))).toEqual(["ana.yaml"]);
  expect(w.read("users/ana.yaml")).toBe(
    'userName: ana@example.com\nexternalId: "00123"\nname:\n  givenName: Ana\n  familyName: "No"\ntitle: "Lead: EMEA"\nlicense: [spark]\nteams: [EMEA]\nisAdmin: true\n',
  );
  expect({ planned: await w.planned(), writes: w.takeWrites() }).toEqual({ planned: [], writes: [] });
  expect(w.state().tenant).toBe(w.sandbox.url);
  expect((await w.json("history")).entries).toMatchObject([{ action: "import", userName: "ana@example.com" }]);
});

test("it overwrites no file, makes safe names, and lists what it could not express", async () => {
  const w = await world({ users: { ana: { userName: "other@example.com" } } });
  for (const name of ["ana", "ana@example.org", "../x", "a/b", "con", "no address"]) w.byHand(name);
  w.byHand("other", { title: "Not declared" });
  w.byHand("viewer", {}, { license: ["viewer"], managerEmail: "viewer@example.com" });
  const before = w.read("users/ana.yaml");
  const { skipped, warnings } = await w.json("import");
  expect(readdirSync(w.path("users"))).toEqual(
    ["a-b", "ana-example.com", "ana-example.org", "ana", "user-con", "viewer"].map((name) => `${name}.yaml`),
  );
  expect(skipped.map(({ userName }) => userName)).toEqual(["../x@example.com", "no address@example.com"]);
  expect(warnings.map(({ message }) => message)).toEqual([
    expect.stringContaining("unknown licence `viewer`"),
    expect.stringContaining("cycle"),
  ]);
  expect(w.read("users/ana.yaml")).toBe(before);
  expect(await w.planned()).toEqual([]);
});

test("import does not cancel an offboarding", async () => {
  const w = await applied({ users: { ana: {}, leaver: {} } });
  w.remove("leaver");
  expect((await w.run("import")).stdout).toContain("leaver@example.com: their file was removed");
  expect(await w.planned()).toEqual(["deactivate leaver"]);
});

test("with state on a branch, an imported person is no leaver until an apply has seen their file", async () => {
  const w = await repository({ users: { ana: {} } });
  w.byHand("bo");
  await w.run("import");
  expect((await w.checkout().apply()).stdout).toMatch(/no file yet.*\n {2}bo@example.com/);
  expect(w.live("bo").isActive).toBe(true);
  w.push();
  await w.apply();
  w.remove("bo");
  expect(await w.planned()).toEqual(["deactivate bo"]);
});

test("importing any tenant gives an empty plan, and no drift", async () => {
  const w = await world({ config: { policy: { seats: { spark: 1 }, maxAdmins: 0 } } });
  const odd = [
    "",
    " x ",
    "No",
    "null",
    "007",
    "a: b",
    "#c",
    "a, b",
    "- x",
    "'",
    "a\nb",
    "\ufeff",
    "\0",
    "\ud800",
    "\u2028",
    "\u0085",
    "e\u0301",
    "2027-01-01",
  ];
  const text = fc.oneof(fc.constantFrom(...odd), fc.string({ unit: "binary" }), fc.string());
  const local = fc.oneof(
    fc.constantFrom("a", "A", "b", "c", "con", "a.b", "readme", "é", "İ", "__proto__"),
    fc.string({ minLength: 1 }),
  );
  const address = fc.tuple(local, fc.constantFrom("@example.com", "@example.org")).map((parts) => parts.join(""));
  const some = (keys) => fc.record(keys, { requiredKeys: [] });
  const account = fc.tuple(
    address,
    some({ externalId: text, title: text, displayName: text, name: some({ givenName: text, familyName: text }) }),
    some({
      isActive: fc.boolean(),
      isAdmin: fc.boolean(),
      license: fc.subarray(["spark", "zoe", "Practitioner", "viewer"]),
      managerEmail: fc.oneof(address, text),
      managerExternalId: text,
      teams: fc.array(fc.record({ name: text }), { maxLength: 3 }),
    }),
  );
  let files = 0;
  await fc.assert(
    fc.asyncProperty(fc.array(account, { maxLength: 8 }), async (accounts) => {
      w.sandbox.accounts.clear();
      for (const file of readdirSync(w.path("users"))) rmSync(w.path(`users/${file}`));
      rmSync(w.path("totango.state.json"), { force: true });
      for (const parts of accounts) w.byHand(...parts);
      files += (await w.json("import")).created.length;
      expect((await planIn(w)).plan.changes).toEqual([]);
      expect((await w.json("drift")).findings).toEqual([]);
    }),
    { seed: 5, numRuns: 120 },
  );
  expect(files).toBeGreaterThan(100);
});

test("someone on leave is not taken for someone who was locked out by hand", async () => {
  const w = await world({ users: { ana: { away: { from: "2020-01-01", until: "2999-01-01" } } } });
  w.byHand("ana", {}, { isActive: false });
  w.byHand("bo");
  expect(await w.json("import")).toMatchObject({ created: ["users/bo.yaml"], warnings: [] });
  expect(await w.planned("--today 2999-01-02")).toEqual(["patch ana"]);
});
