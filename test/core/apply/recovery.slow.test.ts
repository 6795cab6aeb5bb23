import { expect, test, vi } from "vitest";
import { applyIn } from "../../support/engine.ts";
import { signal } from "../../support/process.ts";
import { applied, crowd, isWrite, names, scimError, world } from "../../support/world.ts";

/** Sends a signal to an apply once `landed` writes have taken effect, with their replies held back. */
async function interrupt(w, landed, name) {
  const reached = signal();
  let writes = 0;
  w.fault = (call) => {
    if (!isWrite(call)) return undefined;
    if (++writes === landed) reached.give();
    return writes >= landed ? { lands: writes === landed, instead: "hang" } : undefined;
  };
  const run = w.spawn("apply --yes");
  await reached;
  run.child.kill(name);
  const result = await run;
  w.fault = () => undefined;
  return result;
}

test("after kill -9, a created user whose file is gone is deactivated", async () => {
  const w = await world({ users: { ana: {} } });
  await interrupt(w, 1, "SIGKILL");
  expect(w.live("ana").isActive).toBe(true);
  w.remove("ana");
  await w.apply();
  expect(w.live("ana").isActive).toBe(false);
  expect((await w.json("history")).entries).toMatchObject([
    { action: "create", unconfirmed: true },
    { action: "deactivate" },
  ]);
});

test("after kill -9, a patched title that was since reverted is put back", async () => {
  const w = await applied({ users: { ana: { title: "Old" } } });
  w.user("ana", { title: "New" });
  await interrupt(w, 1, "SIGKILL");
  expect(w.live("ana").title).toBe("New");
  w.user("ana", { title: "Old" });
  await w.apply();
  expect(w.live("ana").title).toBe("Old");
});

test.each(["SIGKILL", "SIGINT", "SIGTERM"])(
  "after %s halfway, the next run finishes, and history has each change once",
  async (name) => {
    const w = await world({ users: crowd(20) });
    const { code, stderr } = await interrupt(w, 10, name);
    if (name !== "SIGKILL") {
      expect(stderr).toContain(`interrupted by ${name}`);
      expect(code).toBe(1);
      expect(w.has("totango.state.json.lock")).toBe(false);
      expect((await w.planned()).length).toBe(11);
    }
    await w.apply();
    expect(w.sandbox.accounts.size).toBe(20);
    const { entries } = await w.json("history");
    expect(entries.map(({ userName }) => userName.slice(0, 7)).sort()).toEqual(names(20));
    expect(entries.some(({ unconfirmed }) => unconfirmed)).toBe(false);
  },
);

test("the intent is on disk before the first write, and progress is saved on the way", async () => {
  const w = await world({ users: { ana: {}, bo: { managerEmail: "ana@example.com" } } });
  const seen = [];
  w.fault = async (call) => {
    if (call.method !== "POST") return;
    if (call.userName === "bo@example.com")
      await vi.waitUntil(() => w.state().users["ana@example.com"].progress.stage === "accepted", 15_000);
    seen.push(w.state().users[call.userName].progress.change.action);
  };
  await w.apply();
  expect(seen).toEqual(["create", "create"]);
});

test("if the intent cannot be saved, nothing is sent", async () => {
  const w = await world({ users: { ana: {} }, config: { state: { file: "totango.yaml/state.json" } } });
  const { code, stderr } = await w.run("apply --yes");
  expect(stderr).toContain("the state cannot be");
  expect(code).toBe(1);
  expect(w.takeWrites()).toEqual([]);
});

test("a create that meets 409 adopts the account, and records only what it sent", async () => {
  const w = await world({ users: { ana: { title: "CSM" } } });
  w.byHand("ana", { displayName: "By hand" }, { isAdmin: true });
  expect((await w.apply()).stdout).toMatch(/adopted +ana@example.com/);
  expect(w.live("ana")).toMatchObject({ displayName: "By hand", isAdmin: true, isActive: true, title: "CSM" });
  expect(w.state().users["ana@example.com"]).toEqual({ title: "CSM", license: ["spark"], isActive: true });
});

test("a conflict about something else is that user's failure", async () => {
  const w = await world({ users: { ana: { externalId: "7" } }, sandbox: { quirks: { uniqueExternalIds: true } } });
  w.byHand("other", { externalId: "7" });
  expect((await w.json("apply --yes")).results).toMatchObject([
    { status: "failed", reason: expect.stringContaining("externalId 7 is in use") },
  ]);
  expect(w.state().users).toEqual({});
});

test("a create whose reply was lost is no failure", async () => {
  const w = await world({ users: { ana: {} } });
  w.fault = () => (w.calls.length === 1 ? { lands: true, instead: "reset" } : undefined);
  expect((await w.apply()).stdout).toMatch(/created +ana@example.com/);
});

test("a replace carries over what was set by hand, a lock-out included", async () => {
  const w = await applied({ users: { ana: { title: "CSM" } } });
  w.byHand("ana", { displayName: "By hand" }, { isAdmin: true, isActive: false, teams: [{ name: "Added" }] });
  w.user("ana");
  expect((await w.apply()).stdout).toContain("disabled by hand");
  expect(w.live("ana")).toEqual({
    userName: "ana@example.com",
    displayName: "By hand",
    isAdmin: true,
    isActive: false,
    teams: [{ name: "Added" }],
    license: ["spark"],
  });
});

test("a replace whose read fails is not sent", async () => {
  const w = await applied({ users: { ana: { title: "CSM" } } });
  w.user("ana");
  w.fault = ({ method }) => (method === "GET" ? { instead: scimError(403, "Forbidden") } : undefined);
  expect((await w.run("apply --yes")).code).toBe(1);
  expect(w.takeWrites()).toEqual([]);
});

test("with `reads: false`, a replace says what it could not preserve", async () => {
  const w = await applied({ users: { ana: { title: "CSM" } }, config: { tenant: { reads: false } } });
  w.user("ana");
  expect((await w.apply()).stdout).toMatch(/teams.* could not be kept/);
});

test("a 404 on deactivate is done only if the URL is known to be right", async () => {
  const w = await applied({ users: { ana: {}, bo: {} } });
  w.remove("ana");
  w.fault = () => ({ instead: { status: 404, body: "Not Found" } });
  expect((await w.run("apply --yes")).stdout).toContain("may still have access");
  expect(await w.planned()).toEqual(["deactivate ana"]);
  w.fault = () => undefined;
  w.sandbox.accounts.delete("ana@example.com");
  expect((await w.apply()).stdout).toContain("no such account");
});

test("after a 404 on patch, the plan offers a create, or a deactivate if the file is gone", async () => {
  const w = await applied({ users: { ana: {}, bo: {} } });
  w.sandbox.accounts.delete("ana@example.com");
  w.user("ana", { title: "CSM" });
  expect((await w.run("apply --yes")).code).toBe(1);
  w.remove("ana");
  expect(await w.planned()).toEqual(["deactivate ana"]);
  w.user("ana", { title: "CSM" });
  expect(await w.planned()).toEqual(["create ana"]);
  await w.apply();
});

test("one failure stops nobody else, not even the deactivation that waited for it", async () => {
  const w = await applied({ users: { boss: {}, ana: { managerEmail: "boss@example.com" }, bo: {} } });
  w.remove("boss");
  w.user("ana", { managerEmail: "bo@example.com" });
  w.user("cy");
  w.fault = ({ userName }) => (userName === "ana@example.com" ? { instead: scimError(400, "Not today") } : undefined);
  const { code, stdout } = await w.run("apply --yes");
  expect(stdout).toContain("Totango answered 400: Not today");
  expect(code).toBe(1);
  expect(w.live("boss").isActive).toBe(false);
  expect(w.live("cy").isActive).toBe(true);
  expect(await w.planned()).toEqual(["patch ana"]);
});

test("a deactivation that was answered 204 and ignored is a failure", async () => {
  const w = await applied({ users: { ana: {}, bo: {} } });
  w.remove("ana");
  w.fault = (call) => (isWrite(call) ? { instead: { status: 204 } } : undefined);
  const { code, stdout } = await w.run("apply --yes");
  expect(stdout).toMatch(/STILL HAVE ACCESS.*dialect: rfc7644/);
  expect(code).toBe(1);
  expect(await w.planned()).toEqual(["deactivate ana"]);
});

test("a write whose read-back fails is unconfirmed, and stays pending", async () => {
  const w = await world({ users: { ana: {} } });
  w.fault = ({ method }) => (method === "GET" ? { instead: scimError(403, "Forbidden") } : undefined);
  expect((await w.json("apply --yes")).results).toMatchObject([{ status: "unconfirmed" }]);
  expect(await w.planned()).toEqual(["create ana"]);
});

test("a read that lags, and a team that Totango added, are no failures", async () => {
  const w = await applied({ users: { ana: { teams: ["A"] } } });
  w.user("ana", { teams: ["B"] });
  w.fault = (call) => {
    if (w.calls.length === 6) w.byHand("ana", {}, { teams: [{ name: "B" }, { name: "Hierarchy" }] });
    return isWrite(call) ? { instead: { status: 204 } } : undefined;
  };
  await w.apply();
  expect(w.calls.map(({ method }) => method)).toEqual(["GET", "GET", "GET", "PATCH", "GET", "GET"]);
});

test.each([
  [2, 7],
  [60, 11],
])(
  "listing everyone, and reading before and after %i patches among 30 users a page takes %i calls",
  async (changed, reads) => {
    const w = await applied({ users: crowd(90), sandbox: { quirks: { pageSize: 30 } } });
    for (const name of names(90).slice(-changed)) w.user(name, { title: "New" });
    await w.apply();
    expect(w.calls.filter(isWrite).length).toEqual(changed);
    expect(w.calls.length).toEqual(changed + reads);
  },
);

test.each([
  [{ title: "Tried" }, {}],
  [{ teams: ["A", "Tried"] }, { teams: ["A"] }],
])("if a killed run left %j, an ignored write that should remove it is noticed", async (tried, wanted) => {
  const w = await applied({ users: { ana: wanted } });
  w.user("ana", tried);
  await interrupt(w, 1, "SIGKILL");
  w.user("ana", wanted);
  w.fault = (call) => (isWrite(call) ? { instead: { status: 204 } } : undefined);
  expect((await applyIn(w)).outcomes).toMatchObject([{ status: "failed" }]);
  w.fault = () => undefined;
  await w.apply();
  expect(JSON.stringify([w.live("ana"), w.state()])).not.toContain("Tried");
});

test.each([
  [
    "a filter that finds nobody",
    ({ url }) => url.includes("filter=") && { status: 200, body: { totalResults: 0 } },
    { status: 204 },
  ],
  [
    "a gateway's 404 and a failed read",
    ({ method }) => method === "GET" && { status: 503 },
    { status: 404, body: "Not Found" },
  ],
])("%s does not show a leaver as done", async (_, onRead, onWrite) => {
  const w = await applied({ users: { ana: {}, bo: {} } });
  w.remove("ana");
  w.user("bo", { title: "Proves the URL" });
  w.fault = (call) => {
    const instead = call.userName === "ana@example.com" ? onWrite : onRead(call);
    return instead && { instead };
  };
  await applyIn(w);
  expect(await w.planned()).toContain("deactivate ana");
});

test("declaring one part of a name keeps the other", async () => {
  const w = await world({ users: { ana: { name: { givenName: "Ana" } } } });
  w.byHand("ana", { name: { givenName: "A.", familyName: "Núñez" } });
  await w.apply();
  expect(w.live("ana").name).toEqual({ givenName: "Ana", familyName: "Núñez" });
});

test("a manager's address that the server derives from their id is no failure", async () => {
  const w = await applied({ users: { ana: { managerEmail: "bo@example.com", managerExternalId: "7" } } });
  w.user("ana", { managerExternalId: "7" });
  w.fault = ({ method }) => void (method === "GET" && w.byHand("ana", {}, { managerEmail: "bo@example.com" }));
  expect((await w.apply()).stdout).toContain("1 done");
});
