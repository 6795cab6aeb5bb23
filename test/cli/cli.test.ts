import { readFileSync } from "node:fs";
import { expect, test, vi } from "vitest";
import { COMMAND_GROUPS } from "../../src/cli/commands.ts";
import { CLI, ROOT, start, temporaryFolder } from "../support/process.ts";
import { crowd, folderAt, world } from "../support/world.ts";

test("every command's help has an example, and --version is the package's", async () => {
  const w = folderAt(temporaryFolder());
  const commands = [
    ...Object.values(COMMAND_GROUPS)
      .flat()
      .map(({ parent, usage }) => `${parent?.name ?? ""} ${usage.split(" ")[0]}`.trim()),
  ];
  for (const name of commands)
    expect((await w.run(`${name} --help`)).stdout).toContain(`Example:\n  totango-gitops ${name}`);
  expect((await w.spawn("--version")).stdout.trim()).toBe(
    JSON.parse(readFileSync(`${ROOT}/package.json`, "utf8")).version,
  );
});

test("--help groups the commands by task, and shows an example of each", async () => {
  const { stdout } = await folderAt(temporaryFolder()).run("--help");
  for (const [task, specs] of Object.entries(COMMAND_GROUPS)) {
    const group = stdout.split("\n\n").find((paragraph) => paragraph.startsWith(`${task}:`));
    for (const { usage } of specs.filter(({ parent }) => !parent)) {
      expect(group, task).toContain(`totango-gitops ${usage.split(" ")[0]}`);
    }
  }
});

test.each([
  ["plna", /Did you mean plan/],
  ["plan --format csv", /Allowed choices/],
  ["plan --today 03/04/2027", /--today: .* ambiguous/],
  ["plan --config nowhere.yaml", /nowhere.yaml: error/],
  ["apply", /Add --yes/],
  ["github plan", /inside GitHub Actions/],
  ["sandbox --port x", /whole number/],
  ["init --action nonsense", /OWNER\/REPO@REF/],
  ["init --url nonsense", /--url is not a web address/],
])("%s is a clear error", async (line, message) => {
  const w = await world({ users: { ana: {} } });
  expect(await w.run(line)).toMatchObject({ code: 1, stderr: expect.stringMatching(message) });
  expect(w.calls).toEqual([]);
});

test("--detailed-exitcode tells changes from none, and paths are relative to the config", async () => {
  const w = await world({ users: { ana: {} } });
  w.write("other/place.yaml", "users: ../users");
  expect((await w.run("plan --detailed-exitcode --config other/place.yaml")).code).toBe(2);
  await w.run("apply --yes --sandbox --config other/place.yaml");
  expect((await w.run("plan --detailed-exitcode --sandbox --config other/place.yaml")).code).toBe(0);
  expect(w.has("other/.totango")).toBe(true);
});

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
