import { rmSync, symlinkSync } from "node:fs";
import { posix } from "node:path";
import { expect, test } from "vitest";
import { listFiles } from "../../../../src/lib/files.ts";
import { git, ROOT, start, temporaryFolder } from "../../../support/process.ts";
import { folderAt, openTenant } from "../../../support/world.ts";

test("the launcher runs the repository's copy on its config, from any folder", async () => {
  const tenant = await openTenant();
  const parent = folderAt(temporaryFolder());
  parent.write("totango.yaml", "this is: [another repository's");
  parent.write("our people/notes.txt", "");
  const w = folderAt(parent.path("our people"));
  git(w.dir, "init");
  expect((await w.run(`init --url ${tenant.sandbox.url} --owner it@example.com`)).stdout).toContain(
    "./totango-gitops doctor",
  );
  const launch = (cwd, launcher, ...args) => start(launcher, args, { cwd, env: w.env });

  w.write("hr/list.csv", "Email,License\nana@example.com,spark\n");
  const imported = await launch(w.path("hr"), "../totango-gitops", "import", "--csv", "list.csv");
  expect(imported.code, imported.all).toBe(0);
  expect(w.read("users/ana.yaml")).toContain("ana@example.com");

  expect(await launch(w.path("users"), "../totango-gitops", "validate")).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("2"),
  });

  const planned = await launch(parent.dir, "our people/totango-gitops", "plan", "--out", "plan.json");
  expect(planned).toMatchObject({ code: 0, stdout: expect.stringContaining("ana@example.com") });
  expect(parent.has("plan.json")).toBe(true);

  w.write("as-on-windows", w.read("totango-gitops").replaceAll("\n", "\r\n"));
  expect(await launch(w.dir, "sh", "as-on-windows", "--version")).toMatchObject({ code: 0 });

  symlinkSync(w.path("totango-gitops"), parent.path("link"));
  rmSync(w.path(".github/totango-gitops/LICENSES.txt"));
  const { stdout } = await launch(parent.dir, "./link", "doctor");
  expect(stdout).toMatch(/our people\/.github\/totango-gitops\/LICENSES.txt is missing/);
  const upgrade = await launch(w.dir, "./totango-gitops", "init", "--upgrade");
  expect(upgrade).toMatchObject({ code: 1, stderr: expect.stringContaining("cannot restore itself") });
});

test("the README links to each form, and one that is there under another spelling gets no second", async () => {
  const w = folderAt(temporaryFolder());
  await w.run("init");
  const forms = w.read("README.md").match(/(?<=issues\/new\?template=)[\w.-]+/g);
  expect(forms.filter((form) => w.has(`.github/ISSUE_TEMPLATE/${form}`))).toHaveLength(3);
  expect(w.read("totango-gitops.cmd")).toContain(".github\\totango-gitops\\cli.cjs");

  const other = folderAt(temporaryFolder());
  other.write("readme.txt", "Ours");
  await other.run("init --action example/totango-gitops@v1");
  expect(["README.md", "totango-gitops"].filter(other.has)).toEqual([]);
});

test("from the README, a colleague reaches every task's page, and no link on the way is broken", async () => {
  const w = folderAt(temporaryFolder());
  await w.run("init");
  const reached = new Set(["README.md"]);
  for (const page of reached) {
    const targets = page.endsWith(".md") ? (w.read(page).match(/(?<=\]\()[^)#:]+(?=[)#])/g) ?? []) : [];
    for (const target of targets.filter((each) => !/^..\/..\/(issues|pulls|actions)/.test(each))) {
      expect(w.has(posix.join(page, "..", target)), `${page} links to ${target}`).toBe(true);
      reached.add(posix.join(page, "..", target));
    }
  }
  const tasks = listFiles(`${ROOT}/docs/tasks`).map((name) => `.github/totango-gitops/assets/docs/tasks/${name}`);
  expect([...reached]).toEqual(expect.arrayContaining(tasks));
});

test("--check names each file of the copy that is changed, added or missing, and a copy cannot check itself", async () => {
  const w = folderAt(temporaryFolder());
  await w.run("init --runs-on self-hosted");
  expect(await w.run("init --check")).toMatchObject({ code: 0, stdout: expect.stringContaining("is the same") });
  const itself = await start("./totango-gitops", ["init", "--check"], { cwd: w.dir, env: w.env });
  expect(itself).toMatchObject({ code: 1, stderr: expect.stringContaining("cannot check itself") });

  const inCopy = (file) => `.github/totango-gitops/${file}`;
  w.write(inCopy("package.json"), w.read(inCopy("package.json")).replace('"main": "cli.cjs"', '"main": "x.cjs"'));
  w.write(inCopy("x.cjs"), "");
  rmSync(w.path(inCopy("vendor/yaml.cjs")));
  const { code, stdout } = await w.run("init --check");
  expect({ code, found: stdout.match(/(?<=^ {2})\w.*/gm) }).toEqual({
    code: 2,
    found: [
      `missing  ${inCopy("vendor/yaml.cjs")}`,
      `changed  ${inCopy("package.json")}`,
      `added    ${inCopy("x.cjs")}`,
    ],
  });
  expect(w.has(inCopy("x.cjs"))).toBe(true);
});
