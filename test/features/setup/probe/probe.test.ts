import { expect, test } from "vitest";
import { SANDBOX_LOGIN } from "../../../../src/core/sandbox/gate.ts";
import { signal } from "../../../support/process.ts";
import { startScimmy } from "../../../support/scimmy.ts";
import { applied, isWrite, PASSWORD_ENV, scimError, world } from "../../../support/world.ts";

const PROBE = "doctor --probe probe@example.com --yes";
const text = (call) => JSON.stringify(call.body ?? "");
const closes = (call) => isWrite(call) && text(call).includes('"isActive":false');
const failures = ({ checks }) => checks.filter(({ status }) => status === "failed").map(({ name }) => name);

async function staffed(options = {}) {
  const w = await world(options);
  w.byHand("boss", { displayName: "Bea Boss", externalId: "E-1001" }, { teams: [{ name: "APAC" }, { name: "EMEA" }] });
  w.byHand("clerk", { title: "Keeper of secrets" });
  return w;
}

test("with two flags, the probe asks for a look only at an account that one flag alone has closed", async () => {
  const w = await world({ sandbox: { quirks: { secondFlag: true } } });
  expect((await w.run("doctor --probe first@example.com --yes")).stdout).toContain("probe again with a new address");
  w.config({ tenant: { activeFlag: "isActive" } });
  expect((await w.run("doctor --probe second@example.com --yes")).stdout).toContain("going by `isActive` alone");
  expect(w.live("second")).toMatchObject({ isActive: false, active: true });
});

test("a probe takes one account through its life, and touches nothing else", async () => {
  const w = await staffed({ sandbox: { rateLimit: { calls: 100 } } });
  const before = structuredClone([...w.sandbox.accounts]);
  const { code, stdout, stderr } = await w.run(PROBE);
  expect(stderr).toMatch(/may take a seat and send an invitation.*cannot be deleted/);
  for (const line of ["create again", "filter", "teams", "licence", "manager", "replace", "reactivate", "clean-up"])
    expect(stdout).toContain(`ok       ${line}: `);
  expect(stdout).toContain("ok       text: a title of 100 characters");
  expect(stdout).toContain(`tenant:\n  url: ${w.sandbox.url}\n  dialect: totango\n`);
  expect([code, w.live("probe").isActive, w.live("probe").managerEmail]).toEqual([0, false, undefined]);
  expect([...w.sandbox.accounts].slice(0, -1)).toEqual(before);
  expect(new Set(w.calls.filter(isWrite).map(({ userName }) => userName))).toEqual(new Set(["probe@example.com"]));
  expect([w.has("totango.state.json"), w.calls.length < 40]).toEqual([false, true]);
  expect((await w.run(`${PROBE} --format markdown`)).stdout).toMatch(/is opened again.*```yaml\ntenant:/s);
});

test("it asks first", async () => {
  const w = await world();
  const { code, stderr } = await w.run("doctor --probe probe@example.com");
  expect(stderr).toMatch(/cannot be deleted.*nothing was probed.*--yes/s);
  expect([code, w.calls]).toEqual([1, []]);
});

test("a wrong URL is not taken for a tenant with no reads", async () => {
  const w = await world();
  w.config({ tenant: { url: `${w.sandbox.url}9` } });
  const { checks, tenant } = await w.json(PROBE);
  expect([checks.map(({ remedy }) => remedy), tenant]).toEqual([[expect.stringContaining("Check tenant.url")], null]);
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
    expect([code, stderr]).toEqual([1, expect.stringContaining(why)]);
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
  expect([code, stdout, w.live("probe")]).toEqual([1, expect.stringContaining("will not use"), before]);
  expect(w.takeWrites().filter(({ method }) => method !== "POST")).toEqual([]);
});

test("an earlier probe's account that a person has taken over is theirs", async () => {
  const w = await world();
  await w.run(PROBE);
  w.byHand("probe", { name: { givenName: "Pat", familyName: "Robe" } }, { isActive: true });
  expect([(await w.run(PROBE)).code, w.live("probe").isActive]).toEqual([1, true]);
});

test("whichever call fails, the account ends closed", async () => {
  const clean = await staffed();
  await clean.run(PROBE);
  const lastClosing = clean.calls.findLastIndex(closes);
  for (let index = 0; index < lastClosing; index++) {
    const w = await staffed();
    const fault = { lands: index % 2 === 0, instead: scimError(index % 3 === 0 ? 401 : 403, "No") };
    w.fault = (call) =>
      w.calls.length === index + 1 ? { ...fault, lands: fault.lands && call.method !== "POST" } : undefined;
    const { all } = await w.run(PROBE);
    expect(w.live("probe")?.isActive ?? false, `call ${index}\n${all}`).toBe(false);
  }
});

test("a create whose reply is lost is recognised by its marks", async () => {
  const w = await staffed();
  w.fault = (call) =>
    isWrite(call) && w.calls.filter(isWrite).length === 1 ? { lands: true, instead: "reset" } : undefined;
  expect([(await w.run(PROBE)).code, w.live("probe").isActive]).toEqual([0, false]);
});

test.each([
  ["is ignored", { status: 204 }, "still shows it so"],
  ["is refused", scimError(400, "Reassign first"), "Reassign first"],
])("a last deactivation that %s fails loudly", async (_, instead, words) => {
  const w = await staffed();
  w.fault = (call) => (closes(call) && w.calls.filter(closes).length > 1 ? { instead } : undefined);
  const { code, stdout } = await w.run(PROBE);
  expect([code, stdout]).toEqual([1, expect.stringMatching(`probe@example.com MAY STILL BE ACTIVE.*${words}`)]);
});

test("an interrupted probe closes its account, even behind a call that hangs", async () => {
  const w = await staffed();
  const reached = signal();
  w.fault = ({ method }) => {
    if (method !== "PUT") return undefined;
    reached.give();
    return { instead: "hang" };
  };
  const run = w.spawn(PROBE);
  await reached;
  expect(w.live("probe").isActive).toBe(true);
  run.child.kill("SIGINT");
  const { code, stdout } = await run;
  expect(stdout).toMatch(/interrupted by SIGINT.*clean-up: probe@example.com .*is deactivated/s);
  expect([code, w.live("probe").isActive]).toEqual([1, false]);
});

test("on a large tenant with no search it stops within a minute's calls", async () => {
  const w = await staffed({ sandbox: { quirks: { pageSize: 2 } } });
  for (let index = 0; index < 14; index++) w.byHand(`user${index}`);
  w.fault = ({ url }) => (url.includes("filter=") ? { instead: scimError(400, "No filters") } : undefined);
  const { stdout } = await w.run(PROBE);
  expect(stdout).toContain("limit of 70 calls");
  expect([w.live("probe").isActive, w.calls.length < 100]).toEqual([false, true]);
});

test("with nothing to borrow, it still finds a patch that drops the licence", async () => {
  const w = await world({ sandbox: { quirks: { patchReplacesExtension: true } } });
  expect((await w.json(PROBE)).tenant.updates).toBe("replace");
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
  const [w, { url, live }] = [await world({ users: { ana: { teams: ["APAC", "EMEA"] } } }), await startScimmy()];
  Object.assign(w.env, { TOTANGO_APP_TOKEN: "", TOTANGO_ACCESS_TOKEN: "scimmy-token" });
  w.config({ tenant: { url } });
  const first = await w.json(PROBE);
  expect([failures(first), first.tenant.dialect, live("probe").active]).toEqual([["dialect"], "rfc7644", false]);
  w.config({ tenant: first.tenant });
  const second = await w.json(PROBE);
  expect([second.checks.filter(({ status }) => status === "warning"), second.ok]).toEqual([[], true]);
});

test("it can be rehearsed on the sandbox", async () => {
  const w = await world({ users: { ana: {} } });
  const { code, stdout } = await w.run(`${PROBE} --sandbox`);
  expect([code, stdout, w.calls]).toEqual([0, expect.stringContaining("is deactivated"), []]);
});
