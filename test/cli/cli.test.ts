import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { COMMAND_GROUPS } from "../../src/cli/commands.ts";
import { ROOT, temporaryFolder } from "../support/process.ts";
import { folderAt, world } from "../support/world.ts";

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
  expect(w.takeWrites()).toEqual([]);
});

test("--detailed-exitcode tells changes from none, and paths are relative to the config", async () => {
  const w = await world({ users: { ana: {} } });
  w.write("other/place.yaml", "users: ../users");
  expect((await w.run("plan --detailed-exitcode --config other/place.yaml")).code).toBe(2);
  await w.run("apply --yes --sandbox --config other/place.yaml");
  expect((await w.run("plan --detailed-exitcode --sandbox --config other/place.yaml")).code).toBe(0);
  expect(w.has("other/.totango")).toBe(true);
});
