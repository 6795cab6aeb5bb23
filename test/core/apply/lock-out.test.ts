// An account that an admin disabled by hand may be an emergency, and nothing may activate it as a side effect.
import { expect, test } from "vitest";
import { applyIn } from "../../support/engine.ts";
import { applied, scimError, world } from "../../support/world.ts";

test.each([
  ["whose read-back failed", () => (call) => call.method === "GET" && { instead: scimError(403, "Forbidden") }],
  [
    "of which one field did not show",
    (w) => (call) => void (call.method === "GET" && w.byHand("ana", { title: "Other" })),
  ],
  [
    "that was interrupted before its read-back",
    (_, stop) => (call) => void (call.userName && stop.abort(new Error("Stop"))),
  ],
])("finishing a create %s", async (_, trouble) => {
  const w = await world({ users: { ana: { title: "CSM" } } });
  const stop = new AbortController();
  w.fault = trouble(w, stop);
  expect((await applyIn(w, { stop, timing: { graceMs: 5000 } })).outcomes[0].status).not.toBe("done");
  w.fault = () => undefined;
  w.byHand("ana", {}, { isActive: false });
  expect((await w.apply()).stdout).toContain("disabled by hand");
  expect(w.live("ana")).toMatchObject({ isActive: false, title: "CSM" });
  expect((await w.json("history")).entries).toMatchObject([{ action: "create" }]);
});

test.each([404, 501])("a replace on a tenant whose filter answers %i", async (status) => {
  const w = await applied({ users: { ana: { title: "CSM" } } });
  w.byHand("ana", {}, { isActive: false });
  w.user("ana");
  w.fault = ({ url }) => url.includes("filter=") && { instead: scimError(status, "No filter") };
  await w.apply();
  expect(w.live("ana").isActive).toBe(false);
});

test("a replace on a tenant that lists no disabled users", async () => {
  const w = await applied({ users: { ana: { title: "CSM" } }, sandbox: { quirks: { listsDisabled: false } } });
  w.byHand("ana", {}, { isActive: false });
  w.user("ana");
  expect((await w.run("apply --yes")).code).toBe(1);
  expect(w.live("ana").isActive).toBe(false);
});

test("--refresh on a tenant that lists no disabled users", async () => {
  const w = await applied({ users: { ana: {}, bo: {} }, sandbox: { quirks: { listsDisabled: false } } });
  w.byHand("ana", {}, { isActive: false });
  expect((await w.apply("--refresh")).stderr).toContain("disabled by hand");
  expect(w.live("ana").isActive).toBe(false);
});

test("a change of address", async () => {
  const w = await applied({ users: { ana: {} } });
  w.byHand("ana", {}, { isActive: false });
  w.user("ana", { userName: "new@example.com", previously: "ana@example.com" });
  expect(await w.run("apply --yes")).toMatchObject({ code: 1, stdout: expect.stringContaining("disabled by hand") });
  expect(w.takeWrites()).toEqual([]);
});

test("an import shows it as a reactivation, for a file that is new since the last apply", async () => {
  const w = await applied({ users: { first: {} } });
  w.user("ana");
  w.user("gone", { isActive: false });
  for (const name of ["ana", "gone"]) w.byHand(name, {}, { isActive: false });
  await w.run("import");
  expect((await w.json("plan")).changes).toMatchObject([{ userName: "ana@example.com", reactivates: true }]);
});
