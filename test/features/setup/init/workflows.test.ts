import { readdirSync, readFileSync } from "node:fs";
import { validate } from "@actions/languageservice";
import { expect, test } from "vitest";
import { TextDocument } from "vscode-languageserver-textdocument";
import { parse } from "yaml";
import { argumentsOfAction } from "../../../../src/cli/action-inputs.ts";
import { git, ROOT, temporaryFolder } from "../../../support/process.ts";
import { folderAt } from "../../../support/world.ts";

let checked = 0;

/** The service caches by URI, and calls some errors warnings, so each text gets a new URI and everything counts. */
async function diagnose(path, text) {
  const diagnostics = await validate(TextDocument.create(`file:///repository${++checked}/${path}`, "yaml", 1, text));
  return diagnostics.map(({ message }) => message);
}

const filesIn = (root) => readdirSync(`${root}/.github/workflows`).map((name) => `.github/workflows/${name}`);

async function expectValid(root, path) {
  const text = readFileSync(`${root}/${path}`, "utf8");
  expect(await diagnose(path, text), path).toEqual([]);
  const { jobs = {}, runs, permissions } = parse(text);
  if (!runs) expect(Object.values(permissions)).not.toContain("write");
  for (const job of Object.values(jobs)) expect(job["timeout-minutes"], path).toBeGreaterThan(0);
  for (const step of runs?.steps ?? Object.values(jobs).flatMap(({ steps }) => steps)) {
    // The language service does not look for this.
    expect(step.run ?? "", path).not.toContain("${{");
    expect(step.uses ?? "./", path).toMatch(/^\.\/|@[0-9a-f]{40}$/);
  }
}

test.each([...filesIn(ROOT), "action.yml"])("%s passes GitHub's language service, and is pinned", (path) =>
  expectValid(ROOT, path),
);

test("the service does notice a fault in each kind of file", async () => {
  const broken = (path, from, to) => diagnose(path, readFileSync(`${ROOT}/${path}`, "utf8").replace(from, to));
  expect(await broken(".github/workflows/totango-plan.yml", "runs-on", "runs-in")).not.toEqual([]);
  expect(await broken("action.yml", "shell: bash", "shel: bash")).not.toEqual([]);
});

const PINNED = `example/totango-gitops@${"a".repeat(40)}`;

test.each([
  ["init", "./.github/totango-gitops"],
  [`init --action ${PINNED}`, PINNED],
])("%s writes this repository's workflows, with the action named", async (line, action) => {
  const w = folderAt(temporaryFolder());
  await w.run(line);
  expect(filesIn(w.dir)).toEqual(filesIn(ROOT).filter((path) => path.includes("/totango-")));
  for (const path of filesIn(w.dir)) {
    await expectValid(w.dir, path);
    const template = readFileSync(`${ROOT}/${path}`, "utf8");
    expect(w.read(path)).toBe(template.replaceAll("uses: ./\n", `uses: ${action}\n`));
  }
  expect(w.has(".github/totango-gitops")).toBe(action !== PINNED);
});

test("--runs-on and the time zone reach every job and every schedule", async () => {
  const w = folderAt(temporaryFolder());
  await w.run("init --runs-on self-hosted,linux --timezone Asia/Tokyo");
  const workflows = filesIn(w.dir).map((path) => parse(w.read(path)));
  const runners = workflows.flatMap(({ jobs }) => Object.values(jobs).map((job) => job["runs-on"].join(" and ")));
  const zones = workflows.flatMap(({ on }) => on.schedule ?? []).map(({ timezone }) => timezone);
  expect(new Set(runners)).toEqual(new Set(["self-hosted and linux"]));
  expect(new Set(zones)).toEqual(new Set(["Asia/Tokyo"]));
});

test("the action that init writes has the root action's inputs and outputs, and is marked as generated", async () => {
  const w = folderAt(temporaryFolder());
  await w.run("init");
  const path = ".github/totango-gitops/action.yml";
  expect(await diagnose(path, w.read(path))).toEqual([]);
  const written = parse(w.read(path));
  const root = parse(readFileSync(`${ROOT}/action.yml`, "utf8"));
  expect(written).toMatchObject({ inputs: root.inputs, runs: { using: "node24" } });
  expect(Object.keys(written.outputs)).toEqual(Object.keys(root.outputs));
  git(w.dir, "init");
  expect(git(w.dir, "check-attr", "linguist-generated", `.github/totango-gitops/${written.runs.main}`)).toMatch(
    /true$/,
  );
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
  const secrets = read(".github/workflows/totango-apply.yml").match(/(?<=secrets\.)\w+/g);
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
