import { rmSync } from "node:fs";
import { expect, test } from "vitest";
import { listFiles } from "../../../../src/lib/files.ts";
import { git, temporaryFolder } from "../../../support/process.ts";
import { folderAt } from "../../../support/world.ts";
import { approvalRule, expectNothingChanged, expectSetUp, newCompany, TOKEN } from "./company.ts";

const writesTo = (hub) => hub.calls.filter((call) => !call.startsWith("GET"));

test("one command sets everything up, and a second run changes nothing that a person changed", async () => {
  const w = await newCompany();
  w.write(".git/info/exclude", "*.json\n*.cmd\nusers\n");
  const result = await w.setup();
  expect(result.code, result.all).toBe(0);
  expectSetUp(w);
  expect(w.pushedConfig()).toMatchObject({
    safety: { protected: ["it@example.com"], requireApproval: true },
    alerts: { assignees: ["it-lead"] },
  });
  expect(approvalRule(w.settings)).toMatchObject({ required_approving_review_count: 1 });
  expect(git(w.bare, "ls-tree", "main", "totango-gitops")).toMatch(/^100755/);
  expect(w.hub.pulls[0].body).toMatch(/Check before you merge.*isActive: false.*Admins\s+- `it@example.com`/s);
  expect(result.stdout).toMatch(/ok +environment.*ok +default branch.*ok +forms.*ok +alerts/s);
  expect(result.stdout).not.toMatch(/^(warning|skipped)/m);
  expect(result.stdout).toContain(w.hub.pulls[0].html_url);
  expect(result.stdout).toContain("./totango-gitops doctor --probe totango-probe@example.com");

  // The program itself has the sandbox's token in it.
  const commits = git(w.bare, "log", "--all", "--patch", "--", ":(exclude).github/totango-gitops");
  expect(commits).toContain("userName: bo@example.com");
  expect(result.all + commits).not.toContain(TOKEN);
  expect(result.all + commits).not.toContain("PRIVATE KEY");
  const outsideTheCopy = listFiles(w.dir).filter((file) => !/^\.(github\/totango-gitops|git\/objects)\//.test(file));
  expect(outsideTheCopy.filter((file) => w.read(file).includes(TOKEN))).toEqual([]);

  w.settings.rulesets[0].enforcement = "disabled";
  for (const ruleset of w.settings.rulesets) ruleset.name = `Our rules ${ruleset.id}`;
  w.settings.environments.totango.branches[0].name = "release";
  w.settings.workflowPermissions.can_approve_pull_request_reviews = false;
  w.hub.pulls[0].state = "closed";
  rmSync(w.path(".github/CODEOWNERS.example"));
  w.hub.calls.length = 0;
  const again = await w.setup("");
  expect(again).toMatchObject({ code: 0, stderr: "", stdout: expect.stringContaining("no rule is in force on main") });
  expect(writesTo(w.hub)).toEqual([]);
  expect(w.git("status", "--porcelain")).toBe("D .github/CODEOWNERS.example");
});

test("every problem is named at once, before any change", async () => {
  const w = await newCompany();
  w.hub.repository.visibility = "internal";
  Object.assign(w.settings, { scopes: "repo, gist", actions: { enabled: false } });
  w.git("config", "--unset", "user.email");
  w.git("config", "user.useConfigOnly", "true");
  w.git("config", "commit.gpgSign", "true");
  const { code, stderr } = await w.setup("--yes", { TOTANGO_APP_TOKEN: "wrong-token" });
  expect(code).toBe(1);
  for (const words of [
    "TOTANGO_APP_TOKEN",
    "your name and address",
    "signing fails",
    "is internal",
    "Actions is disabled",
    "`workflow` scope",
  ])
    expect(stderr).toContain(words);
  expect(stderr).not.toContain("wrong-token");

  Object.assign(w.hub.repository, { private: false, permissions: { admin: false } });
  const second = await w.run("setup --yes", { TOTANGO_APP_TOKEN: "" });
  expect(second.stderr).toMatch(/URL is missing.*--owner.*no Totango token.*is public.*not that of an admin/s);
  const nowhere = await folderAt(temporaryFolder()).run(`setup --yes ${w.flags}`, { GITHUB_API_URL: w.hub.url });
  expect(nowhere.stderr).toMatch(/not a clone.*does not name a repository/s);
  expectNothingChanged(w);
});

test("a dry run, and a run with no terminal and no --yes, show the steps and change nothing", async () => {
  const w = await newCompany();
  const dryRun = await w.setup("--dry-run");
  expect({ code: dryRun.code, steps: dryRun.stdout.match(/^ +to do/gm).length }).toEqual({ code: 0, steps: 9 });
  expect(await w.setup("")).toMatchObject({ code: 1, stderr: expect.stringContaining("Add --yes") });
  expectNothingChanged(w);
});

test("a token that may not make the environment is no reason to fall back", async () => {
  const w = await newCompany();
  w.hub.refuse(/^PUT \/environments/);
  const result = await w.setup("--yes --repository-secret");
  expect(result).toMatchObject({ code: 1, stderr: expect.stringContaining('"Administration"') });
  expect(w.settings.repositorySecrets.sealed).toEqual({});
});

test.each([
  ["on a free plan that accepts a limit and does not enforce it", { isFreePlan: true }],
  ["where an environment cannot be limited", { refusesLimits: true }],
])("%s, --yes alone stores no secret and pushes nothing", async (_, settings) => {
  const w = await newCompany({ withoutCopy: true });
  Object.assign(w.settings, settings);
  const refused = await w.setup();
  expect(refused).toMatchObject({ code: 1, stderr: expect.stringMatching(/can read it.*--repository-secret/s) });
  expect({ ...w.settings.repositorySecrets.sealed, ...w.secrets.sealed }).toEqual({});
  expect(git(w.bare, "for-each-ref")).toBe("");
});
