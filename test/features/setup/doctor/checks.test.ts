import { expect, test } from "vitest";
import { EXT, isWrite, world } from "../../../support/world.ts";

const safety = { protected: ["bo@example.com"] };

test("doctor writes nothing, and has a remedy for each failure", async () => {
  const w = await world({ users: { ana: {} }, config: { safety }, sandbox: { quirks: { hides: [EXT] } } });
  w.byHand("bo", { title: "CSM" });
  expect(await w.run("doctor")).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/visible: title; no account shows: .*isActive/),
  });
  expect(w.calls.filter(isWrite)).toEqual([]);
  expect(w.has("totango.state.json")).toBe(false);
  w.write("totango.state.json", "{");
  w.user("ana", { titel: "x" });
  w.env.TOTANGO_APP_TOKEN = "wrong";
  const failed = (await w.json("doctor")).checks.filter(({ status, remedy }) => status === "failed" && remedy);
  expect(failed.map(({ name }) => name)).toEqual(["user files", "state", "reads"]);
});

test("a tenant whose reads are switched off is not read, and does not fail", async () => {
  const w = await world({ config: { safety, tenant: { reads: false } } });
  expect(await w.run("doctor")).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/skipped +reads: tenant.reads/),
  });
  expect(w.calls).toEqual([]);
});
