import { readFileSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { example, runner, startGitHub } from "../support/github.ts";
import { repository } from "../support/origin.ts";
import { signal, start } from "../support/process.ts";
import { isWrite } from "../support/world.ts";
import { freshCopy, NPM_ENV } from "./copy.ts";

test("the action's shell steps build it, apply, set its outputs, and pass a cancellation on", async () => {
  const action = freshCopy();
  const w = await repository({ users: { ana: {} } });
  const hub = await startGitHub();
  const { inputs, outputs, runs } = parse(readFileSync(`${action}/action.yml`, "utf8"));
  const [build, run] = runs.steps.filter((step) => step.run);
  const given = { command: "apply", config: "totango.yaml", "github-token": "hub-token" };

  function runStep(step, base) {
    const { dir } = w.checkout();
    const job = runner(hub, dir, "push", example("push"), { GITHUB_TOKEN: "" });
    const input = (expression) => /inputs\.(\S+)/.exec(expression)[1];
    const own = Object.entries(step.env ?? {}).map(([name, value]) => [
      name,
      given[input(value)] ?? inputs[input(value)].default,
    ]);
    // From a file, as the runner does it: with -c, bash would exec the last command by itself.
    writeFileSync(`${action}/step.sh`, step.run);
    const env = { ...base, ...job.env, ...Object.fromEntries(own), GITHUB_ACTION_PATH: action };
    return {
      job,
      ended: start("bash", ["--noprofile", "--norc", "-eo", "pipefail", `${action}/step.sh`], { cwd: dir, env }),
    };
  }

  expect(await runStep(build, { ...NPM_ENV, NODE_ENV: "production" }).ended).toMatchObject({ code: 0 });
  const first = runStep(run, w.env);
  expect(await first.ended).toMatchObject({ code: 0 });
  expect(first.job.written().outputs).toMatchObject({ create: "1", changes: "1" });
  expect(Object.keys(outputs)).toEqual([...Object.keys(first.job.written().outputs), "drift"]);

  w.user("bo");
  w.push();
  const reached = signal();
  w.fault = (call) => isWrite(call) && (reached.give() ?? { instead: "hang" });
  const { ended } = runStep(run, w.env);
  await reached;
  ended.child.kill("SIGINT");
  expect(await ended).toMatchObject({ code: 1, stderr: expect.stringContaining("interrupted by SIGINT") });
});
