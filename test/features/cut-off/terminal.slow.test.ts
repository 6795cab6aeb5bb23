// `offboard --now`, with the state in a file.
import { rmSync } from "node:fs";
import { expect, test } from "vitest";
import { startServices } from "../../ci/alerts/services.ts";
import { applied, isWrite, scimError, world } from "../../support/world.ts";

const USERS = { ana: { isAdmin: true }, bo: {}, cy: {} };
const now = (w, name, env = {}) =>
  w.run(["offboard", `${name}@example.com`, "--now", "--reason", "Dismissed"], { USER: "lee", ...env });
const history = async (w, name) => (await w.json(`history ${name}@example.com`)).entries;
const BY_LEE = { action: "deactivate", cause: "cut-off", actor: "lee", reason: "Dismissed" };

async function cutOff(w, name, env = {}) {
  const result = await now(w, name, env);
  expect(result.code, result.all).toBe(0);
  return result;
}

test("the account is off at once, the chat and history say who and why, and the file is edited", async () => {
  const [w, services] = [await applied({ users: USERS }), await startServices()];
  w.user("bo", { title: "Not applied yet" });
  w.remove("cy");
  const { stdout } = await cutOff(w, "ana", services.env);
  expect(stdout).toContain("ana@example.com is deactivated.");
  expect(w.takeWrites().map(({ userName }) => userName)).toEqual(["ana@example.com"]);
  expect(w.live("ana").isActive).toBe(false);
  expect(w.read("users/ana.yaml")).toContain("isActive: false");
  expect((await history(w, "ana")).slice(1)).toMatchObject([BY_LEE]);
  expect(services.chat[0].text).toMatch(/ana@example.com is cut off.*Started by: lee.*Reason: Dismissed/s);
  expect(await w.planned()).toEqual(["deactivate cy", "patch bo"]);
});

test("no apply gives it back until the file has said that they left, and then a plan shows it", async () => {
  const w = await applied({ users: USERS });
  await cutOff(w, "ana");
  w.user("ana", USERS.ana);
  w.byHand("ana", {}, { isActive: true });
  expect((await w.apply("--refresh --skip-approval Please")).stderr).toContain("ana@example.com was cut off");
  expect(w.live("ana").isActive).toBe(false);

  w.user("ana", { isActive: false });
  await w.apply();
  w.user("ana", USERS.ana);
  expect((await w.json("plan")).changes).toMatchObject([{ userName: "ana@example.com", reactivates: true }]);
  await w.apply();
  expect(w.live("ana")).toMatchObject({ isActive: true, isAdmin: true });
});

test("a plan that was saved before the cut-off is refused", async () => {
  const w = await applied({ users: USERS });
  w.user("dee");
  await w.run("plan --out plan.json");
  await cutOff(w, "dee");
  w.user("dee");
  expect((await w.run("apply --yes --plan plan.json")).code).toBe(1);
  expect(w.live("dee")).toBeUndefined();
});

test.each([
  ["has not started", { startsOn: "2099-06-01" }],
  ["is on leave", { away: { from: "2020-01-01", until: "2099-05-31" } }],
])("someone who %s gets no access when the day comes", async (_, fields) => {
  const w = await applied({ users: { ...USERS, dee: "away" in fields ? {} : fields } });
  w.user("dee", fields);
  await w.apply();
  await cutOff(w, "dee");
  w.user("dee", fields);
  await w.apply("--today 2099-06-02");
  expect(w.live("dee")?.isActive).not.toBe(true);
  expect((await history(w, "dee")).at(-1)).toMatchObject(BY_LEE);
});

const MOVES = ["ana", "ann"].flatMap((typed) => ["done", "scheduled", "not applied"].map((stage) => [typed, stage]));
test.each(MOVES)("by the address %s, with a change of address that is %s, all accounts end", async (typed, stage) => {
  const w = await applied({ users: USERS });
  const moved = { previously: "ana@example.com", startsOn: stage === "scheduled" ? "2099-06-01" : undefined };
  w.remove("ana");
  w.user("ann", moved);
  if (stage !== "not applied") await w.apply();
  await cutOff(w, typed);
  expect([w.has("users/ana.yaml"), w.read("users/ann.yaml")]).toEqual([
    false,
    expect.stringContaining("isActive: false"),
  ]);
  expect([w.live("ana").isActive, w.live("ann")?.isActive ?? false]).toEqual([false, false]);
  w.user("ann", moved);
  await w.apply("--today 2099-06-02");
  expect([w.live("ana").isActive, w.live("ann")?.isActive ?? false]).toEqual([false, false]);
});

test("an account with no file is cut off, stays so without a file, and a second run sends nothing", async () => {
  const w = await applied({ users: USERS });
  w.byHand("dee");
  await cutOff(w, "dee");
  expect(w.read("users/dee.yaml")).toContain("isActive: false");
  w.calls.length = 0;
  expect((await cutOff(w, "dee")).stdout).toContain("was disabled already");
  expect(w.takeWrites()).toEqual([]);
  expect(await history(w, "dee")).toMatchObject([BY_LEE]);
  w.remove("dee");
  w.byHand("dee", {}, { isActive: true });
  await w.apply();
  expect(w.live("dee").isActive).toBe(false);
  // Such a file may have been proposed, and approved, before the cut-off.
  w.user("dee");
  expect(await w.planned()).toEqual([]);
});

test("to delete their file records the cut-off too, so a rehire is not held", async () => {
  const w = await applied({ users: USERS });
  await cutOff(w, "bo");
  w.remove("bo");
  await w.apply();
  w.user("bo");
  expect(await w.planned()).toEqual(["patch bo"]);
});

test("a leaver who was enabled by hand is cut off, and a later rehire is not held", async () => {
  const w = await applied({ users: USERS });
  w.user("bo", { isActive: false });
  await w.apply();
  w.byHand("bo", {}, { isActive: true });
  await cutOff(w, "bo");
  expect(w.live("bo").isActive).toBe(false);
  expect((await history(w, "bo")).at(-1)).toMatchObject({ takesBack: true, actor: "lee", reason: "Dismissed" });
  w.user("bo");
  expect(await w.planned()).toEqual(["patch bo"]);
});

test("with no state yet, the first apply neither lets them in nor undoes someone else's lock-out", async () => {
  const w = await world({ users: USERS });
  w.byHand("ana");
  w.byHand("bo", {}, { isActive: false });
  await cutOff(w, "ana");
  w.user("ana");
  await w.run("apply --yes");
  expect(["ana", "bo", "cy"].map((name) => w.live(name).isActive)).toEqual([false, false, true]);
});

test.each([
  ["a protected account", "ana@example.com", "ana@example.com is protected"],
  ["someone in ignore", "kit@acme.example", "is in `ignore`"],
  ["a mistyped address", "boo@example.com", "bo@example.com"],
  ["a name", "bo", "is not one email address"],
  ["two people", "bo@example.com cy@example.com", "is not one email address"],
  ["a last day", "bo@example.com --on 2099-01-01", "--now and --on"],
  ["a dry run", "bo@example.com --dry-run", "--now and --dry-run"],
])("%s is refused, and nothing changes", async (_, words, message) => {
  const config = { safety: { protected: ["ana@example.com"] }, ignore: ["*@acme.example"] };
  const w = await applied({ users: USERS, config });
  w.byHand("kit@acme.example");
  const before = w.state();
  expect(await w.run(`offboard ${words} --now`)).toMatchObject({ code: 1, stderr: expect.stringContaining(message) });
  expect([w.takeWrites(), w.state(), await w.planned()]).toEqual([[], before, []]);
});

test("where accounts cannot be read, a mistyped address still fails, and one with no file is cut off", async () => {
  const w = await applied({ users: USERS, config: { tenant: { reads: false } } });
  w.byHand("dee");
  expect(await now(w, "boo")).toMatchObject({ code: 1, stderr: expect.stringContaining("nobody was cut off") });
  await cutOff(w, "dee");
  expect(w.live("dee").isActive).toBe(false);
});

test.each([
  ["refuses", scimError(400, "No")],
  ["ignores", { status: 204 }],
])("if Totango %s the write, it fails, and the next apply finishes it in the same name", async (_, instead) => {
  const w = await applied({ users: USERS });
  w.fault = (call) => (isWrite(call) ? { instead } : undefined);
  expect(await now(w, "ana")).toMatchObject({ code: 1, stdout: expect.stringContaining("may NOT be cut off") });
  w.fault = () => undefined;
  w.user("ana", USERS.ana);
  await w.apply("", { USER: "someone-else" });
  expect(w.live("ana").isActive).toBe(false);
  expect((await history(w, "ana")).slice(1)).toMatchObject([BY_LEE]);
});

test("with a corrupt state the account is still deactivated, and the run fails", async () => {
  const w = await applied({ users: USERS });
  w.write("totango.state.json", "{");
  expect(await now(w, "ana")).toMatchObject({ code: 1, stderr: expect.stringContaining("not in the state") });
  expect([w.live("ana").isActive, w.read("totango.state.json")]).toEqual([false, "{"]);
});

test.each([
  ["is not YAML", "userName: ana@example.com\nlicense: [spark\n"],
  ["has an unknown key", "userName: ana@example.com\nlicense: [spark]\nisActiv: true\n"],
])("someone whose own file %s is cut off, and fixing it gives nothing back", async (_, text) => {
  const w = await applied({ users: USERS });
  rmSync(w.path("users/ana.yaml"));
  w.write("users/a.yaml", text);
  await cutOff(w, "ana");
  expect(w.has("users/ana.yaml")).toBe(false);
  w.write("users/a.yaml", "userName: ana@example.com\nlicense: [spark]\n");
  await w.apply();
  expect(w.live("ana").isActive).toBe(false);
});

test("it says that they still have access to another tenant", async () => {
  const w = await applied({ users: USERS });
  w.write("eu.yaml", "users: eu-users\nstate: { file: eu.state.json }\n");
  w.write("eu-users/ana.yaml", w.read("users/ana.yaml"));
  expect((await cutOff(w, "ana")).stdout).toContain("ana@example.com still has access to the tenant of eu.yaml");
});
