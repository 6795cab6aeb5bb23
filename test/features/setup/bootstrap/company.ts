// A company on the day that it starts: a tenant with people in it, and a clone of an empty repository.
import { readdirSync } from "node:fs";
import { expect } from "vitest";
import { parse } from "yaml";
import { SANDBOX_LOGIN } from "../../../../src/core/sandbox/gate.ts";
import { example, flow } from "../../../support/github.ts";
import { checkOut, logPushes } from "../../../support/origin.ts";
import { git, temporaryFolder } from "../../../support/process.ts";
import { folderAt, isWrite, openTenant } from "../../../support/world.ts";
import { player, publicHalfOf } from "../init/play.ts";
import { startGitHubWithSettings } from "./settings.ts";

export const TOKEN = SANDBOX_LOGIN.appToken;

/** Most of a run's time goes on the files of the tool's copy. `withoutCopy` spares them where they do not matter. */
export async function newCompany({ withoutCopy = false } = {}) {
  const tenant = await openTenant();
  tenant.byHand("it", {}, { isAdmin: true });
  tenant.byHand("bo", { title: "CSM" });
  const { hub, settings } = await startGitHubWithSettings();
  const bare = temporaryFolder();
  const clone = folderAt(temporaryFolder());
  git(bare, "init", "--bare", "--initial-branch=main");
  git(clone.dir, "clone", `file://${bare}`, ".");
  git(clone.dir, "config", "user.name", "IT Lead");
  git(clone.dir, "config", "user.email", "it@example.com");
  git(clone.dir, "config", "remote.origin.receivepack", "PUSHER=RepositoryRole5 git-receive-pack");
  for (const repository of [bare, clone.dir]) git(repository, "config", "core.compression", "0");
  logPushes(bare);
  hub.origin = bare;
  Object.assign(clone.env, { GITHUB_TOKEN: "hub-token", GITHUB_API_URL: hub.url, GITHUB_REPOSITORY: "example/people" });
  const action = withoutCopy ? " --action example/totango-gitops@v1" : "";
  const flags = `--url ${tenant.sandbox.url} --owner it@example.com --timezone Europe/Paris${action}`;
  return Object.assign(tenant, clone, {
    hub,
    settings,
    secrets: settings.environments.totango.secrets,
    bare,
    flags,
    git: (...args) => git(clone.dir, ...args),
    setup: (more = "--yes", env = {}) => clone.run(`setup ${flags} ${more}`.trim(), env),
    checkout: (ref) => folderAt(checkOut(bare, ref)),
    refuse() {},
    pushedConfig: () => parse(git(bare, "show", "main:totango.yaml")),
  });
}

export const approvalRule = ({ rulesets }) => rulesets[0].rules.find(({ type }) => type === "pull_request").parameters;

export function expectNothingChanged(w) {
  expect({
    files: readdirSync(w.dir),
    branches: git(w.bare, "for-each-ref"),
    writes: w.hub.calls.filter((call) => !call.startsWith("GET")),
  }).toEqual({ files: [".git"], branches: "", writes: [] });
}

export const limitOf = ({ details, branches }) => ({ ...details?.deployment_branch_policy, branches });
export const ONLY_MAIN = {
  protected_branches: false,
  custom_branch_policies: true,
  branches: [{ name: "main", type: "branch" }],
};

/** Everything is there, and there once. */
export function expectSetUp(w, label = "") {
  const { settings, hub, bare } = w;
  const found = {
    limits: ["totango", "totango-import"].map((name) => limitOf(settings.environments[name])),
    secret: w.secrets.open("TOTANGO_APP_TOKEN"),
    deployKeys: settings.deployKeys.map(({ title, key, read_only }) => ({ title, key, read_only })),
    repositorySecrets: settings.repositorySecrets.sealed,
    rulesets: settings.rulesets.map(({ name, enforcement }) => `${name} is ${enforcement}`),
    workflowPermissions: settings.workflowPermissions,
    commits: git(bare, "log", "--format=%s", "totango-setup").split("\n"),
    proposed: git(bare, "diff", "--name-status", "--no-renames", "main", "totango-setup").split("\n"),
    pulls: hub.pulls.map(({ head, base }) => `${head.ref} into ${base.ref}`),
    status: w.git("status", "--porcelain", "--branch"),
    workTrees: w.git("worktree", "list").split("\n").length,
    writesToTotango: w.calls.filter(isWrite),
  };
  expect(found, label).toEqual({
    limits: [ONLY_MAIN, ONLY_MAIN],
    secret: TOKEN,
    deployKeys: [
      { title: "TOTANGO_STATE_KEY", key: publicHalfOf(w.secrets.open("TOTANGO_STATE_KEY")), read_only: false },
    ],
    repositorySecrets: {},
    rulesets: ["default branch", "state branch", "state writers"].map((name) => `Totango: ${name} is active`),
    workflowPermissions: { default_workflow_permissions: "read", can_approve_pull_request_reviews: true },
    commits: ["Add the people who are in Totango", "Set up totango-gitops"],
    proposed: ["A\tusers/bo.yaml", "D\tusers/example.yaml", "A\tusers/it.yaml"],
    pulls: ["totango-setup into main"],
    status: "## main...origin/main",
    workTrees: 1,
    writesToTotango: [],
  });
}

/** Adds a joiner to setup's pull request, and takes that through the workflows that setup pushed. */
export async function expectFirstUserMerged(w) {
  const { number } = w.hub.pulls[0];
  const { check, propose, review, merge } = flow(w, w.hub);
  const play = player(w, w.hub, w.settings);
  w.hub.author = w.hub.user("github-actions[bot]");
  const imported = check(number);
  const firstPlan = await play("plan", "pull_request", imported.payload, imported.result);
  expect(firstPlan, firstPlan.all).toMatchObject({ code: 0, outputs: { changes: "0" } });

  propose(number, () => w.user("ana"));
  review(number, "colleague");
  merge(number);
  const applied = await play("apply", "push", example("push"));
  expect(applied, applied.all).toMatchObject({ code: 0, outputs: { create: "1", deactivate: "0" } });
  expect(w.live("ana")).toMatchObject({ isActive: true });
}
