import { execFileSync } from "node:child_process";
import { mkdirSync, renameSync } from "node:fs";
import { expect, test } from "vitest";
import { ON_BRANCH, repository } from "../../support/origin.ts";
import { git } from "../../support/process.ts";

test.each(["users/ana.yaml", "totango.yaml"])(
  "%s, uploaded with CRLF under text=auto, is as clean as git calls it",
  async (file) => {
    const w = await repository({ users: { ana: {} } });
    w.write(file, w.read(file).replaceAll("\n", "\r\n"));
    w.push();
    w.write(".gitattributes", "* text=auto\n");
    w.push();
    const ci = w.checkout();
    expect(git(ci.dir, "status", "--porcelain")).toBe("");
    await ci.apply();
    ci.write(file, `${ci.read(file)}# Edited\r\n`);
    expect((await ci.run("apply --yes")).stderr).toContain(`differ from the tip of origin's main: ${file}`);
  },
);

test.each([
  ["a file", { state: {} }],
  ["a branch", ON_BRANCH],
])("with state in %s, a sparse checkout that hides a user file is an error", async (_, config) => {
  const w = await repository({ users: { ana: {}, "emea/bo": { userName: "bo@example.com" } }, config });
  w.write("docs/notes.md", "Not a person");
  w.push();
  w.git("sparse-checkout", "set", "users");
  await w.apply();
  w.git("sparse-checkout", "set", "--no-cone", "/*", "!/users/emea/");
  for (const line of ["validate", "plan", "apply --yes"]) {
    expect(await w.run(line)).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/sparse checkout.*users\/emea\/bo.yaml/),
    });
  }
  expect(w.live("bo").isActive).toBe(true);
});

test("moving the config to a subfolder is no first run, and either remedy works", async () => {
  const w = await repository({ users: { ana: {}, bo: {} } });
  await w.apply();
  w.remove("bo");
  mkdirSync(w.path("it"));
  for (const name of ["users", "totango.yaml"]) renameSync(w.path(name), w.path(`it/${name}`));
  w.push();
  const { code, stderr } = await w.run("apply --yes --config it/totango.yaml");
  expect(code).toBe(1);
  expect(stderr).toMatch(/holds this tenant's state as totango.state.json.*\n.*`file: ..\/totango.state.json`/);

  const config = w.read("it/totango.yaml");
  w.write("it/totango.yaml", config.replace("state:\n", "state:\n  file: ../totango.state.json\n"));
  expect(await w.planned("--config it/totango.yaml")).toEqual(["deactivate bo"]);
  w.write("it/totango.yaml", config);
  const moved = w.checkout("totango-state");
  mkdirSync(moved.path("it"));
  git(moved.dir, "mv", "totango.state.json", "totango.state.history.jsonl", "it");
  git(moved.dir, "commit", "-m", "Move");
  git(moved.dir, "push", "origin", "HEAD:totango-state");
  expect(await w.planned("--config it/totango.yaml")).toEqual(["deactivate bo"]);
});

test("another tenant's state on the same branch is no obstacle to a first run", async () => {
  const w = await repository({ users: { ana: {} } });
  await w.apply();
  w.config({ tenant: { url: `${w.sandbox.url}0` }, state: { ...ON_BRANCH.state, file: "eu.json" } });
  expect(await w.planned()).toEqual(["create ana"]);
});

test.runIf(process.getuid?.() === 0)(
  "a checkout that another user owns is named as that, and works in a job",
  async () => {
    const w = await repository({ users: { ana: {} } });
    const ci = w.checkout();
    execFileSync("chown", ["-R", "1001", ci.dir]);
    const { stderr } = await ci.run("plan");
    expect(stderr).toMatch(/another user owns it\n.*safe.directory/);
    expect(stderr).not.toContain("state.branch");
    expect((await ci.run("apply --yes", { GITHUB_WORKSPACE: ci.dir })).code).toBe(0);
  },
);
