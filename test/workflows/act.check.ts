// The workflows that `init` writes, played by act against the stand-ins for GitHub and Totango.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { SANDBOX_LOGIN } from "../../src/core/sandbox/gate.ts";
import { example, flow, runner, startGitHub } from "../support/github.ts";
import { repository } from "../support/origin.ts";
import { BARE_ENV, ROOT, start, temporaryFolder } from "../support/process.ts";
import { toolsFolder } from "./tools.ts";

/** act opens a socket to an outside address as it starts. This also lists interfaces that are down. */
function refuseUnlessIsolated() {
  const interfaces = readFileSync("/proc/net/dev", "utf8").match(/\S+(?=:)/g);
  expect(interfaces, "the network interfaces; start this check with .ci/workflows").toEqual(["lo"]);
}

const repeated = (flag, values) => Object.entries(values).flatMap(([name, value]) => [flag, `${name}=${value}`]);

/** Plays a workflow on this machine, with Node 24, and with only the permissions that it grants. */
async function play({ w, hub, secrets }, name, event, payload, ref = "refs/heads/main") {
  const { dir, read } = w.checkout(ref);
  const file = `.github/workflows/totango-${name}.yml`;
  const { steps, permissions } = parse(read(file)).jobs[name];
  hub.permissions = permissions;
  w.refuse(permissions.contents === "write" ? "" : "exit 1");

  const { GITHUB_EVENT_PATH, GITHUB_REPOSITORY, GITHUB_RUN_ID } = runner(hub, dir, event, { ...payload, ref }).env;
  const variables = { GITHUB_REPOSITORY, GITHUB_RUN_ID, GITHUB_REF: ref, GITHUB_API_URL: hub.url };
  const args = [
    ...[event, "--workflows", file, "--eventpath", GITHUB_EVENT_PATH, "--platform", "ubuntu-latest=-self-hosted"],
    ...["--no-cache-server", "--artifact-server-addr", "127.0.0.1", "--container-daemon-socket", "-"],
    ...["--no-skip-checkout", "--local-repository", `${steps[0].uses}=${join(ROOT, "test/workflows/checkout")}`],
    ...repeated("--env", { ...variables, ORIGIN_URL: `file://${w.bare}` }),
    ...repeated("--secret", { GITHUB_TOKEN: "hub-token", TOTANGO_APP_TOKEN: SANDBOX_LOGIN.appToken, ...secrets }),
  ];
  const PATH = `${toolsFolder()}:${BARE_ENV.PATH}`;
  const env = { ...BARE_ENV, PATH, HOME: temporaryFolder(), ACT_DISABLE_VERSION_CHECK: "1" };
  refuseUnlessIsolated();
  return start(join(toolsFolder(), "act"), args, { cwd: dir, env });
}

test("a pull request shows its plan, its merge applies it, and the nightly run catches up or fails", async () => {
  const config = { timezone: "Europe/Paris", safety: { requireApproval: true } };
  const w = await repository({ config });
  const hub = await startGitHub();
  const { propose, review, merge } = flow(w, hub);
  const secrets = {};
  async function exits(code, ...job) {
    const run = await play({ w, hub, secrets }, ...job);
    expect(run.code, run.all).toBe(code);
    return run;
  }
  const init = await w.spawn("init");
  expect(init.code, init.all).toBe(0);
  w.push("Set up totango-gitops");

  const { payload } = propose(1, () => {
    w.user("ana");
    w.user("bo");
  });
  await exits(0, "plan", "pull_request", payload, "refs/pull/1/merge");
  expect(hub.commentsOn(1)).toMatchObject([{ body: expect.stringContaining("ana@example.com") }]);
  expect(w.calls).toEqual([]);

  review(1, "rita");
  merge(1);
  await exits(0, "apply", "push", example("push"));
  expect(w.live("ana").isActive).toBe(true);
  expect(hub.commentsOn(1)).toHaveLength(2);

  // Neither of these starts a run: a leaver's merge, and a joiner whom nobody approved.
  propose(2, () => w.remove("bo"));
  merge(2);
  secrets.TOTANGO_STATE_KEY = "revoked";
  expect((await exits(0, "apply", "schedule", {})).all).toContain("Permission denied (publickey)");
  expect(w.live("bo").isActive).toBe(false);

  w.user("cy");
  w.push();
  expect((await exits(1, "apply", "schedule", {})).all).toContain("cy@example.com");
  expect(w.live("cy")).toBeUndefined();
});
