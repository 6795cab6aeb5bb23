import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { argumentsOfAction } from "../../../../src/cli/action-inputs.ts";
import { ROOT, temporaryFolder } from "../../../support/process.ts";
import { folderAt } from "../../../support/world.ts";
import { filesIn } from "./folder.ts";

test("--runs-on and the time zone reach every job and every schedule", async () => {
  const w = folderAt(temporaryFolder());
  await w.run("init --runs-on self-hosted,linux --timezone Asia/Tokyo");
  const workflows = filesIn(w.dir).map((path) => parse(w.read(path)));
  const runners = workflows.flatMap(({ jobs }) => Object.values(jobs).map((job) => job["runs-on"].join(" and ")));
  const zones = workflows.flatMap(({ on }) => on.schedule ?? []).map(({ timezone }) => timezone);
  expect(new Set(runners)).toEqual(new Set(["self-hosted and linux"]));
  expect(new Set(zones)).toEqual(new Set(["Asia/Tokyo"]));
});

test("every input of the root action reaches the command line or the token", () => {
  const { inputs, runs } = parse(readFileSync(`${ROOT}/action.yml`, "utf8"));
  const given = (expression) => /inputs\.(\S+)/.exec(expression)[1];
  const sample = (name) => (inputs[name].default === "false" ? "true" : name);
  const env = Object.fromEntries(
    Object.entries(runs.steps.at(-1).env).map(([name, value]) => [name, sample(given(value))]),
  );
  const args = argumentsOfAction(env);
  const variables = Object.entries(env).flatMap(([name, value]) => (name.startsWith("INPUT_") ? [] : value));
  const received = [...args, ...variables].join(" ");
  expect(Object.keys(inputs).filter((name) => !received.includes(name))).toEqual([]);
});

test("the root action keeps the secrets from every step but the last", () => {
  const read = (path) => readFileSync(`${ROOT}/${path}`, "utf8");
  const secrets = filesIn(ROOT).flatMap((path) => read(path).match(/(?<=^ +)[A-Z_]+(?=: \$\{\{ secrets)/gm) ?? []);
  expect(secrets).toContain("TOTANGO_APP_TOKEN");
  for (const { env = {}, run = "" } of parse(read("action.yml")).runs.steps.slice(0, -1)) {
    const unset =
      run
        .match(/^unset .*/gm)
        ?.join(" ")
        .split(" ") ?? [];
    expect(secrets.filter((name) => env[name] !== "" && !unset.includes(name))).toEqual([]);
  }
});

test("the plan workflow is given no secret, and an apply is never cancelled", () => {
  const text = (name) => readFileSync(`${ROOT}/.github/workflows/totango-${name}.yml`, "utf8");
  expect(text("plan")).not.toMatch(/secrets|environment|pull_request_target/);
  expect(parse(text("apply"))).toMatchObject({
    concurrency: { "cancel-in-progress": false },
    jobs: { apply: { environment: "totango" } },
  });
});

test("a drift job uses the environment without recording a deployment", () => {
  const { jobs } = parse(readFileSync(`${ROOT}/.github/workflows/totango-drift.yml`, "utf8"));
  expect(jobs.drift.environment).toEqual({ name: "totango", deployment: false });
});

test("an address or a reason that looks like a flag stays text", () => {
  const env = { INPUT_COMMAND: "offboard", INPUT_EMAIL: " --config=x ", INPUT_REASON: "--sandbox" };
  expect(argumentsOfAction(env)).toEqual(["github", "offboard", "--reason=--sandbox", "--", "--config=x"]);
});

test("no run of the urgent offboarding can replace another, and it reaches the state as the apply does", () => {
  const [offboard, apply] = ["offboard", "apply"].map((name) =>
    parse(readFileSync(`${ROOT}/.github/workflows/totango-${name}.yml`, "utf8")),
  );
  expect(offboard.concurrency ?? offboard.jobs.offboard.concurrency).toBeUndefined();
  expect(offboard.jobs.offboard.environment).toBe(apply.jobs.apply.environment);
  expect(offboard.jobs.offboard.steps.slice(0, -1)).toEqual(apply.jobs.apply.steps.slice(0, -1));
});
