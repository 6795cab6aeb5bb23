import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { ROOT } from "../support/process.ts";
import { generated, INIT_FLAGS, plantInjection, runTool, workflowsIn } from "./tools.ts";

/** The jobs that use these must not name the environment, which would give them Totango's credentials too. */
const REPOSITORY_SECRETS = ["TOTANGO_ALERT_WEBHOOK"];

/** The findings that are allowed in a totango workflow, each with its condition on the workflow's jobs. */
const ALLOWED = {
  // The checkout keeps its credentials, which git needs for the state branch. They must not leave in an artifact.
  artipacked: (jobs) =>
    jobs
      .flatMap((job) => job.steps)
      .filter(({ uses }) => uses?.startsWith("actions/upload-artifact"))
      .every((step) => /^totango-[\w-]+$/.test(step.with.path)),
  "secrets-outside-env": (jobs) =>
    jobs
      .filter((job) => !job.environment)
      .flatMap((job) => JSON.stringify(job).match(/(?<=\bsecrets\.)\w+/g) ?? [])
      .every((name) => REPOSITORY_SECRETS.includes(name)),
};

function isAllowed(dir, { audit, file }) {
  if (!ALLOWED[audit] || !file.includes("/totango-")) return false;
  return ALLOWED[audit](Object.values(parse(readFileSync(join(dir, file), "utf8")).jobs));
}

async function findingsIn(dir, ...others) {
  const flags = ["--offline", "--strict-collection", "--no-exit-codes", "--format=json-v1"];
  const { code, stdout, stderr } = await runTool("zizmor", [...flags, ...workflowsIn(dir), ...others], dir);
  expect(code, stderr).toBe(0);
  const findings = JSON.parse(stdout).map(({ ident, locations: [{ symbolic, concrete }] }) => ({
    audit: ident,
    file: symbolic.key.Local.given_path,
    line: concrete.location.start_point.row + 1,
  }));
  return findings.filter((finding) => !isAllowed(dir, finding));
}

test("the project's own workflows, action and Dependabot settings pass", async () => {
  expect(await findingsIn(ROOT, "action.yml", ".github/dependabot.yml")).toEqual([]);
});

test.each(INIT_FLAGS)("the workflows of init %s pass", async (flags) => {
  expect(await findingsIn((await generated(flags)).dir)).toEqual([]);
});

test("a workflow that runs untrusted text does not", async () => {
  const folder = await generated("--timezone Europe/Paris");
  plantInjection(folder);
  expect(await findingsIn(folder.dir)).toMatchObject([{ audit: "template-injection" }]);
});
