import { chmodSync, writeFileSync } from "node:fs";
import { basename, dirname } from "node:path";
import { expect, test, vi } from "vitest";
import { CLI, start, temporaryFolder } from "../../../support/process.ts";
import { scimError } from "../../../support/world.ts";
import {
  approvalRule,
  expectFirstUserMerged,
  expectNothingChanged,
  expectSetUp,
  newCompany,
  TOKEN,
} from "./company.ts";

function script(file, text) {
  writeFileSync(file, `#!/bin/sh\n${text}\n`);
  chmodSync(file, 0o755);
}

test("with the token of an App, and no optional route, it leads to a merged joiner", async () => {
  const w = await newCompany();
  w.settings.scopes = "";
  w.hub.refuse(
    /^GET \/(actions\/(permissions|workflows)|branches$|collaborators(\?|$)|rules\/|.*branch-policies)/,
    404,
  );
  const result = await w.setup();
  expect(result.code, result.all).toBe(0);
  expectSetUp(w);
  await expectFirstUserMerged(w);
});

test("with `reads: false` it tests no token, imports nobody, and says so", async () => {
  const w = await newCompany({ withoutCopy: true });
  w.write("totango.yaml", `tenant: { url: ${w.sandbox.url}, reads: false }\nstate: { branch: totango-state }\n`);
  const result = await w.setup();
  expect(result.code, result.all).toBe(0);
  expect(result.stdout).toMatch(/was not tested.*Nobody was imported, since tenant.reads is false/s);
  expect({ calls: w.calls, pulls: w.hub.pulls }).toEqual({ calls: [], pulls: [] });
  expect(w.secrets.open("TOTANGO_APP_TOKEN")).toBe(TOKEN);
});

test("the GitHub CLI's login is asked for by the API's host, and it does not get the Totango token", async () => {
  const w = await newCompany();
  const bin = temporaryFolder();
  script(`${bin}/gh`, '[ "$*$TOTANGO_APP_TOKEN" = "auth token --hostname 127.0.0.1" ] && echo hub-token');
  const result = await w.setup("--dry-run", { GITHUB_TOKEN: "", PATH: `${bin}:${w.env.PATH}` });
  expect(result.code, result.all).toBe(0);
});

test("cut short at each call in turn, it says what is left, and the next run goes on from there", async () => {
  const w = await newCompany({ withoutCopy: true });
  const cut = new Set();
  // The call is carried out, and its answer is lost. A 401 is the one failure that is not tried again after a wait.
  w.settings.onCall = (call, response) => {
    const key = call === "POST /rulesets" ? `${call} ${w.settings.rulesets.length}` : call;
    if (cut.has(key) || cut.has("POST /pulls")) return;
    cut.add(key);
    const end = response.end.bind(response);
    response.end = () => response.status(401).removeHeader("content-length") ?? end('{"message":"Cut short"}');
  };
  const refuseOnce = 'mark="refused-$(basename "$1")"; [ -e "$mark" ] && exit 0; touch "$mark"; exit 1';
  script(`${w.bare}/hooks/update`, `[ "$1" = refs/heads/totango-state ] && exit 0; ${refuseOnce}`);
  w.fault = () =>
    w.settings.rulesets.length === 3 && !cut.has("Totango") && cut.add("Totango") && { instead: scimError(403, "No") };

  const failedSteps = [];
  for (let runs = 0; runs < 60; runs++) {
    const { code, stdout } = await w.setup();
    if (code === 0) break;
    expect(code).toBe(1);
    const [, step] = /failed +(\w+).*run the same command again/s.exec(stdout) ?? [];
    if (step) failedSteps.push(step);
  }
  expectSetUp(w);
  expect(new Set(failedSteps)).toEqual(new Set(["Store", "Make", "Write", "Protect", "Let", "Import"]));
  expect([...cut].filter((call) => /^(PUT|POST)/.test(call))).toHaveLength(12);
});

test("on a free plan, with consent to a repository secret, it says what protection is lost", async () => {
  const w = await newCompany({ withoutCopy: true });
  w.settings.isFreePlan = true;
  const agreed = await w.setup("--yes --repository-secret");
  expect(agreed.code, agreed.all).toBe(0);
  expect(agreed.stderr).toMatch(
    /read that list.*can push to main.*rewrite or delete.*give rights.*The token is stored/s,
  );
  expect(agreed.stdout).toMatch(/warning +environment: on GitHub's free plan/);
  expect(agreed.stdout).not.toMatch(/ok +environment/);
  expect(w.settings.deployKeys).toEqual([]);
  expect(w.settings.repositorySecrets.open("TOTANGO_APP_TOKEN")).toBe(TOKEN);
  expect(await w.setup()).toMatchObject({ code: 0 });

  await expectFirstUserMerged(w);
  w.hub.author = w.hub.user("it-lead");
  w.hub.permissions = undefined;
  w.settings.isFreePlan = false;
  const paid = await w.setup();
  expect(paid.stdout).toMatch(/TOTANGO_APP_TOKEN is a secret of the repository.*ok +default branch/s);
  expect(w.secrets.open("TOTANGO_APP_TOKEN")).toBe(TOKEN);
  expect(w.hub.pulls).toHaveLength(1);
});

test("--solo needs no approval in either place, and an upgrade keeps that and the runner", async () => {
  const w = await newCompany();
  w.settings.organisationForbidsPulls = true;
  w.sandbox.accounts.delete("bo@example.com");
  w.byHand("it", {}, { isActive: false });
  // The second run follows the config that the first one wrote.
  const allow = w.hub.refuse(/^POST \/rulesets/, 401);
  expect(await w.setup("--yes --solo --runs-on self-hosted")).toMatchObject({ code: 1 });
  allow();
  const result = await w.setup();
  expect(result.code, result.all).toBe(0);
  expect(result.all).toMatch(/nobody to import.*forms and HR's list cannot open pull requests/s);
  expect(w.pushedConfig().safety.requireApproval).toBe(false);
  expect(approvalRule(w.settings)).toMatchObject({
    required_approving_review_count: 0,
    require_last_push_approval: false,
    require_code_owner_review: false,
  });
  await w.run("init --upgrade");
  expect(w.git("status", "--porcelain")).toBe("");
  expect(w.read(".github/workflows/totango-plan.yml")).toContain("runs-on: self-hosted\n");
});

test("it builds on a README, a config, a ruleset and an open environment that people made, and commits nothing else", async () => {
  const w = await newCompany({ withoutCopy: true });
  w.write("README.md", "Ours\n");
  w.write("notes.md", "");
  w.git("switch", "--create", "draft");
  w.git("add", "README.md");
  w.git("commit", "--message", "Start");
  w.git("add", "notes.md");
  w.write(
    "totango.yaml",
    `# Ours\ntenant: { url: ${w.sandbox.url} }\nstate: { branch: record }\nalerts: { assignees: [colleague] }\n`,
  );
  const protection_rules = [{ type: "wait_timer", wait_timer: 5 }];
  w.settings.environments.totango.details = { deployment_branch_policy: null, protection_rules };
  w.secrets.sealed.TOTANGO_APP_TOKEN = "theirs";
  const conditions = { ref_name: { include: ["~DEFAULT_BRANCH"], exclude: [] } };
  w.settings.rulesets.push({ id: 1, name: "Ours", enforcement: "active", conditions, rules: [{ type: "deletion" }] });
  expect((await w.setup()).stderr).toMatch(/not on main.*not committed: notes.md.*origin lacks: \w+ Start/s);

  w.git("branch", "--move", "main");
  w.git("reset");
  w.git("push", "origin", "main");
  const result = await w.setup();
  expect(result.code, result.all).toBe(0);
  expect(w.pushedConfig()).toMatchObject({
    alerts: { assignees: ["colleague"] },
    safety: { protected: ["it@example.com"] },
  });
  expect(w.read("totango.yaml")).toMatch(/^# Ours/);
  expect(w.read("README.md")).toBe("Ours\n");
  expect(w.git("status", "--porcelain")).toBe("?? notes.md");
  expect(w.settings.environments.totango.details).toMatchObject({
    protection_rules,
    deployment_branch_policy: { custom_branch_policies: true },
  });
  expect(w.secrets.sealed.TOTANGO_APP_TOKEN).toBe("theirs");
  expect(w.settings.rulesets).toHaveLength(4);
  expect(await w.setup("--yes --solo")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("a flag cannot change"),
  });
});

async function onTerminal(w, line, cwd = w.dir) {
  const env = { ...w.env, CLI, TERM: "xterm", TZ: "UTC", TOTANGO_APP_TOKEN: "" };
  const run = start("script", ["-qec", `node "$CLI" ${line}`, "/dev/null"], { cwd, env });
  async function answer(question, text) {
    await vi.waitFor(() => expect(run.output.stdout).toContain(question), 60_000);
    run.child.stdin.write(`${text}\n`);
  }
  return { run, answer };
}

test("on a terminal it asks for the token without echo, offers solo to one writer, and asks about the fallback", async () => {
  const w = await newCompany();
  w.hub.user("colleague", { permission: "read" });
  w.settings.isFreePlan = true;
  const { run, answer } = await onTerminal(w, `setup ${basename(w.dir)} --timezone UTC`, dirname(w.dir));
  await answer("SCIM base URL", w.sandbox.url);
  await answer("token's owner", "it@example.com");
  await answer("not shown", TOKEN);
  await answer("or solo", "solo");
  await answer("accept that", "yes");
  const { code, stdout } = await run;
  expect(code, stdout).toBe(0);
  expect(stdout).not.toContain(TOKEN);
  expect(stdout).toContain(`${basename(w.dir)}/totango-gitops doctor --probe`);
  expect(w.pushedConfig().safety.requireApproval).toBe(false);
  expect(w.settings.repositorySecrets.open("TOTANGO_APP_TOKEN")).toBe(TOKEN);

  // The token was typed, so the shell in which the offered command is pasted does not have it.
  const probe = await onTerminal(w, "doctor --probe totango-probe@example.com");
  await probe.answer("not shown", TOKEN);
  await probe.answer("Make this account?", "no");
  expect((await probe.run).stdout).not.toContain(TOKEN);
});

test.each([
  [/^GET \/actions\/permissions$/, "Administration"],
  [/^GET \/branches$/, "Contents"],
  [/^GET \/keys$/, "Administration"],
  [/^GET \/environments\/totango\/secrets/, "Environments"],
])("a token that is refused %s is told the permission, before any change", async (call, permission) => {
  const w = await newCompany({ withoutCopy: true });
  w.hub.refuse(call);
  expect(await w.setup()).toMatchObject({ code: 1, stderr: expect.stringContaining(`"${permission}"`) });
  expectNothingChanged(w);
});
