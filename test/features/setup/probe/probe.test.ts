import { expect, test } from "vitest";
import { SANDBOX_LOGIN } from "../../../../src/core/sandbox/gate.ts";
import { startScimmy } from "../../../support/scimmy.ts";
import { applied, EXT, isWrite, PASSWORD_ENV, scimError, world } from "../../../support/world.ts";
import { deactivates, failures, PROBE, staffed, text } from "./tenant.ts";

test("with two flags, the probe asks for a manual check only of an account that one flag alone has deactivated", async () => {
  const w = await world({ sandbox: { quirks: { secondFlag: true } } });
  expect((await w.run("doctor --probe first@example.com --yes")).stdout).toContain("probe again with a new address");
  w.config({ tenant: { activeFlag: "isActive" } });
  expect((await w.run("doctor --probe second@example.com --yes")).stdout).toContain("going by `isActive` alone");
  expect(w.live("second")).toMatchObject({ isActive: false, active: true });
});

test("a probe creates, changes and deactivates one account, and touches nothing else", async () => {
  const w = await staffed({ sandbox: { rateLimit: { calls: 100 } } });
  const before = structuredClone([...w.sandbox.accounts]);
  const { code, stdout, stderr } = await w.run(PROBE);
  expect(stderr).toMatch(/may take a seat and send an invitation.*cannot be deleted/);
  for (const line of ["create again", "filter", "teams", "licence", "manager", "replace", "reactivate", "clean-up"])
    expect(stdout).toContain(`ok       ${line}: `);
  expect(stdout).toContain("ok       text: a title of 100 characters");
  expect(stdout).toContain(`tenant:\n  url: ${w.sandbox.url}\n  dialect: totango\n`);
  expect({ code, isActive: w.live("probe").isActive }).toEqual({ code: 0, isActive: false });
  expect(w.live("probe").managerEmail).toBeUndefined();
  expect([...w.sandbox.accounts].slice(0, -1)).toEqual(before);
  expect(new Set(w.calls.filter(isWrite).map(({ userName }) => userName))).toEqual(new Set(["probe@example.com"]));
  expect(w.has("totango.state.json")).toBe(false);
  expect(w.calls.length).toBeLessThan(40);
  expect((await w.run(`${PROBE} --format markdown`)).stdout).toMatch(/is activated again.*```yaml\ntenant:/s);
});

test("it asks first", async () => {
  const w = await world();
  const { code, stderr } = await w.run("doctor --probe probe@example.com");
  expect(stderr).toMatch(/cannot be deleted.*nothing was probed.*--yes/s);
  expect({ code, calls: w.calls }).toEqual({ code: 1, calls: [] });
});

test("a wrong URL is not taken for a tenant with no reads", async () => {
  const w = await world();
  w.config({ tenant: { url: `${w.sandbox.url}9` } });
  const { checks, tenant } = await w.json(PROBE);
  expect({ checks, tenant }).toMatchObject({
    checks: [{ remedy: expect.stringContaining("Check tenant.url") }],
    tenant: null,
  });
});

test("it refuses an address that is somebody's, with no call", async () => {
  const w = await applied({
    users: { ana: {}, gone: {} },
    config: { safety: { protected: ["root@example.com"] }, ignore: ["bot@example.com"] },
  });
  w.remove("gone");
  w.user("new", { previously: "old@example.com" });
  for (const [address, why] of [
    ["ANA@example.com", "declared in users/ana.yaml"],
    ["old@example.com", "declared in users/new.yaml"],
    ["gone@example.com", "recorded"],
    ["root@example.com", "protected"],
    ["bot@example.com", "ignore"],
    [SANDBOX_LOGIN.userName, "credentials"],
    ["probe", "needs an email address"],
    ["", "needs an email address"],
  ]) {
    const { code, stderr } = await w.run(["doctor", "--probe", address, "--yes"], PASSWORD_ENV);
    expect({ code, stderr }).toEqual({ code: 1, stderr: expect.stringContaining(why) });
  }
  expect(w.calls).toEqual([]);
});

test.each([
  ["is listed", {}, true],
  ["is disabled and so not listed", { listsDisabled: false }, false],
  ["cannot be read", { reads: false }, true],
  ["shows no name or id", { hides: ["name", "externalId"] }, true],
])("it leaves alone a person's account that %s", async (_, quirks, isActive) => {
  const w = await world({ sandbox: { quirks } });
  w.byHand("probe", { name: { familyName: "Probe" } }, { isActive });
  const before = structuredClone(w.live("probe"));
  const { code, stdout } = await w.run(PROBE);
  expect({ code, stdout }).toEqual({ code: 1, stdout: expect.stringContaining("will not use") });
  expect(w.live("probe")).toEqual(before);
  expect(w.takeWrites().filter(({ method }) => method !== "POST")).toEqual([]);
});

test("an earlier probe's account that a person has taken over is theirs", async () => {
  const w = await world();
  await w.run(PROBE);
  w.byHand("probe", { name: { givenName: "Pat", familyName: "Robe" } }, { isActive: true });
  expect(await w.run(PROBE)).toMatchObject({ code: 1 });
  expect(w.live("probe")).toMatchObject({ isActive: true });
});

test("a create whose reply is lost is recognised by its markers", async () => {
  const w = await staffed();
  w.fault = (call) =>
    isWrite(call) && w.calls.filter(isWrite).length === 1 ? { lands: true, instead: "reset" } : undefined;
  expect(await w.run(PROBE)).toMatchObject({ code: 0 });
  expect(w.live("probe")).toMatchObject({ isActive: false });
});

test.each([
  ["is ignored", { status: 204 }, "still shows it so"],
  ["is refused", scimError(400, "Reassign first"), "Reassign first"],
])("a last deactivation that %s fails loudly", async (_, instead, words) => {
  const w = await staffed();
  w.fault = (call) => (deactivates(call) && w.calls.filter(deactivates).length > 1 ? { instead } : undefined);
  const { code, stdout } = await w.run(PROBE);
  expect(code).toBe(1);
  expect(stdout).toMatch(new RegExp(`probe@example.com MAY STILL BE ACTIVE.*${words}`));
});

test("on a large tenant with no search it stops within a minute's calls", async () => {
  const w = await staffed({ sandbox: { quirks: { pageSize: 2 } } });
  for (let index = 0; index < 14; index++) w.byHand(`user${index}`);
  w.fault = ({ url }) => (url.includes("filter=") ? { instead: scimError(400, "No filters") } : undefined);
  const { stdout } = await w.run(PROBE);
  expect(stdout).toContain("limit of 70 calls");
  expect(w.live("probe")).toMatchObject({ isActive: false });
  expect(w.calls.length).toBeLessThan(100);
});

test("with no team or manager to try, it still finds a patch that drops the licence", async () => {
  const w = await world({ sandbox: { quirks: { patchReplacesExtension: true } } });
  expect((await w.json(PROBE)).tenant.updates).toBe("replace");
});

test("with two flags, a second probe of one account does not pass a dialect that moves only one", async () => {
  const w = await staffed({ sandbox: { quirks: { secondFlag: true, dialect: "both" } } });
  await w.run(PROBE);
  expect(await w.json(PROBE)).toMatchObject({ ok: false, tenant: { dialect: "rfc7644" } });
});

test("a team that is dropped is no side effect, also where teams cannot be read", async () => {
  const quirks = { showsTeamsAs: "keyed", knownTeams: ["APAC"] };
  const w = await world({ users: { ana: { teams: ["APAC", "R&D"] } }, sandbox: { quirks } });
  expect(await w.json(PROBE)).toMatchObject({ ok: true, isChanged: false });
});

test.each([
  ["deactivates the account", (account) => Object.assign(account[EXT], { isActive: false }), "isActive"],
  ["drops an attribute that no file can declare", (account) => delete account.nickName, "nickName"],
])("a patch that also %s calls for a replace", async (_, sideEffect, name) => {
  const w = await staffed();
  w.fault = ({ method }) => {
    const account = w.sandbox.accounts.get("probe@example.com");
    if (method === "GET" && account?.title === "Probe") account.nickName = "Pro";
    if (method === "GET" && account?.title === "Patched") sideEffect(account);
  };
  const { checks, tenant } = await w.json(PROBE);
  expect(checks.find((check) => check.name === "patch").detail).toContain(`does not name: ${name}`);
  expect(tenant.updates).toBe("replace");
});

test("teams that come with a manager call for addsTeams, which is no danger", async () => {
  const w = await staffed();
  w.fault = ({ method }) => {
    const { managerEmail, teams } = w.live("probe") ?? {};
    if (method === "GET" && managerEmail) w.byHand("probe", {}, { teams: [...teams, { name: "Bea's" }] });
  };
  expect(await w.json(PROBE)).toMatchObject({ ok: true, isChanged: true, tenant: { addsTeams: true } });
});

test("a second create that is accepted is a failure", async () => {
  const w = await staffed();
  w.fault = ({ method }) => (method === "POST" && w.live("probe") ? { instead: { status: 201 } } : undefined);
  expect(failures(await w.json(PROBE))).toEqual(["create again"]);
});

test("the JSON has every call, and no secret or other person", async () => {
  const w = await staffed();
  w.fault = (call) => {
    const quoted = `Bea Boss (E-1001, Boss@Example.com) cannot manage, says ${call.headers.authorization}`;
    return text(call).includes("managerEmail") ? { instead: scimError(400, quoted) } : undefined;
  };
  const { stdout } = await w.run(`${PROBE} --format json`, PASSWORD_ENV);
  const { calls } = JSON.parse(stdout);
  expect(calls.map(({ method, reply }) => [method, reply.status])).toEqual(
    w.calls.map(({ method, status }) => [method, status]),
  );
  expect(calls.at(-1).reply.body.Resources[0].userName).toBe("probe@example.com");
  expect(stdout).toContain("cannot manage");
  for (const word of [
    ...w.sandbox.tokens,
    SANDBOX_LOGIN.password,
    "boss",
    "E-1001",
    "clerk",
    "Keeper",
    "sandbox-admin",
  ])
    expect(stdout.toLowerCase()).not.toContain(word.toLowerCase());
});

test("against SCIMMY it finds the standard dialect, and passes once that is set", async () => {
  const w = await world({ users: { ana: { teams: ["APAC", "EMEA"] } } });
  const { url, live } = await startScimmy();
  Object.assign(w.env, { TOTANGO_APP_TOKEN: "", TOTANGO_ACCESS_TOKEN: "scimmy-token" });
  w.config({ tenant: { url } });
  const first = await w.json(PROBE);
  expect(failures(first)).toEqual(["dialect"]);
  expect(first.tenant).toMatchObject({ dialect: "rfc7644" });
  expect(live("probe")).toMatchObject({ active: false });
  w.config({ tenant: first.tenant });
  const second = await w.json(PROBE);
  expect(second.checks.filter(({ status }) => status === "warning")).toEqual([]);
  expect(second.ok).toBe(true);
});

test("it can be rehearsed on the sandbox", async () => {
  const w = await world({ users: { ana: {} } });
  const { code, stdout } = await w.run(`${PROBE} --sandbox`);
  expect({ code, calls: w.calls }).toEqual({ code: 0, calls: [] });
  expect(stdout).toContain("is deactivated");
});
