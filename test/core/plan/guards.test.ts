import { expect, test } from "vitest";
import { applied, crowd, isWrite, names, PASSWORD_ENV, scimError, world } from "../../support/world.ts";

const tokenIn = ({ stderr }) => /^ {2}approve: (\w{12})$/m.exec(stderr)?.[1];

test.each([
  [100, 10, false],
  [100, 11, true],
  [12, 3, false],
  [11, 3, true],
  [3, 2, false],
  [2, 2, true],
  [1, 1, false],
])("of %i people, removing %i is blocked: %s", async (total, leaving, isBlocked) => {
  const w = await applied({ users: crowd(total) });
  w.remove(...names(leaving));
  const before = w.read("totango.state.json");
  const plan = await w.run("plan --out plan.json");
  expect(plan.stdout).toContain(`${leaving} to deactivate`);
  expect(plan.code).toBe(Number(isBlocked));
  expect(w.has("plan.json")).toBe(!isBlocked);
  expect(Boolean(tokenIn(plan))).toBe(isBlocked);
  expect((await w.run("apply --yes")).code).toBe(Number(isBlocked));
  expect(w.takeWrites().length === 0).toBe(isBlocked);
  expect(w.read("totango.state.json") === before).toBe(isBlocked);
});

test("a token approves exactly one set of people, once", async () => {
  const w = await applied({ users: crowd(6) });
  w.remove(...names(3));
  w.config({ safety: { approve: tokenIn(await w.run("plan")) } });
  w.remove("user003");
  expect((await w.run("plan")).stderr).toContain("was for other people");
  w.user("user003");
  await w.apply();
  for (const name of names(3)) w.user(name);
  await w.apply();
  w.remove(...names(3));
  expect((await w.run("plan")).code).toBe(1);
});

test("what a failed run left of an approved set stays approved, and nobody else is", async () => {
  const w = await applied({ users: crowd(10) });
  w.remove(...names(6));
  w.config({ safety: { approve: tokenIn(await w.run("plan")) } });
  w.fault = (call) => (isWrite(call) && call.userName > "user002" ? { instead: scimError(400, "no") } : undefined);
  expect((await w.run("apply --yes")).code).toBe(1);
  w.fault = () => undefined;
  expect(await w.json("plan")).toMatchObject({ blocks: [], summary: { deactivate: 4 } });
  w.remove(...names(10).slice(6));
  expect((await w.run("plan")).code).toBe(1);
  for (const name of names(10).slice(6)) w.user(name);
  await w.apply();
  expect(w.live("user005").isActive).toBe(false);
});

test.each([[{ isActive: false }], [{}]])(
  "a protected admin cannot become %j, and no token is offered",
  async (fields) => {
    const w = await applied({
      users: { owner: { isAdmin: true }, ana: {} },
      config: { safety: { protected: ["Owner@example.com"] } },
    });
    w.user("owner", fields);
    const result = await w.run("apply --yes");
    expect(result.stderr).toContain("owner@example.com is protected");
    expect(result.code).toBe(1);
    expect(tokenIn(result)).toBe(undefined);
    expect(w.takeWrites()).toEqual([]);
  },
);

test("adopting a protected admin does not demote them", async () => {
  const w = await world({
    users: { owner: { isAdmin: false } },
    config: { safety: { protected: ["owner@example.com"] } },
  });
  w.byHand("owner", {}, { isAdmin: true });
  expect((await w.run("apply --yes")).code).toBe(1);
  expect(w.live("owner").isAdmin).toBe(true);
});

test("apply refuses to lock out its own account, and does the rest", async () => {
  const w = await applied({ users: { "sandbox-admin": { isAdmin: true }, ana: {}, bo: {} } });
  w.remove("sandbox-admin", "ana");
  const { code, stdout } = await w.run("apply --yes", PASSWORD_ENV);
  expect(stdout).toContain("This tool signs in as this account");
  expect(code).toBe(1);
  expect(w.live("sandbox-admin").isActive).toBe(true);
  expect(w.live("ana").isActive).toBe(false);
});

test("an ignored person is named and never written to, and is a leaver again once they are not ignored", async () => {
  const w = await applied({ users: { bot: {}, ana: {} } });
  w.remove("bot");
  w.config({ ignore: ["bot@example.com"] });
  expect((await w.apply()).stdout).toMatch(/No longer managed.*\n {2}bot@example.com/);
  expect((await w.apply("--refresh")).stdout.includes("bot@")).toBe(false);
  expect(w.takeWrites()).toEqual([]);
  w.config();
  expect(await w.planned()).toEqual(["deactivate bot"]);
});

test("a saved plan is applied as it was made, and only once", async () => {
  const w = await world({ users: { ana: { title: "Planned \u202e ##[x]" } } });
  await w.run("plan --out plan.json");
  w.user("ana", { title: "Edited later" });
  expect((await w.run("apply --plan plan.json --yes")).code).toBe(0);
  expect(w.live("ana").title).toBe("Planned ##[x]");
  expect((await w.run("apply --plan plan.json --yes")).stderr).toContain("the state has changed");
});

test.each([
  ["edited", (w) => w.write("plan.json", w.read("plan.json").replaceAll("ana@", "bo@")), /damaged/],
  [
    "of another version",
    (w) => w.write("plan.json", w.read("plan.json").replace(/"version": ".*?"/, '"version": "0.1.0"')),
    /another version.*plan --out/s,
  ],
  ["cut short", (w) => w.write("plan.json", w.read("plan.json").slice(0, 200)), /damaged/],
  [
    "for another tenant",
    (w) => w.config({ tenant: { url: `${w.sandbox.url}0`, previousUrl: w.sandbox.url } }),
    /another tenant/,
  ],
  ["against today's guards", (w) => w.config({ safety: { protected: ["ana@example.com"] } }), /is protected/],
  ["about someone now ignored", (w) => w.config({ ignore: ["ana@example.com"] }), /now in `ignore`/],
])("a saved plan that is %s is refused", async (_, spoil, message) => {
  const w = await applied({ users: { ana: {}, bo: {} } });
  w.remove("ana");
  await w.run("plan --out plan.json");
  spoil(w);
  const { code, stderr } = await w.run("apply --plan plan.json --yes");
  expect(stderr).toMatch(message);
  expect(code).toBe(1);
  expect(w.takeWrites()).toEqual([]);
});

test("a plan is not saved over the state", async () => {
  const w = await applied({ users: { ana: {} } });
  expect((await w.run("plan --out totango.state.json")).code).toBe(1);
  expect(w.state().serial).toBeGreaterThan(0);
});

test.each([
  ["a last day of today", { endsOn: "2999-06-01" }, "2999-06-02"],
  ["a later last day", { endsOn: "2999-06-30" }, "2999-07-01"],
  ["a leave", { away: { from: "2999-07-01", until: "2999-07-31" } }, "2999-07-01"],
])("%s for everyone is blocked when it is written, and once approved is carried out", async (_, dates, day) => {
  const w = await applied({ users: crowd(20) });
  for (const name of names(20)) w.user(name, dates);
  const blocked = await w.run("plan --today 2999-06-01");
  expect(blocked).toMatchObject({ code: 1, stderr: expect.stringContaining(`deactivates 20 people on ${day}`) });
  w.config({ safety: { approve: tokenIn(blocked) } });
  await w.apply("--today 2999-06-01");

  w.config();
  for (const name of names(20)) w.write(`users/${name}.yaml`, "userName: [");
  expect((await w.run(`apply --yes --today ${day}`)).code).toBe(1);
  expect(names(20).filter((name) => w.live(name).isActive)).toEqual([]);
});

test("a last day that has passed the limits is judged again if it is brought forward", async () => {
  const w = await applied({ users: crowd(40) });
  const endAll = (fields) => names(40).forEach((name) => void w.user(name, fields));
  const blocks = async (day) => (await w.json(`plan --today ${day}`)).blocks.length;
  endAll({ endsOn: "2999-06-30" });
  w.config({ safety: { approve: tokenIn(await w.run("plan")) } });
  await w.apply();
  endAll({ endsOn: "2999-06-29" });
  expect(await blocks("2999-06-01")).toBe(1);
  endAll({ endsOn: "2999-06-30", isActive: false });
  expect([await blocks("2999-06-30"), await blocks("2999-07-01")]).toEqual([1, 0]);
});

test("many changes of address need the same approval, and are called moves", async () => {
  const w = await applied({ users: crowd(12) });
  for (const name of names(12))
    w.user(name, { userName: `new.${name}@example.com`, previously: `${name}@example.com`, startsOn: "2999-01-01" });
  const blocked = await w.run("plan");
  expect(blocked.stderr).toContain("moves 12 people to a new address on 2999-01-01");
  w.config({ safety: { approve: tokenIn(blocked) } });
  const { all } = await w.apply("--today 2999-01-01");
  expect(all).toContain("0 to deactivate, 12 to move to a new address");
  expect(all).toContain("Moving 12 people to a new address is approved");
  expect(w.live("user000").isActive).toBe(false);
});
