// Upgrades of repositories that are arranged in other ways than the usual one.
import { mkdirSync, renameSync } from "node:fs";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { git } from "../../../support/process.ts";
import { folderAt } from "../../../support/world.ts";
import { APPLY, DRIFT, fresh, PLAN, released } from "./released.ts";

test("an upgrade moves between an action elsewhere and a copy, and knows the unedited workflows in both", async () => {
  const w = await fresh("--action example/people-tool@v1");
  w.edit("totango.yaml", "timezone: UTC", "timezone: Asia/Tokyo");
  expect((await w.run("init --action example/people-tool@v2")).stdout).toMatch(/^(?!.*created).*init --upgrade`/s);
  await w.run("init --upgrade --action example/people-tool@v2");
  for (const text of Object.values(w.contents(".github/workflows")))
    expect(text).toContain("uses: example/people-tool@v2\n");
  expect(w.read(APPLY)).toContain("timezone: Asia/Tokyo");
  expect(w.has(".github/totango-gitops")).toBe(false);

  const model = await fresh("--timezone Asia/Tokyo");
  await w.run("init --upgrade");
  expect(w.contents(".github")).toEqual(model.contents(".github"));
  expect(w.read("totango-gitops")).toBe(model.read("totango-gitops"));

  const away = await w.run("init --upgrade --action example/people-tool@v3");
  expect(away.stdout).toMatch(/kept +.github\/totango-gitops \(.*delete it/);
  expect((await w.run("init --upgrade --action example/people-tool@v4")).all).not.toMatch(/edited|still runs/);
});

test("plain init does not add a workflow that was renamed", async () => {
  const w = await fresh();
  renameSync(w.path(APPLY), w.path(".github/workflows/people.yaml"));
  await w.run("init");
  expect(w.has(APPLY)).toBe(false);
});

function withConfigInFolder() {
  const w = released();
  w.edit("totango.yaml", "timezone: UTC", "timezone: Asia/Tokyo");
  mkdirSync(w.path("cs"));
  for (const name of ["totango.yaml", "users", "schemas"]) renameSync(w.path(name), w.path(`cs/${name}`));
  for (const file of [PLAN, APPLY, DRIFT])
    w.write(file, w.read(file).replace(/^( +)command: .*/m, "$&\n$1config: cs/totango.yaml"));
  return w;
}

test("where some workflows name a config in a folder, so do the others, and its schemas are upgraded", async () => {
  const w = withConfigInFolder();
  w.write("cs/schemas/user.schema.json", "{}");
  const { stdout } = await w.run("init --upgrade");
  const steps = Object.values(w.contents(".github/workflows"))
    .flatMap((text) => Object.values(parse(text).jobs))
    .flatMap((job) => job.steps.filter(({ uses }) => uses === "./.github/totango-gitops"));
  expect(new Set(steps.map((step) => step.with.config))).toEqual(new Set(["cs/totango.yaml"]));
  expect(stdout).toMatch(/\+ +timezone: Asia\/Tokyo.*updated +cs\/schemas.*doctor --config cs\/totango/s);
  expect(stdout).not.toMatch(/[-+] +config:/);
  expect(w.has("schemas")).toBe(false);
});

test("beside a config in a folder, an upgrade makes no second .github", async () => {
  const w = withConfigInFolder();
  git(w.dir, "init");
  const result = await folderAt(w.path("cs")).run("init --upgrade");
  expect(result).toMatchObject({ code: 1, stderr: expect.stringContaining("in ../ instead") });
  expect(w.has("cs/.github")).toBe(false);
});
