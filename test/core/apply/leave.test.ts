// After a leave of absence, an account comes back as it was.
import { expect, test } from "vitest";
import { applyIn } from "../../support/engine.ts";
import { applied, isWrite, scimError } from "../../support/world.ts";

const ANA = {
  teams: ["EMEA"],
  managerEmail: "bo@example.com",
  isAdmin: true,
  away: { from: "2099-03-01", until: "2099-08-31" },
};
const FIRST_DAY = "--today 2099-03-01";
const RETURN_DAY = "--today 2099-09-01";
const beforeLeave = (quirks = {}) =>
  applied({ users: { ana: ANA, bo: {} }, sandbox: { quirks }, config: { tenant: { reads: quirks.reads } } });

test.each([{}, { clearsOnDeactivation: true }, { listsDisabled: false }, { reads: false }])(
  "with %j, it has all that it had",
  async (quirks) => {
    const w = await beforeLeave(quirks);
    const account = w.live("ana");
    await w.apply(FIRST_DAY);
    expect(w.live("ana").isActive).toBe(false);
    await w.apply(RETURN_DAY);
    expect(w.live("ana")).toEqual(account);
  },
);

test("a refresh makes an account match its file, if it was enabled and promoted by hand before the return", async () => {
  const w = await applied({
    users: { ana: { teams: ["EMEA"] }, bo: {} },
    sandbox: { quirks: { clearsOnDeactivation: true } },
  });
  w.user("ana", { teams: ["EMEA"], isActive: false });
  await w.apply();
  w.byHand("ana", {}, { isActive: true, isAdmin: true });
  w.user("ana", { teams: ["EMEA"] });
  await w.apply("--refresh");
  expect(w.live("ana")).toMatchObject({
    isActive: true,
    isAdmin: false,
    license: ["spark"],
    teams: [{ name: "EMEA" }],
  });
});

test.each([{}, { listsDisabled: false }])("with %j, one that was disabled by hand before stays so", async (quirks) => {
  const w = await beforeLeave(quirks);
  w.byHand("ana", {}, { isActive: false });
  await w.apply(FIRST_DAY);
  expect((await w.apply(RETURN_DAY)).stdout).toContain("disabled by hand");
  expect(w.live("ana").isActive).toBe(false);
  expect(w.state().users["ana@example.com"]).not.toHaveProperty("beforeLeave");
});

test.each([{}, { listsDisabled: false }])("with %j, a new address does not get round that", async (quirks) => {
  const w = await beforeLeave(quirks);
  w.byHand("ana", {}, { isActive: false });
  await w.apply(FIRST_DAY);
  w.user("ana", { ...ANA, userName: "new@example.com", previously: "ana@example.com" });
  await w.apply(FIRST_DAY);
  expect((await w.run(`apply --yes ${RETURN_DAY}`)).stdout).toContain("remove `previously`");
  expect(w.live("new")).toBeUndefined();
});

test.each([true, false])(
  "a run that is killed as the leave starts changes nothing in this (active: %s)",
  async (isActive) => {
    const w = await beforeLeave();
    w.byHand("ana", {}, { isActive });
    const stop = new AbortController();
    w.fault = (call) => void (isWrite(call) && stop.abort(new Error("killed")));
    await applyIn(w, { stop, today: "2099-03-01", isDead: () => stop.signal.aborted });
    w.fault = () => undefined;
    await w.apply(FIRST_DAY);
    await w.apply(RETURN_DAY);
    expect(w.live("ana").isActive).toBe(isActive);
  },
);

test("if it could not be read as the leave started, the return waits for a person", async () => {
  const w = await beforeLeave();
  w.fault = (call) => w.live("ana").isActive && !isWrite(call) && { instead: scimError(403, "No") };
  await w.run(`apply --yes ${FIRST_DAY}`);
  w.fault = () => undefined;
  expect(await w.run(`apply --yes ${RETURN_DAY}`)).toMatchObject({
    code: 1,
    stdout: expect.stringContaining("enable them in Totango"),
  });
  w.byHand("ana", {}, { isActive: true });
  await w.apply(RETURN_DAY);
});

test("a demotion that overtakes an unconfirmed leave does not forget the lock-out before it", async () => {
  const w = await applied({ users: { ana: { isAdmin: true }, bo: {} } });
  const away = { from: "2999-01-15", until: "2999-03-31" };
  w.byHand("ana", {}, { isActive: false });
  w.user("ana", { isAdmin: true, away });
  w.fault = ({ method }) => method === "GET" && w.calls.some(isWrite) && { instead: scimError(403, "No") };
  expect((await w.run("apply --yes --today 2999-02-01")).code).toBe(1);
  w.fault = () => undefined;
  w.user("ana", { isAdmin: false, away });
  w.write("users/broken.yaml", "");
  await w.run("apply --yes --today 2999-04-01");
  w.remove("broken");
  await w.apply("--today 2999-04-01");
  expect(w.live("ana")).toMatchObject({ isActive: false, isAdmin: false });
});
