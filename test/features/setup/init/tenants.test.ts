import { expect, test } from "vitest";
import { parse } from "yaml";
import { APPLY, fresh, PLAN } from "./released.ts";

const ACTION = "--action example/totango-gitops@v1";
const inFolder = (name) => `.github/workflows/${name}.yml`;

/** Whatever two workflows must not have in common. */
function namesIn(text) {
  const { name, concurrency, jobs } = parse(text);
  const environments = Object.values(jobs).map(({ environment }) => environment?.name ?? environment);
  const secrets = text.match(/(?<=secrets\.)(?!TOTANGO_ALERT_WEBHOOK)\w+/g) ?? [];
  return [name, concurrency?.group, ...Object.keys(jobs), ...environments, ...secrets].filter(Boolean);
}

test("a second tenant shares no name, secret or people with the first, and an upgrade keeps both up to date", async () => {
  const w = await fresh(ACTION);
  const first = w.contents(".github/workflows");
  expect(await w.run("init --config eu.yaml --timezone Europe/Paris")).toMatchObject({ code: 0, stderr: "" });
  const all = w.contents(".github/workflows");
  const added = Object.keys(all).filter((file) => !(file in first));
  expect(all).toMatchObject(first);
  expect(added).toHaveLength(Object.keys(first).length - 1);
  const taken = Object.values(first).flatMap(namesIn);
  expect(added.flatMap((file) => namesIn(all[file])).filter((name) => taken.includes(name))).toEqual([]);
  expect(added.filter((file) => !all[file].includes("config: eu.yaml"))).toEqual([]);
  expect(parse(w.read("eu.yaml"))).toMatchObject({ users: "users-eu", state: { file: "eu.state.json" } });
  expect((await w.run("validate --config eu.yaml")).code).toBe(0);
  expect((await w.run(`init --upgrade ${ACTION}`)).stdout).toContain("Nothing was changed");

  w.edit("eu.yaml", "Europe/Paris", "Europe/Lisbon");
  expect((await w.run("init --upgrade --action example/totango-gitops@v2")).all).not.toMatch(/edited|still runs/);
  expect(w.read(inFolder("totango-apply-eu"))).toContain("timezone: Europe/Lisbon");
  expect(w.read(APPLY)).not.toContain("Lisbon");
});

test("workflows that were copied by hand are kept, and not added again; a config that is only planned gets none", async () => {
  const w = await fresh(ACTION);
  const copy = (from, name, config) =>
    w.write(inFolder(name), w.read(from).replace(/^( +)command: .*/m, `$&\n$1config: ${config}`));
  for (const file of ["eu.yaml", "staging.yaml"]) w.write(file, "state: { branch: totango-state }\n");
  copy(APPLY, "europe", "eu.yaml");
  copy(PLAN, "europe-check", "eu.yaml");
  w.edit(inFolder("europe-check"), "  plan:", "  check-europe:");
  copy(PLAN, "staging", "staging.yaml");

  expect((await w.run(`init --upgrade ${ACTION}`)).stdout).toMatch(/kept +\S+europe.yml.*\+ +environment: totango-eu/s);
  const has = (name) => w.has(inFolder(`totango-${name}`));
  expect(["apply-eu", "plan-eu", "drift-eu", "apply-staging"].filter(has)).toEqual(["drift-eu"]);
  expect(w.read(".github/rulesets/totango-default-branch-eu.json")).toContain('"context": "check-europe"');
  expect((await w.run("doctor --config eu.yaml")).stdout).toMatch(/failed .*europe.yml gets the same Totango token/);
});

test("doctor tells a config with no workflow how to get its own, and advises deleting nothing", async () => {
  const w = await fresh(ACTION);
  w.write("eu.yaml", "users: users\n");
  const { checks } = await w.json("doctor --config eu.yaml");
  expect(checks.filter(({ name }) => name === "workflow")).toMatchObject([
    { status: "failed", remedy: expect.stringMatching(/^(?!.*delete).*init --upgrade --config eu.yaml/) },
  ]);
  await w.run(`init --upgrade --config eu.yaml ${ACTION}`);
  expect(w.has(inFolder("totango-apply-eu"))).toBe(true);
});

test.each(["eu/totango.yaml", "import.yaml", "欧.yaml"])("%s is refused, since its name would clash", async (file) => {
  const w = await fresh(ACTION);
  await w.run("init --config eu.yaml");
  expect(await w.run(`init --config ${file}`)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("another name"),
  });
  expect(w.has(file)).toBe(false);
});
