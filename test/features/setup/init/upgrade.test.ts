import { renameSync, rmSync } from "node:fs";
import { expect, test } from "vitest";
import { stepsSince } from "../../../../src/features/setup/init/changelog.ts";
import { start } from "../../../support/process.ts";
import { APPLY, DRIFT, fresh, PLAN, released } from "./released.ts";

/** With an action elsewhere, an upgrade writes no copy of the tool, which is most of its time. */
const UPGRADE = "init --upgrade --action example/people-tool@v2";

test("a repository of 0.3.0 gets what a new one has, and keeps its edits and its own files", async () => {
  const w = released();
  const model = await fresh("--timezone Europe/Paris");
  const config = w.edit("totango.yaml", "timezone: UTC", "timezone: Europe/Paris");
  const edited = w.edit(APPLY, "ubuntu-latest", "self-hosted");
  w.edit(DRIFT, "\n", "\r\n");
  rmSync(w.path("users/example.yaml"));
  rmSync(w.path(PLAN));
  w.write(".github/totango-gitops/chunk.cjs", "old");

  const { code, stdout, stderr } = await w.run("init --upgrade");
  expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
  expect(w.contents(".github")).toEqual({ ...model.contents(".github"), [APPLY]: edited });
  expect(w.contents("schemas")).toEqual(model.contents("schemas"));
  for (const file of [".gitignore", ".gitattributes", "README.md"]) expect(w.read(file)).toBe(model.read(file));
  expect(stdout).toContain("init --check");
  expect(w.read("totango.yaml")).toBe(config);
  expect(w.has("users/example.yaml")).toBe(false);
  expect(stdout).toMatch(/kept +\S+apply.yml.*\+ +timezone: Europe\/Paris.*- +runs-on: self-hosted.*Your edits/s);
  expect(stdout.match(/^ +\w+ +\.github\/totango-gitops\/.*/gm)).toEqual([
    expect.stringMatching(/updated .*\d\d files/),
  ]);
  expect(await start("./totango-gitops", ["validate"], { cwd: w.dir, env: w.env })).toMatchObject({ code: 0 });

  expect((await w.run("init --upgrade")).stdout).toContain("Nothing was changed");
  expect(w.read(APPLY)).toBe(edited);
});

test("the diff of a file that Windows saved has only the edit, and none of its control characters", async () => {
  const w = await fresh("--action example/people-tool@v2");
  w.edit(APPLY, "ubuntu-latest", "ours # \x1b[2J");
  w.edit(APPLY, "\n", "\r\n");
  const { stdout } = await w.run(UPGRADE);
  expect(stdout.match(/(?<=^ {13})[-+].*/gm)).toEqual([
    "-    runs-on: ours # <U+001B>[2J",
    "+    runs-on: ubuntu-latest",
  ]);
});

test.each([
  ["is not valid YAML", "on: [", {}],
  ["is not in UTF-8", Buffer.from("\ufeffname: Ours", "utf16le"), {}],
  ["cannot be compared, for want of git", "name: Ours", { PATH: "" }],
])("a workflow that %s is kept", async (_, content, env) => {
  const w = released();
  w.write(DRIFT, content);
  expect(await w.run(UPGRADE, env)).toMatchObject({ code: 0, stdout: expect.stringMatching(/kept +\S+drift.yml/) });
  expect(w.read(DRIFT)).toBe(content.toString());
});

test("each workflow that is left on another copy of the tool is named, with the line to write", async () => {
  const w = released();
  w.edit(APPLY, "ubuntu-latest", "self-hosted");
  w.write(".github/workflows/staging.yml", `${w.read(PLAN)}          config: staging.yaml\n`);
  w.write(".github/workflows/network.yml", w.read(PLAN).replace("./.github/totango-gitops", "example/terraform@v1"));
  const { stderr } = await w.run(UPGRADE);
  expect(stderr.match(/[\w-]+\.yml/g)).toEqual(["staging.yml", "totango-apply.yml"]);
  expect(stderr).toContain("`uses: example/people-tool@v2`");
});

test("a renamed workflow is upgraded under its new name, and is not added again", async () => {
  const w = released();
  renameSync(w.path(APPLY), w.path(".github/workflows/people.yaml"));
  await w.run(UPGRADE);
  expect(w.read(".github/workflows/people.yaml")).toContain("uses: example/people-tool@v2");
  expect(w.has(APPLY)).toBe(false);
});

test("an edited .gitignore gets the rules that it lacks, and an edited README is told where the pages are", async () => {
  const w = released();
  const edited = w.edit(".gitignore", "node_modules/", "node_modules/\n*.bak");
  const readme = w.edit("README.md", "Who can", "Who may");
  expect((await w.run(UPGRADE)).stdout).toMatch(
    /kept +README.md .*people-tool\/blob\/v2\/docs\/tasks.*extended +.gitignore/s,
  );
  expect(w.read(".gitignore").replace(edited, "")).toMatch(/^\n# Staff lists/);
  expect(w.read("README.md")).toBe(readme);
});

test("a workflow of ours that has a new name is renamed, with its edit", async () => {
  const w = released();
  const edited = w.edit(".github/workflows/totango-review.yml", "1,4,7,10", "*");
  expect((await w.run(UPGRADE)).stdout).toMatch(/renamed +\S+report.yml.*kept +\S+report.yml.*\+ +- cron/s);
  expect(w.read(".github/workflows/totango-report.yml")).toBe(edited);
  expect(w.has(".github/workflows/totango-review.yml")).toBe(false);
});

test("the changelog's steps are those since the old version, oldest first", () => {
  const changelog = `# Changelog
## 0.10.0
### What to do
1. Read [the page](docs/a.md).
### Other changes
- News.
## 0.9.0
- Only this.
## 0.8.0
- Done long ago.`;
  expect(stepsSince(changelog, "0.8.0")).toEqual([
    { version: "0.9.0", lines: ["- Only this."] },
    { version: "0.10.0", lines: ["1. Read the page."] },
  ]);
  expect(stepsSince(changelog, undefined)).toHaveLength(3);
});

test("an upgrade prints those steps once", async () => {
  const w = released();
  w.edit(".github/totango-gitops/package.json", '"version": "0.3.0"', '"version": "0.2.0"');
  const { stdout } = await w.run(UPGRADE);
  expect(stdout).toMatch(/What to do for version 0.3.0:\n +1. /);
  expect(stdout).not.toContain("version 0.2.0");
  rmSync(w.path(DRIFT));
  expect((await w.run(UPGRADE)).stdout).not.toContain("What to do for");
});

test("plain init adds nothing to another version's copy, and says to upgrade", async () => {
  const w = released();
  rmSync(w.path(DRIFT));
  expect((await w.run("init")).stdout).toMatch(/^(?!.*created).*init --upgrade`/s);
});

test("an older version does not replace a newer one, and a release is newer than its prereleases", async () => {
  const w = released();
  const own = (await w.run("--version")).stdout.trim();
  const upgradeFrom = (version) => {
    w.write(".github/totango-gitops/package.json", JSON.stringify({ version }));
    return w.run(UPGRADE);
  };
  expect(await upgradeFrom("10.0.0-rc.1")).toMatchObject({ code: 1, stderr: expect.stringContaining("is newer") });
  expect(await upgradeFrom(`${own}-rc.1`)).toMatchObject({ code: 0 });
});
