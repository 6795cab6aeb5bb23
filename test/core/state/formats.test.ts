// The samples in formats/ stand for what users have stored. Add a folder for a new version; never edit an old one.
import { chmodSync, cpSync, lstatSync, renameSync, statSync, symlinkSync } from "node:fs";
import { expect, test } from "vitest";
import { FIELDS } from "../../../src/core/model/user.ts";
import { formatState, parseState } from "../../../src/core/state/format.ts";
import { ROOT, temporaryFolder } from "../../support/process.ts";
import { applied, crowd, folderAt, names, openTenant } from "../../support/world.ts";

const sample = (name) => folderAt(`${ROOT}/test/formats/${name}`);

/** A copy of a sample, with the tenant as it then was. The state is bound to the URL, hence the port. */
async function resume(name) {
  const accounts = new Map(JSON.parse(sample(name).read("tenant.json")).map((account) => [account.userName, account]));
  const { port } = new URL(sample(name).state().tenant);
  const tenant = await openTenant({ accounts, port: Number(port) });
  const folder = folderAt(temporaryFolder());
  cpSync(sample(name).dir, folder.dir, { recursive: true });
  return Object.assign(tenant, folder);
}

const activeIn = (w) =>
  [...w.sandbox.accounts.keys()]
    .filter((name) => w.live(name).isActive)
    .map((name) => name.split("@")[0])
    .sort();

test("version 1 of state, history and user files opens whole", async () => {
  const v1 = sample("v1");
  const state = parseState(v1.read("totango.state.json"), "state");
  const { users, ...facts } = JSON.parse(v1.read("totango.state.json"));
  expect(JSON.parse(formatState(state))).toMatchObject({
    ...facts,
    formatVersion: 3,
    users: {
      "ana@example.com": users["ana@example.com"],
      "bo@example.com": { isActive: true, progress: { stage: "imported" } },
      "cy@example.com": {
        isActive: false,
        progress: {
          stage: "accepted",
          unsure: { title: ["Lead"], isActive: [] },
          mayNotExist: true,
          change: users["cy@example.com"].pending,
        },
      },
    },
  });
  expect(parseState(formatState(state), "state")).toEqual(state);
  expect(await v1.json("plan --today 2027-02-01")).toMatchObject({
    changes: [],
    awaiting: [{ userName: "cy@example.com" }],
    unclaimed: ["bo@example.com"],
  });
  expect((await v1.json("history ana@example.com")).entries).toEqual([
    JSON.parse(v1.read("totango.state.history.jsonl")),
  ]);
});

test("a version 1 run that was killed half-way is finished, with each change once in history", async () => {
  const w = await resume("v1-killed");
  const earlier = w.read("totango.state.history.jsonl");
  await w.apply("--today 2027-01-04");
  expect(activeIn(w)).toEqual(["ana", "bo", "cy", "di", "ed", "hal", "ivy", "jo"]);
  expect(w.live("bo").title).toBe("Lead");
  expect(w.live("di").title).toBeUndefined();
  expect(w.state().formatVersion).toBe(3);
  expect(
    w
      .takeWrites()
      .map(({ userName }) => userName.split("@")[0])
      .sort(),
  ).toEqual(["di", "gus", "jo"]);
  const added = w
    .read("totango.state.history.jsonl")
    .replace(earlier, "")
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  expect(added.map(({ userName, unconfirmed }) => unconfirmed ?? userName.split("@")[0]).sort()).toEqual([
    "bo",
    "cy",
    "di",
    "fay",
    "gus",
    "ivy",
    "jo",
  ]);
});

test("what that run activated, and was then locked out by hand, stays locked out", async () => {
  const w = await resume("v1-killed");
  for (const name of ["cy", "ivy"]) w.byHand(name, {}, { isActive: false });
  await w.apply("--today 2027-01-04");
  expect(activeIn(w)).toEqual(["ana", "bo", "di", "ed", "hal", "jo"]);
});

test("a version 1 state exempts all end dates from the limits, also when the first try fails", async () => {
  const w = await resume("v1-killed");
  for (const name of ["ana", "ed", "hal"]) w.user(name, { endsOn: "2027-01-01" });
  w.fault = ({ method }) => method === "PATCH" && { instead: { status: 400 } };
  expect((await w.json("apply --yes --today 2027-01-04")).blocks).toEqual([]);
  w.fault = () => undefined;
  await w.apply("--today 2027-01-04");
  expect(activeIn(w)).toEqual(["bo", "cy", "di", "ivy", "jo"]);
});

test.each(["v1-saved-plan", "v2-saved-plan"])(
  "the plan in %s is refused, with the command to make it again",
  async (name) => {
    const w = await resume(name);
    const { code, stderr } = await w.run("apply --yes --plan plan.json");
    expect({ code, stderr }).toEqual({
      code: 1,
      stderr: expect.stringMatching(/another version.*plan --out plan.json/s),
    });
    expect(w.takeWrites()).toEqual([]);
  },
);

test("a version 2 run that was killed as a leave began is finished, and the leave, a lock-out and a start carry on", async () => {
  const w = await resume("v2-leave-killed");
  const people = () => activeIn(w).filter((name) => !/^user00[1-3]$/.test(name));
  await w.apply("--today 2027-01-04");
  expect([people(), w.live("di").isAdmin]).toEqual([["di", "ed"], false]);
  await w.apply("--today 2027-03-01");
  expect(people()).toEqual(["bo", "cy", "di", "ed"]);
});

test("that exemption ends once an apply has seen the files, even one with nothing to send", async () => {
  const w = await applied({ users: crowd(20) });
  const { tenant, serial, users } = w.state();
  w.write("totango.state.json", JSON.stringify({ formatVersion: 1, tenant, serial, users }));
  await w.apply();
  for (const name of names(20)) w.user(name, { endsOn: "2020-01-01" });
  expect((await w.run("apply --yes")).code).toBe(1);
  expect(w.takeWrites()).toEqual([]);
});

test.each(["v2-killed", "v2-saved-plan", "v2-leave-killed"])("the state and history of %s open whole", async (name) => {
  const text = sample(name).read("totango.state.json");
  const { tenant, serial, users } = JSON.parse(text.replaceAll('"doubted"', '"uncertain"'));
  expect(JSON.parse(formatState(parseState(text, "state")))).toMatchObject({ tenant, serial, users });
  const lines = sample(name).read("totango.state.history.jsonl").trim().split("\n");
  expect((await sample(name).json("history")).entries).toEqual(
    expect.arrayContaining(lines.map((line) => JSON.parse(line))),
  );
});

test.each([
  ["v2-killed", "--today 2027-01-04"],
  ["v2-saved-plan", "--today 2027-01-04"],
])("%s is finished, with each change once in history", async (name, flags) => {
  const w = await resume(name);
  const earlier = (await w.json("history")).entries.filter(({ unconfirmed }) => !unconfirmed).length;
  expect((await w.json(`apply --yes ${flags}`)).totals).toEqual({ done: 7, failed: 0, skipped: 0, unconfirmed: 0 });
  expect(activeIn(w)).toEqual(["ana", "bo", "cy", "di", "gus.new", "hal", "ivy"]);
  expect((await w.json("history")).entries).toHaveLength(earlier + 7);
  expect(await w.planned("--today 2027-01-04")).toEqual([]);
});

test("state.schema.json has each field under definitions.fieldName, and refuses any other key in an entry", () => {
  expect(JSON.parse(folderAt(ROOT).read("schemas/state.schema.json")).definitions.fieldName.enum).toEqual(FIELDS);
  const state = sample("v2-killed").read("totango.state.json");
  expect(() => parseState(state.replace('"title"', '"titel"'), "state")).toThrow("not allowed: titel");
  expect(() => parseState(state.replace('"isAdmin": true', '"isAdmin": "yes"'), "state")).toThrow("must be boolean");
});

test.skipIf(process.platform === "win32").each(["totango.state.json", "totango.state.history.jsonl"])(
  "a save keeps the mode of %s, and writes through a symbolic link",
  async (file) => {
    const w = await applied({ users: { ana: {} } });
    renameSync(w.path(file), w.path("elsewhere"));
    symlinkSync("elsewhere", w.path(file));
    chmodSync(w.path("elsewhere"), 0o600);
    w.user("bo");
    await w.apply();
    expect(lstatSync(w.path(file)).isSymbolicLink()).toBe(true);
    expect(statSync(w.path("elsewhere")).mode & 0o777).toBe(0o600);
    expect(w.read("elsewhere")).toContain("bo@example.com");
  },
);
