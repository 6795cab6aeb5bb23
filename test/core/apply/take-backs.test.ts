// Every apply holds Totango to the grants: what has ended stays ended, whoever gives it again by hand.
import { expect, test } from "vitest";
import { applyIn } from "../../support/engine.ts";
import { applied, crowd, scimError, world } from "../../support/world.ts";

const DAY = "--today 2999-02-01";
const away = { from: "2999-01-15", until: "2999-03-31" };
const historyOf = async (w, name) => (await w.json(`history ${name}@example.com`)).entries;

test.each([
  ["a deleted file", (w) => w.remove("ana"), "add a file"],
  ["isActive: false", (w) => w.user("ana", { isActive: false }), "remove `isActive: false`"],
  ["a last day", (w) => w.user("ana", { endsOn: "2999-01-31" }), "`endsOn`"],
  ["a leave", (w) => w.user("ana", { away }), "`away`"],
  [
    "a new address",
    (w) => w.user("ana", { userName: "new@example.com", previously: "ana@example.com" }),
    "new address",
  ],
])("someone who lost access by %s, and is enabled by hand, is deactivated again", async (_, end, wayBack) => {
  const w = await applied({ users: { ana: {}, bo: {} } });
  end(w);
  await w.apply(DAY);
  w.byHand("ana", {}, { isActive: true });
  const { stdout } = await w.apply(DAY);
  expect(w.live("ana").isActive).toBe(false);
  expect(stdout).toContain(wayBack);
  expect((await historyOf(w, "ana")).findLast(({ userName }) => userName === "ana@example.com")).toMatchObject({
    action: "deactivate",
    takesBack: true,
  });
  w.takeWrites();
  await w.apply(DAY);
  expect(w.takeWrites()).toEqual([]);
});

test.each([
  ["past adminUntil", { adminUntil: "2999-01-31" }, { adminUntil: "2999-01-31" }],
  ["taken out of the file", { isAdmin: true }, {}],
  ["denied by the file", {}, { isAdmin: false }],
  ["denied while another field changes", { title: "CSM" }, { isAdmin: false }],
  ["denied for someone who starts later", undefined, { isAdmin: false, startsOn: "2999-06-01" }],
])("admin rights that are %s are taken away, also after they were given by hand", async (_, before, after) => {
  const w = await applied({ users: { bo: {}, ...(before && { ana: before }) } });
  w.user("ana", after);
  for (const _ of ["with the change", "after it"]) {
    w.byHand("ana", {}, { isAdmin: true });
    await w.apply(DAY);
    expect(w.live("ana")).toMatchObject({ isAdmin: false, isActive: true });
  }
});

test("accounts with no file, lock-outs, other fields and ignored people stay as they are", async () => {
  const w = await applied({ users: { ...crowd(8), ana: { title: "CSM" }, bo: {}, cy: {}, di: {} } });
  w.remove("di");
  await w.apply();
  w.config({ ignore: ["d*@example.com"] });
  w.byHand("stranger", {}, { isAdmin: true });
  w.byHand("ana", { title: "Lead" });
  w.byHand("bo", {}, { isActive: false });
  w.byHand("cy", {}, { isAdmin: true });
  w.byHand("di", {}, { isActive: true });
  w.takeWrites();
  await w.apply();
  expect(w.takeWrites()).toEqual([]);
});

test("a protected account is never taken back, and the run fails", async () => {
  const w = await applied({ users: { ana: {}, bo: {} } });
  w.remove("ana");
  await w.apply();
  w.config({ safety: { protected: ["ana@example.com"] } });
  w.byHand("ana", {}, { isActive: true });
  expect(await w.run("apply --yes")).toMatchObject({ code: 1, stderr: expect.stringContaining("is protected") });
  expect(w.live("ana").isActive).toBe(true);
});

test("a 404 is no proof that admin rights are gone, if the list has just shown them", async () => {
  const w = await applied({ users: { bo: {} } });
  w.byHand("ana", {}, { isAdmin: true });
  w.user("ana", { isAdmin: false, startsOn: "2999-06-01" });
  w.fault = ({ method }) => method === "PATCH" && { instead: scimError(404, "No") };
  expect((await w.run("apply --yes")).code).toBe(1);
});

test.each(["", " --refresh"])("a list that fails is no green run, and delays no removal%s", async (flag) => {
  const w = await applied({ users: { ana: {}, bo: {} } });
  w.remove("ana");
  w.fault = ({ url }) => url.includes("startIndex") && { instead: scimError(403, "No") };
  expect(await w.run(`apply --yes${flag}`)).toMatchObject({ code: 1, stderr: expect.stringContaining("not checked") });
  expect(w.live("ana").isActive).toBe(false);
});

test("--refresh gives no right: no admin rights back, and no new account for a deleted one", async () => {
  const w = await applied({ users: { ana: { isAdmin: true, title: "CSM" }, bo: {} } });
  w.byHand("ana", { title: "Lead" }, { isAdmin: false });
  w.sandbox.accounts.delete("bo@example.com");
  const { stderr } = await w.apply("--refresh");
  expect(w.live("ana")).toMatchObject({ isAdmin: false, title: "CSM" });
  expect(w.live("bo")).toBeUndefined();
  expect(stderr).toMatch(/bo@example.com was deleted.*ana@example.com lost their admin rights/s);
});

const FINANCE = { teams: [{ name: "Finance" }] };

test.each([
  ["that was never managed", () => {}],
  ["whose file was deleted", (w) => w.remove("sam")],
  ["whose new file was inactive at first", (w) => w.user("sam", { isActive: false })],
])("a disabled account %s keeps no team when it is switched on for a new file", async (how, prepare) => {
  const w = await applied({ users: { bo: {}, ...(how.includes("deleted") && { sam: {} }) } });
  w.byHand("sam", {}, { ...FINANCE, isActive: false });
  prepare(w);
  await w.apply();
  w.user("sam");
  await w.apply();
  expect(w.live("sam").isActive).toBe(true);
  expect(w.live("sam").teams ?? []).toEqual([]);
});

test("and where the deactivation for the deleted file was not read back before the new file came", async () => {
  const w = await applied({ users: { bo: {}, sam: {} } });
  w.byHand("sam", {}, FINANCE);
  w.remove("sam");
  const stop = new AbortController();
  w.fault = ({ method }) => void (method === "PATCH" && stop.abort(new Error("Stop")));
  await applyIn(w, { stop, timing: { graceMs: 5000 } });
  w.user("sam");
  w.fault = () => ({ instead: scimError(403, "Forbidden") });
  await w.run("apply --yes");
  w.fault = () => undefined;
  await w.apply();
  expect(w.live("sam").isActive).toBe(true);
  expect(w.live("sam").teams ?? []).toEqual([]);
});

test("the same holds where Totango lists no disabled accounts, but a return from leave keeps its teams", async () => {
  const w = await applied({ users: { ana: {}, bo: {} }, sandbox: { quirks: { listsDisabled: false } } });
  w.byHand("ana", {}, FINANCE);
  w.byHand("sam", {}, { ...FINANCE, isActive: false });
  w.user("ana", { away });
  await w.apply(DAY);
  w.user("sam");
  await w.apply("--today 2999-04-01");
  expect(w.live("sam").teams ?? []).toEqual([]);
  expect(w.live("ana")).toMatchObject({ isActive: true, ...FINANCE });
});

test("and where the run stops between switching the account on and erasing its teams", async () => {
  const w = await applied({ users: { bo: {} }, sandbox: { quirks: { listsDisabled: false } } });
  w.byHand("sam", {}, { ...FINANCE, isActive: false });
  w.user("sam");
  let isDead = false;
  w.fault = ({ method }) => {
    isDead ||= method === "PUT";
    return isDead && { instead: scimError(400, "No") };
  };
  await applyIn(w, { isDead: () => isDead });
  expect(w.live("sam")).toMatchObject({ isActive: true, ...FINANCE });
  w.fault = () => undefined;
  await w.apply();
  expect(w.live("sam").teams).toEqual([]);
});

test("an offboarding during a leave is in history, and ends a lock-out from before it", async () => {
  const w = await applied({ users: { ana: {}, bo: {} } });
  w.byHand("ana", {}, { isActive: false });
  w.user("ana", { away });
  await w.apply(DAY);
  w.user("ana", { isActive: false, reason: "Resigned" });
  w.takeWrites();
  await w.apply(DAY);
  expect(w.takeWrites()).toEqual([]);
  w.user("ana");
  await w.apply("--today 2999-12-01");
  expect(w.live("ana").isActive).toBe(true);
  expect((await historyOf(w, "ana")).slice(1)).toMatchObject([
    { action: "deactivate", cause: "away" },
    { action: "deactivate", cause: "marked-inactive", noWrite: true, reason: "Resigned" },
    { action: "patch" },
  ]);
});

test("a demotion that was made by hand outlasts a replace, and the apply after it", async () => {
  const w = await applied({ users: { ana: { isAdmin: true, title: "CSM" } } });
  w.byHand("ana", {}, { isAdmin: false });
  w.user("ana", { isAdmin: true });
  for (const _ of ["the replace", "the next apply"]) await w.run("apply --yes");
  expect([w.live("ana").title, w.live("ana").isAdmin]).toEqual([undefined, false]);
});

test("what a patch drops from an account that was disabled already fails the run", async () => {
  const users = { ana: { teams: ["EMEA"] }, bo: { isAdmin: true } };
  const w = await world({ users, sandbox: { quirks: { patchReplacesExtension: true } } });
  w.byHand("ana", {}, { isActive: false });
  w.byHand("bo", {}, { isActive: false, ...FINANCE });
  expect(await w.run("apply --yes")).toMatchObject({ code: 1, stdout: expect.stringContaining("teams changed too") });
});

test("a start date holds for someone whose create Totango accepted and ignored", async () => {
  const w = await applied({ users: { bo: {} } });
  w.user("ana");
  w.fault = ({ method }) => method === "POST" && { instead: { status: 201, body: {} } };
  expect((await w.run("apply --yes")).stdout).toContain("the account is not there");
  w.fault = () => undefined;
  w.user("ana", { startsOn: "2999-01-01" });
  await w.apply();
  expect(w.live("ana")).toBeUndefined();
});

test("and for a leaver whose deactivation was not confirmed, and whose rehire was refused", async () => {
  const w = await applied({ users: { ana: {}, bo: {} } });
  w.remove("ana");
  await applyIn(w, { isDead: () => w.live("ana").isActive === false });
  w.user("ana");
  w.fault = ({ method }) => method === "PATCH" && { instead: scimError(400, "Refused") };
  await w.run("apply --yes");
  w.fault = () => undefined;
  w.user("ana", { startsOn: "2999-01-01" });
  await w.apply();
  expect(w.live("ana").isActive).toBe(false);
});
