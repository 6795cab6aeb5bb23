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
  expect(w.calls.length === 0).toBe(isBlocked);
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
    expect(w.calls).toEqual([]);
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
  expect(w.calls).toEqual([]);
});

test("a plan is not saved over the state", async () => {
  const w = await applied({ users: { ana: {} } });
  expect((await w.run("plan --out totango.state.json")).code).toBe(1);
  expect(w.state().serial).toBeGreaterThan(0);
});

test("only an end date that an apply saw while it was still ahead is exempt from the limits", async () => {
  const w = await applied({ users: crowd(40) });
  const endAll = (endsOn) => {
    for (const name of names(40)) w.user(name, { endsOn });
  };
  const blocks = async () => (await w.json("plan --today 2999-07-01")).blocks.length;
  endAll("2999-06-30");
  expect(await blocks()).toBe(1);
  await w.apply();
  expect(await blocks()).toBe(0);
  endAll("2999-06-29");
  expect(await blocks()).toBe(1);
});

test("such an end date stays exempt if the file is marked inactive too, but not before it has passed", async () => {
  const w = await applied({ users: crowd(40) });
  for (const name of names(40)) w.user(name, { endsOn: "2999-06-30" });
  await w.apply();
  for (const name of names(40)) w.user(name, { endsOn: "2999-06-30", isActive: false });
  expect((await w.json("plan --today 2999-06-30")).blocks).toHaveLength(1);
  expect((await w.json("plan --today 2999-07-01")).blocks).toEqual([]);
});

test("a plan warns if what it schedules will be blocked on the day", async () => {
  const w = await applied({ users: crowd(12) });
  for (const name of names(12))
    w.user(name, { userName: `new.${name}@example.com`, previously: `${name}@example.com`, startsOn: "2999-01-01" });
  const { code, all } = await w.run("plan");
  expect(code).toBe(0);
  expect(all).toEqual(expect.stringContaining("on 2999-01-01, the plan will be blocked"));
  w.config({ safety: { approve: /approve: (\w+)/.exec(all)[1] } });
  await w.apply("--today 2999-01-01");
  expect(w.live("user000").isActive).toBe(false);
});
