import { cpSync, mkdirSync, readdirSync, renameSync, rmSync, statSync } from "node:fs";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { git, ROOT, start, temporaryFolder } from "../../../support/process.ts";
import { folderAt } from "../../../support/world.ts";

const OLD_ACTION = "example/people-tool@0123456789abcdef0123456789abcdef01234567";
const NEW_ACTION = "./.github/totango-gitops";
const [PLAN, APPLY, DRIFT] = ["plan", "apply", "drift"].map((name) => `.github/workflows/totango-${name}.yml`);

function editable(w) {
  const edit = (file, from, to) => {
    expect(w.read(file)).toContain(from);
    w.write(file, w.read(file).replaceAll(from, to));
    return w.read(file);
  };
  const contents = (folder = ".") =>
    Object.fromEntries(
      readdirSync(w.path(folder), { recursive: true })
        .map((file) => `${folder}/${file}`)
        .filter((file) => statSync(w.path(file)).isFile())
        .map((file) => [file, w.read(file)]),
    );
  return { ...w, edit, contents };
}

/** A repository as `init` of that version wrote it. */
function writtenBy(version) {
  const w = editable(folderAt(temporaryFolder()));
  cpSync(`${ROOT}/test/formats/init-${version}`, w.dir, { recursive: true });
  return w;
}

const firstRelease = () => writtenBy("0.1.0");

async function fresh(flags = "") {
  const w = editable(folderAt(temporaryFolder()));
  await w.run(`init ${flags}`.trim());
  return w;
}

test.each(["0.1.0", "0.2.0"])(
  "a repository of %s gets what a new one has, and keeps what is its own",
  async (version) => {
    const w = writtenBy(version);
    const model = await fresh("--timezone Europe/Paris");
    const config = w.edit("totango.yaml", "timezone: UTC", "timezone: Europe/Paris");
    rmSync(w.path("users/example.yaml"));
    w.edit(DRIFT, "\n", "\r\n");
    expect((await w.run("init --upgrade")).code).toBe(0);
    for (const folder of [".github/workflows", ".github/totango-gitops", ".github/rulesets", "schemas"])
      expect(w.contents(folder)).toEqual(model.contents(folder));
    expect(Object.keys(w.contents(".github"))).toEqual(Object.keys(model.contents(".github")));
    for (const file of ["README.md", "totango-gitops", "totango-gitops.cmd", ".gitignore"])
      expect(w.read(file)).toBe(model.read(file));
    expect(w.read("totango.yaml")).toBe(config);
    expect(w.has("users/example.yaml")).toBe(false);
    expect((await w.run("init --upgrade")).stdout).toMatch(/^Nothing was changed/);
  },
);

test("an edited .gitignore is kept, and the lines that it lacks are named", async () => {
  const w = writtenBy("0.2.0");
  const edited = w.edit(".gitignore", "node_modules/", "/answers/");
  expect((await w.run("init --upgrade")).stdout).toMatch(
    /kept +.gitignore .*: node_modules\/ \/sheets\/ \/reminders\/\)/,
  );
  expect(w.read(".gitignore")).toBe(edited);
});

test("plain init adds nothing to the one-file copy of 0.2.0, and an upgrade makes it a copy that runs", async () => {
  const w = writtenBy("0.2.0");
  // The sample leaves out the program itself, for its size.
  w.write(".github/totango-gitops/cli.cjs", "process.exit(9);\n");
  expect((await w.run("init")).stdout).toContain("init --upgrade");
  expect([".github/totango-gitops/vendor", "totango-gitops"].filter(w.has)).toEqual(["totango-gitops"]);
  const { stdout } = await w.run("init --upgrade");
  expect(stdout.match(/.*\.github\/totango-gitops\/.*/g)).toEqual([expect.stringMatching(/updated .*\d\d files/)]);
  expect(await start("./totango-gitops", ["validate"], { cwd: w.dir, env: w.env })).toMatchObject({ code: 0 });
});

test("the action that was never set, and a default branch put in by hand, count as no edit", async () => {
  const w = firstRelease();
  git(w.dir, "init", "--initial-branch=master");
  w.edit(APPLY, OLD_ACTION, `OWNER_NOT_SET/totango-gitops@${"0".repeat(40)}`);
  w.edit(APPLY, "[main]", "[master]");
  await w.run("init --upgrade");
  expect(parse(w.read(APPLY)).on).toMatchObject({ push: { branches: ["master"] } });
  expect(w.read(APPLY)).not.toContain("timezone");
});

test("in an edited workflow only `uses` changes, and the differences are listed by line", async () => {
  const w = firstRelease();
  w.edit(APPLY, "    steps:\n", "    steps:\n      - uses: example/notify@v1\n        with: { command: announce }\n");
  w.edit(APPLY, "ubuntu-latest", "self-hosted # Ours.");
  const before = `\ufeff${w.edit(APPLY, "\n", "\r\n")}`;
  w.write(APPLY, before.replace(OLD_ACTION, `"${OLD_ACTION}"`));
  const { stdout } = await w.run("init --upgrade");
  expect(w.read(APPLY)).toBe(before.replace(OLD_ACTION, NEW_ACTION));
  expect(stdout.match(/line \d+, jobs > apply > (runs-on|steps > announce).*/g)).toEqual([
    "line 24, jobs > apply > runs-on: yours has self-hosted; ours has ubuntu-latest",
    expect.stringMatching(/^line 31, jobs > apply > steps > announce: yours has .*notify.*; ours has none$/),
  ]);
});

test("a renamed workflow is not added again, a second tenant's is moved too, and another tool's is left", async () => {
  const w = firstRelease();
  renameSync(w.path(APPLY), w.path(".github/workflows/people.yaml"));
  w.write(".github/workflows/staging.yml", `${w.read(PLAN)}          config: staging.yaml\n`);
  const other = w.read(PLAN).replace(OLD_ACTION, "example/terraform@v1");
  w.write(".github/workflows/network.yml", other);
  await w.run("init --upgrade");
  expect(w.has(APPLY)).toBe(false);
  expect(w.read(".github/workflows/network.yml")).toBe(other);
  for (const name of ["people.yaml", "staging.yml"])
    expect(w.read(`.github/workflows/${name}`)).toContain(`uses: ${NEW_ACTION}\n`);
  await w.run("init");
  expect(w.has(APPLY)).toBe(false);
});

test("a workflow that is broken, or whose checkout would not hold the action, is left with the reason", async () => {
  const w = firstRelease();
  const elsewhere = w.edit(APPLY, "          ref:", "          path: people\n          ref:");
  w.write(DRIFT, "on: [");
  w.write(".github/workflows/staging.yml", Buffer.from(`# Zoë's\n${w.read(PLAN)}`, "latin1"));
  const { stdout } = await w.run("init --upgrade");
  expect({ apply: w.read(APPLY), drift: w.read(DRIFT) }).toEqual({ apply: elsewhere, drift: "on: [" });
  expect(stdout).toMatch(/totango-apply.yml \(it still uses another copy.*totango-drift.yml \(it cannot be read/s);
  expect(stdout).toContain("staging.yml (it cannot be read");
});

test("an upgrade restores the generated files, and moves unedited schedules to the config's time zone", async () => {
  const w = await fresh();
  const generated = w.contents(".github/totango-gitops")[".github/totango-gitops/cli.cjs"];
  w.write(".github/totango-gitops/cli.cjs", "old");
  w.write(".github/totango-gitops/chunk.cjs", "old");
  w.edit("totango.yaml", "timezone: UTC", "timezone: Asia/Tokyo");
  const edited = w.edit(DRIFT, "name: Totango drift", "# Ask IT before you change this.\nname: Totango drift");
  const { stdout } = await w.run("init --upgrade");
  expect(w.read(".github/totango-gitops/cli.cjs") === generated).toBe(true);
  expect(w.has(".github/totango-gitops/chunk.cjs")).toBe(false);
  expect(w.read(DRIFT)).toBe(edited);
  expect(w.read(APPLY)).toContain("timezone: Asia/Tokyo");
  expect(stdout).toContain("timezone: yours has none; ours has Asia/Tokyo");
});

test("with --action, an upgrade keeps to an action elsewhere; without it, plain init leaves such a repository alone", async () => {
  const w = firstRelease();
  expect((await w.run("init")).stdout).toMatch(/^(?!.*created).*init --upgrade`/s);
  await w.run("init --upgrade --action example/people-tool@v2");
  for (const text of Object.values(w.contents(".github/workflows")))
    expect(text).toContain("uses: example/people-tool@v2\n");
  expect(w.has(".github/totango-gitops")).toBe(false);
});

test("with --action too, an upgrade knows the workflows that nobody edited", async () => {
  const w = await fresh("--action example/people-tool@v1");
  w.edit("totango.yaml", "timezone: UTC", "timezone: Asia/Tokyo");
  const { stdout } = await w.run("init --upgrade --action example/people-tool@v2");
  expect(stdout).not.toMatch(/only its `uses`|Your edits/);
  expect(w.read(APPLY)).toContain("timezone: Asia/Tokyo");

  const model = await fresh("--timezone Asia/Tokyo");
  await w.run("init --upgrade");
  expect(w.contents(".github")).toEqual(model.contents(".github"));

  const away = await w.run("init --upgrade --action example/people-tool@v3");
  expect(away.stdout).toMatch(/kept +.github\/totango-gitops \(.*delete it/);
  expect((await w.run("init --upgrade --action example/people-tool@v4")).stdout).not.toContain("only its `uses`");
});

test("a new name is no edit", async () => {
  const w = await fresh();
  renameSync(w.path(APPLY), w.path(".github/workflows/people.yml"));
  w.edit("totango.yaml", "timezone: UTC", "timezone: Asia/Tokyo");
  await w.run("init --upgrade");
  expect(w.read(".github/workflows/people.yml")).toContain("timezone: Asia/Tokyo");
});

/** The first release could be run with its config in a folder. */
function withConfigInFolder() {
  const w = firstRelease();
  w.edit("totango.yaml", "timezone: UTC", "timezone: Asia/Tokyo");
  mkdirSync(w.path("cs"));
  for (const name of ["totango.yaml", "users", "schemas"]) renameSync(w.path(name), w.path(`cs/${name}`));
  for (const file of [PLAN, APPLY, DRIFT])
    w.write(file, w.read(file).replace(/^( +)command: .*/m, "$&\n$1config: cs/totango.yaml"));
  return w;
}

test("where the workflows name a config in a folder, so do the new ones, and its schemas are upgraded", async () => {
  const w = withConfigInFolder();
  const { stdout } = await w.run("init --upgrade");
  const steps = Object.values(w.contents(".github/workflows"))
    .flatMap((text) => Object.values(parse(text).jobs))
    .flatMap((job) => job.steps.filter(({ uses }) => uses === NEW_ACTION));
  expect(new Set(steps.map((step) => step.with.config))).toEqual(new Set(["cs/totango.yaml"]));
  expect(stdout).toMatch(/ours has Asia\/Tokyo.*state-branch.json.*updated +cs\/schemas.*doctor --config cs\/totango/s);
  expect(w.has("schemas")).toBe(false);
  expect(stdout).not.toContain("with > config");
});

test("beside a config in a folder, an upgrade makes no second .github", async () => {
  const w = withConfigInFolder();
  git(w.dir, "init");
  const result = await folderAt(w.path("cs")).run("init --upgrade");
  expect(result).toMatchObject({ code: 1, stderr: expect.stringContaining("in ../ instead") });
  expect(w.has("cs/.github")).toBe(false);
});

test("an older version does not replace a newer one, and a release is newer than its prereleases", async () => {
  const w = await fresh();
  const own = (await w.run("--version")).stdout.trim();
  const upgradeFrom = (version) => {
    w.write(".github/totango-gitops/package.json", JSON.stringify({ version }));
    return w.run("init --upgrade");
  };
  expect(await upgradeFrom("10.0.0-rc.1")).toMatchObject({ code: 1, stderr: expect.stringContaining("is newer") });
  expect(await upgradeFrom(`${own}-rc.1`)).toMatchObject({ code: 0 });
});
