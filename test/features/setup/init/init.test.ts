import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { git } from "../../../support/process.ts";
import { folderAt, openTenant } from "../../../support/world.ts";
import { emptyFolder, triggers, URL } from "./folder.ts";

test("init overwrites nothing, and its example never reaches a real tenant", async () => {
  const w = emptyFolder();
  const tenant = await openTenant();
  w.write(".gitignore", "mine\n");
  const { stdout } = await w.run(`init --url ${tenant.sandbox.url}/ --owner it@example.com`);
  expect(stdout).toMatch(/extended +.gitignore.*What is left to do/s);
  expect(stdout.match(/.*\.github\/totango-gitops\/.*/g)).toEqual([expect.stringMatching(/created .*\d\d files/)]);
  expect(w.read(".gitignore")).toMatch(/^mine\n\n#/);
  expect(w.read("totango.yaml")).toContain(`\ntenant:\n  url: ${tenant.sandbox.url}\n`);
  const again = await w.run("init --timezone Asia/Tokyo");
  expect(again.stdout).not.toMatch(/created|tenant.url/);
  expect(again.stderr).toContain("--timezone has no effect");
  expect((await w.run("apply --sandbox --yes")).stdout).toContain("created  example.person@example.com");
  git(w.dir, "init");
  expect((await w.apply()).stderr).toContain("applied to the sandbox only");
  expect(tenant.takeWrites()).toEqual([]);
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
    policy: { unmanaged: "forbid" },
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
  [`--url ${URL}`, "--url needs --owner too"],
  ["--config ../eu.yaml", "--config is not a path"],
  ["--config users/eu.yaml", "--config is not a path"],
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

test("below the top of a repository, init writes nothing and says where to run it", async () => {
  const w = emptyFolder();
  git(w.dir, "init");
  w.write("people/notes.txt", "");
  const result = await folderAt(w.path("people")).run("init");
  expect(result).toMatchObject({ code: 1, stderr: expect.stringContaining("in ../ instead") });
  expect(readdirSync(w.path("people"))).toEqual(["notes.txt"]);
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

test("with no terminal, the dates and the schedules follow this machine's zone, and init says so", async () => {
  const w = emptyFolder();
  const { stdout } = await w.spawn("init --action example/tool@v1", { TZ: "America/Los_Angeles" });
  expect(parse(w.read("totango.yaml")).timezone).toBe("America/Los_Angeles");
  expect(triggers(w, "apply").schedule[0].timezone).toBe("America/Los_Angeles");
  expect(stdout).toContain("midnight in America/Los_Angeles");
});

test.each([
  ["", true, 1],
  [" --solo", false, 0],
])("after init%s, the config and the ruleset agree on approval", async (flag, requireApproval, approvals) => {
  const w = emptyFolder();
  await w.run(`init --action example/tool@v1${flag}`);
  expect(parse(w.read("totango.yaml")).safety.requireApproval).toBe(requireApproval);
  expect(w.read(".github/rulesets/totango-default-branch.json")).toContain(`review_count": ${approvals}`);
  expect((await w.run("init --solo")).stderr.includes("--solo has no effect")).toBe(requireApproval);
});

test.each([
  ["no .gitignore", undefined],
  ["a .gitignore that Windows saved, with no last line end", "\ufeff*.bak\r\n!**/reviews/*/returned/*"],
])("from %s, git ignores staff lists but not a review's returned sheets", async (_, theirs) => {
  const w = emptyFolder();
  git(w.dir, "init");
  if (theirs) w.write(".gitignore", theirs);
  await w.run("init --action example/tool@v1");
  const lists = ["staff.csv", "Staff.CSV", "hr/all.xlsx", "users/x.xls", "a.xlsm", "a.tsv", "a.txt", "reviews/hr.csv"];
  const pages = ["seats.html", "reviews/report.html"];
  const kept = [
    "eu/reviews/q1/returned/mei.xlsx",
    "reviews/q1/evidence.html",
    "reviews/q1/returned/bo.csv",
    "users/a.xls.yaml",
  ];
  for (const file of [...lists, ...pages, ...kept]) w.write(file, "");
  git(w.dir, "add", "--all");
  expect(git(w.dir, "ls-files", ...lists, ...pages, ...kept).split("\n")).toEqual(kept);
  expect((await w.run("init")).stdout).not.toContain("extended");
});
