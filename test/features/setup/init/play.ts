// Plays a workflow as GitHub would: a clean checkout, the action that its step names, and only the permissions it grants.
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { parse } from "yaml";
import { SANDBOX_LOGIN } from "../../../../src/core/sandbox/gate.ts";
import { example, flow, runner } from "../../../support/github.ts";
import { BARE_ENV, git, ROOT, start, temporaryFolder } from "../../../support/process.ts";
import { folderAt } from "../../../support/world.ts";

const CONTEXT = { "github.token": "hub-token", "secrets.TOTANGO_APP_TOKEN": SANDBOX_LOGIN.appToken };

const readYaml = (path) => parse(readFileSync(path, "utf8"));
const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object ?? {}).map(([key, value]) => [key, change(value)]));
const evaluated = (values, context) =>
  mapValues(values, (value) => String(value).replace(/\$\{\{ (.*?) \}\}/g, (_, name) => context[name] ?? ""));

/** An action elsewhere stands for this project's root action, as it is built already. */
function startAction(step, workspace, env, context) {
  const folder = step.uses.startsWith("./") ? join(workspace, step.uses) : ROOT;
  const { inputs, runs } = readYaml(join(folder, "action.yml"));
  const given = Object.entries(evaluated({ ...mapValues(inputs, (input) => input.default), ...step.with }, context));
  const renamed = (nameOf) => Object.fromEntries(given.map(([name, value]) => [nameOf(name), value]));
  if (runs.using === "node24") {
    const own = renamed((name) => `INPUT_${name.toUpperCase()}`);
    return start(process.execPath, [join(folder, runs.main)], { cwd: workspace, env: { ...env, ...own } });
  }
  const last = runs.steps.at(-1);
  const own = {
    ...evaluated(
      last.env,
      renamed((name) => `inputs.${name}`),
    ),
    GITHUB_ACTION_PATH: folder,
  };
  // From a file, as the runner does it: with -c, bash would exec the last command by itself.
  const scripts = folderAt(temporaryFolder());
  scripts.write("step.sh", last.run);
  return start("bash", ["--noprofile", "--norc", "-eo", "pipefail", scripts.path("step.sh")], {
    cwd: workspace,
    env: { ...env, ...own },
  });
}

export function publicHalfOf(privateKey) {
  const file = join(temporaryFolder(), "key");
  writeFileSync(file, privateKey, { mode: 0o600 });
  return execFileSync("ssh-keygen", ["-y", "-f", file], { encoding: "utf8" }).trim();
}

/** The secrets that GitHub gives a job: those of its environment, and the repository's. */
function secretsOf({ environment }, settings) {
  const stores = [settings.repositorySecrets, settings.environments[environment?.name ?? environment]?.secrets];
  const opened = stores.flatMap((store) =>
    Object.keys(store?.sealed ?? {}).map((name) => [`secrets.${name}`, store.open(name)]),
  );
  return Object.fromEntries(opened);
}

/** With a key that GitHub knows, checkout leaves an SSH address as origin. Here `ssh` runs git's command on `bare`. */
function useDeployKey(dir, bare, privateKey, settings) {
  if (!privateKey || !settings.deployKeys.some(({ key }) => key === publicHalfOf(privateKey))) return;
  const ssh = join(temporaryFolder(), "ssh");
  writeFileSync(ssh, `#!/bin/sh\nfor last; do :; done\nPUSHER=DeployKey exec "\${last%% *}" "${bare}"\n`, {
    mode: 0o755,
  });
  git(dir, "remote", "set-url", "origin", "git@github.example.com:example/people.git");
  git(dir, "config", "core.sshCommand", ssh);
  git(dir, "config", "ssh.variant", "ssh");
}

/** With the `settings` that setup made, a job gets only the secrets that are stored there. */
export function player(w, hub, settings?) {
  return function play(name, event, payload = {}, ref = "main") {
    const { dir } = w.checkout(ref);
    const workflow = readYaml(join(dir, `.github/workflows/totango-${name}.yml`));
    expect(Object.keys(workflow.on)).toContain(event);
    const { steps, permissions } = workflow.jobs[name];
    const context = settings ? secretsOf(workflow.jobs[name], settings) : CONTEXT;
    useDeployKey(dir, w.bare, evaluated(steps[0].with, context)["ssh-key"], settings);
    hub.permissions = permissions;
    w.refuse(permissions.contents === "write" ? "" : "exit 1");
    const step = steps.find((each) => each.with?.command);
    const job = runner(hub, dir, event, payload, { GITHUB_TOKEN: undefined });
    const typed = Object.entries(payload.inputs ?? {}).map(([input, value]) => [`inputs.${input}`, value]);
    const env = { ...BARE_ENV, ...job.env, ...evaluated(step.env, context) };
    const run = startAction(step, dir, env, { ...CONTEXT, ...Object.fromEntries(typed) });
    return Object.assign(
      run.then((result) => ({ ...result, ...job.written() })),
      { child: run.child },
    );
  };
}

/** From the first push to a drift issue, with no run failing before there is drift. */
export async function playTheLoop(w, hub, play) {
  async function passes(...job) {
    const result = await play(...job);
    expect(result.code, result.all).toBe(0);
    expect(result.all).not.toMatch(/not accessible|::error/);
    return result;
  }
  w.push("Set up totango-gitops");
  await passes("apply", "push", example("push"));
  await passes("drift", "schedule");

  const { propose, merge } = flow(w, hub);
  const { payload, result } = propose(1, () => w.user("ana", { title: "Lead" }));
  expect((await passes("plan", "pull_request", payload, result)).outputs).toMatchObject({ create: "1" });
  expect(w.live("ana")).toBeUndefined();
  expect(hub.commentsOn(1)[0].body).toContain("ana@example.com");

  merge(1);
  expect((await passes("apply", "push", example("push"))).outputs).toMatchObject({ create: "1", failed: "0" });
  expect(w.live("ana")).toMatchObject({ isActive: true });
  expect(hub.commentsOn(1)).toHaveLength(2);
  expect(Object.keys(w.branchState().users)).toEqual(["ana@example.com"]);

  await passes("drift", "schedule");
  w.byHand("ana", {}, { isAdmin: true });
  expect(await play("drift", "schedule")).toMatchObject({ code: 2, outputs: { drift: "1" } });
  expect(hub.issues).toMatchObject([{ state: "open", body: expect.stringContaining("ana@example.com") }]);
}
