// What the checks share. .ci/workflows installs the programs and runs the checks.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { BARE_ENV, git, start, temporaryFolder } from "../support/process.ts";
import { folderAt } from "../support/world.ts";

const TENANT = "https://api.totango.com/api/v2/scim/services/235";

export function toolsFolder() {
  expect(process.env.WORKFLOW_TOOLS, "WORKFLOW_TOOLS, which .ci/workflows sets").toBeDefined();
  return join(process.env.WORKFLOW_TOOLS, "bin");
}

export const runTool = (name, args, cwd) => start(join(toolsFolder(), name), args, { cwd, env: BARE_ENV });

/** Each way in which `init` writes the workflows differently. */
export const INIT_FLAGS = [
  "--timezone UTC",
  "--timezone Etc/UTC",
  "--timezone Europe/Paris",
  // An old name, which is the one that Node gives in India.
  "--timezone Asia/Calcutta",
  `--timezone America/New_York --action example/totango-gitops@${"0123456789".repeat(4)}`,
];

/** A new repository, after `init` for two tenants. */
export async function generated(flags) {
  const folder = folderAt(temporaryFolder());
  git(folder.dir, "init", "--initial-branch=main");
  const { code, all } = await folder.spawn(`init --url ${TENANT} --owner owner@example.com ${flags}`);
  expect(code, all).toBe(0);
  expect((await folder.spawn("init --config eu.yaml")).code).toBe(0);
  return folder;
}

export function workflowsIn(dir) {
  const names = readdirSync(join(dir, ".github/workflows"));
  expect(names).toContain("totango-apply.yml");
  return names.map((name) => `.github/workflows/${name}`);
}

/** Makes the plan workflow run a pull request's title as a command, which both linters must object to. */
export function plantInjection(folder) {
  const file = ".github/workflows/totango-plan.yml";
  folder.write(file, `${folder.read(file)}      - run: echo \${{ github.event.pull_request.title }}\n`);
}
