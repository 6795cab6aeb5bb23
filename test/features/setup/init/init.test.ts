import { readdirSync } from "node:fs";
import { expect, test, vi } from "vitest";
import { parse } from "yaml";
import { listFiles } from "../../../../src/lib/files.ts";
import { CLI, git, start, temporaryFolder } from "../../../support/process.ts";
import { folderAt, openTenant } from "../../../support/world.ts";

const URL = "https://api.totango.com/api/v2/scim/services/235";
const emptyFolder = () => folderAt(temporaryFolder());
const triggers = (w, name) => parse(w.read(`.github/workflows/totango-${name}.yml`)).on;

test("init overwrites nothing, and its example never reaches a real tenant", async () => {
  const w = emptyFolder();
  const tenant = await openTenant();
  w.write(".gitignore", "mine\n");
  const { stdout } = await w.run(`init --url ${tenant.sandbox.url}/`);
  expect(stdout).toMatch(/kept +.gitignore.*What is left to do/s);
  expect(stdout.match(/.*\.github\/totango-gitops\/.*/g)).toEqual([expect.stringMatching(/created .*\d\d files/)]);
  expect(w.read(".gitignore")).toBe("mine\n");
  expect(w.read("totango.yaml")).toContain(`\ntenant:\n  url: ${tenant.sandbox.url}\n`);
  const again = await w.run("init --timezone Asia/Tokyo");
  expect(again.stdout).not.toMatch(/created|tenant.url/);
  expect(again.stderr).toContain("--timezone has no effect");
  expect((await w.run("apply --sandbox --yes")).stdout).toContain("created  example.person@example.com");
  git(w.dir, "init");
  expect((await w.apply()).stderr).toContain("applied to the sandbox only");
  expect(tenant.calls).toEqual([]);
});

test.each([
  ["europe/paris", "Europe/Paris", "IT@Example.com"],
  ["Asia/Kolkata", "Asia/Kolkata", "*$&{it}@example.com"],
])("the flags reach the config and the schedules: %s", async (written, timezone, owner) => {
  const w = emptyFolder();
  await w.run(`init --url ${URL} --owner ${owner} --timezone ${written}`);
  expect(parse(w.read("totango.yaml"))).toMatchObject({
    tenant: { url: URL },
    safety: { protected: [owner.toLowerCase()] },
    timezone,
    policy: { unmanaged: "forbid-admins" },
  });
  for (const name of ["apply", "drift"]) expect(triggers(w, name).schedule[0].timezone).toBe(timezone);
});

test("the policy in the config's comments is valid once the # is gone", async () => {
  const w = emptyFolder();
  await w.run("init");
  w.write("totango.yaml", w.read("totango.yaml").replace(/^ {2}# (?=\w+: )/gm, "  "));
  expect(Object.keys(parse(w.read("totango.yaml")).policy)).toContain("maxAdmins");
  expect((await w.run("validate")).code).toBe(0);
});

test.each([
  ["--url api.totango.com", "--url is not a web address"],
  ["--owner s3cret", "--owner is not an email address"],
  ["--timezone Paris", "did you mean `Europe/Paris`?"],
  ["--timezone BST", "--timezone is not the name of a time zone"],
  ["--timezone +01:00", "--timezone is not the name of a time zone"],
  ["--action totango-gitops", "--action is not of the form"],
  ["--runs-on a;b", "--runs-on is not the label"],
  ["--upgrade", "there is nothing to upgrade here"],
])("init %s is refused, and writes nothing", async (flags, message) => {
  const w = emptyFolder();
  const { code, stderr } = await w.run(`init ${flags}`);
  expect({ code, files: readdirSync(w.dir) }).toEqual({ code: 1, files: [] });
  expect(stderr).toContain(message);
  expect(stderr).not.toContain("s3cret");
});

async function onTerminal(w, flags, typed) {
  const env = { ...w.env, CLI, TERM: "xterm", TZ: "America/Chicago" };
  const run = start("script", ["-qec", `node "$CLI" init ${flags}`, "/dev/null"], { cwd: w.dir, env });
  await vi.waitUntil(() => run.output.stdout.includes("[Enter for"), 30_000);
  run.child.stdin.write(typed);
  return run;
}

test("on a terminal, init asks for what no flag gave, until the answer is usable", async () => {
  const w = emptyFolder();
  const { code, stdout } = await onTerminal(w, `--url ${URL}`, "it\nit@example.com\n\n");
  expect(code).toBe(0);
  expect(stdout).not.toContain("SCIM base URL");
  expect(stdout).toContain("that is not an email address");
  expect(parse(w.read("totango.yaml"))).toMatchObject({
    safety: { protected: ["it@example.com"] },
    timezone: "America/Chicago",
  });
});

test("Ctrl-C at a question leaves the folder as it was", async () => {
  const w = emptyFolder();
  const { code, stdout } = await onTerminal(w, "", `${URL}\n\x03`);
  expect({ code, files: readdirSync(w.dir) }).toEqual({ code: 1, files: [] });
  expect(stdout).toContain("nothing was written");
});

test("the default branch is origin's, not the one that is checked out", async () => {
  const origin = temporaryFolder();
  const w = emptyFolder();
  git(origin, "init", "--initial-branch=main");
  git(origin, "commit", "--allow-empty", "-m", "Start");
  git(w.dir, "clone", origin, ".");
  git(w.dir, "switch", "-c", "set-up");
  git(origin, "branch", "-m", "people+live");
  await w.run("init");
  expect(triggers(w, "apply").push.branches).toEqual(["people\\+live"]);
});

test.each(["trunk", "2027"])(
  "in a repository with no commit, the default branch is the one to come: %s",
  async (name) => {
    const w = emptyFolder();
    git(w.dir, "init", `--initial-branch=${name}`);
    await w.run("init");
    expect(triggers(w, "apply").push.branches).toEqual([name]);
  },
);

test("below the top of a repository, init writes nothing and says where to run it", async () => {
  const w = emptyFolder();
  git(w.dir, "init");
  w.write("people/notes.txt", "");
  const result = await folderAt(w.path("people")).run("init");
  expect(result).toMatchObject({ code: 1, stderr: expect.stringContaining("in ../ instead") });
  expect(readdirSync(w.path("people"))).toEqual(["notes.txt"]);
});

test("ignore rules cannot leave out a part of the tool's copy, and any other ignored file is named", async () => {
  const w = emptyFolder();
  git(w.dir, "init");
  w.write(".gitignore", "vendor/\n*.css\n*.cjs\nschemas/\n");
  w.write(".git/info/exclude", "assets\n*.txt\n");
  const { stderr } = await w.run("init");
  git(w.dir, "add", "--all");
  const copy = w.path(".github/totango-gitops");
  expect(git(copy, "ls-files").split("\n")).toEqual(listFiles(copy));
  expect(stderr).toMatch(/git ignores.*git add --force schemas\/config.schema.json/s);
});

test("a config that is there already gives the time zone and the state's branch; a broken one is kept", async () => {
  const w = emptyFolder();
  w.write("totango.yml", "timezone: Asia/Tokyo\nstate: { branch: record }\n");
  await w.run("init");
  expect(w.has("totango.yaml")).toBe(false);
  expect(triggers(w, "apply").schedule[0].timezone).toBe("Asia/Tokyo");
  expect(w.read(".github/rulesets/totango-state-branch.json")).toContain('"refs/heads/record"');

  const broken = emptyFolder();
  broken.write("totango.yml", "timezone: [");
  expect(await broken.run("init")).toMatchObject({ code: 0, stderr: expect.stringContaining("not valid YAML") });
  expect(broken.has("totango.yaml")).toBe(false);
  expect(await broken.run("init --upgrade")).toMatchObject({ code: 1 });
});

test("a config that keeps its state in a file is told to name a branch, before the push that would fail", async () => {
  const w = emptyFolder();
  w.write("totango.yaml", `tenant: { url: ${URL} }\n`);
  expect((await w.run("init")).stdout).toMatch(/set state.branch.*push them/s);
  expect((await emptyFolder().run("init")).stdout).not.toContain("state.branch");
});

test("the rulesets are active, dismiss stale approvals, and require the job that the plan workflow has", async () => {
  const w = emptyFolder();
  await w.run("init");
  const [main, state] = ["default", "state"].map((name) =>
    JSON.parse(w.read(`.github/rulesets/totango-${name}-branch.json`)),
  );
  const rules = Object.fromEntries(main.rules.map(({ type, parameters }) => [type, parameters]));
  expect({ main, state }).toMatchObject({ main: { enforcement: "active" }, state: { enforcement: "active" } });
  expect(rules.pull_request).toMatchObject({ dismiss_stale_reviews_on_push: true, required_approving_review_count: 1 });
  expect(rules.required_status_checks.required_status_checks.map(({ context }) => context)).toEqual(
    Object.keys(parse(w.read(".github/workflows/totango-plan.yml")).jobs),
  );
  expect(state.rules).toEqual([{ type: "deletion" }, { type: "non_fast_forward" }]);
});
