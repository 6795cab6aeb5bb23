// The built command as a process of its own: pipes, terminals and signals.
import { expect, test, vi } from "vitest";
import { CLI, start, temporaryFolder } from "../support/process.ts";
import { crowd, folderAt, world } from "../support/world.ts";

test("a closed pipe neither prints a stack trace nor stops an apply", async () => {
  const w = await world({ users: crowd(20) });
  const run = w.spawn("apply --yes");
  run.child.stdout.destroy();
  expect(await run).toMatchObject({ code: 0, stderr: expect.not.stringContaining("EPIPE") });
  expect(w.sandbox.accounts.size).toBe(20);
});

test.runIf(process.platform === "linux").each([
  ["yes", {}, 1, true],
  ["no", { NO_COLOR: "1" }, 0, false],
])("on a terminal, apply asks: %s", async (answer, env, accounts, hasColour) => {
  const w = await world({ users: { ana: {} } });
  const run = start("script", ["-qec", 'node "$CLI" apply', "/dev/null"], {
    cwd: w.dir,
    env: { ...w.env, ...env, CLI, TERM: "xterm" },
  });
  await vi.waitUntil(() => run.output.stdout.includes("Type yes"), 30_000);
  run.child.stdin.write(`${answer}\n`);
  const { code, stdout } = await run;
  const seen = { code, accounts: w.sandbox.accounts.size, hasColour: stdout.includes("\x1b[32m") };
  expect(seen).toEqual({ code: 1 - accounts, accounts, hasColour });
});

test("the sandbox command serves a tenant, strictly", async () => {
  const w = folderAt(temporaryFolder());
  const server = w.spawn("sandbox");
  const url = await vi.waitUntil(() => /http:\S+/.exec(server.output.stdout)?.[0], 30_000);
  w.config({ tenant: { url } });
  w.user("ana");
  await w.apply();
  const headers = { "app-token": w.env.TOTANGO_APP_TOKEN, "content-type": "application/scim+json" };
  const standard = {
    schemas: ["urn:ietf:params:scim:api:messages:2.0:PatchOp"],
    Operations: [{ op: "replace", path: "active", value: false }],
  };
  const patch = async (init) =>
    (await fetch(`${url}/Users/ana@example.com`, { method: "PATCH", body: JSON.stringify(standard), ...init })).status;
  expect(await patch({ headers }), "a standard patch").toBe(400);
  expect(await patch({}), "no token").toBe(401);
  expect(await patch({ headers: { ...headers, "content-type": "text/plain" } }), "another type").toBe(415);
  server.child.kill("SIGINT");
  expect((await server).code).toBe(0);
});
