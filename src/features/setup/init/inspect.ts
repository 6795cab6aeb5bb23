// The repository that `init` runs in, as its config, its flags and git describe it.

import { existsSync } from "node:fs";
import { isSameConfig, readJobs, type WorkflowJob } from "../../../ci/workflows/jobs.ts";
import { parseConfig } from "../../../core/config/config.ts";
import { CONFIG_NAMES, loadConfig } from "../../../core/config/load.ts";
import { readText } from "../../../core/input/read.ts";
import type { Config } from "../../../core/model/config.ts";
import type { Options } from "../../../core/terminal/command.ts";
import { portablePath } from "../../../lib/files.ts";
import { assertNoErrors, Failure, isError, type Problem, problemsOf, warning } from "../../../lib/problem.ts";
import { FINGERPRINTS_FILE, installedVersion, LOCAL_ACTION, ownVersion, readManifest } from "./action-folder.ts";
import { answersInFlags, type InitAnswers } from "./answers.ts";
import { findDefaultBranch, pathToTop } from "./git.ts";
import { isSolo } from "./rulesets.ts";
import { forSecondTenant, starterConfig } from "./starter-config.ts";
import type { RepositorySettings } from "./templates.ts";
import { assertDistinctNames, firstConfigFile, otherConfigFiles, type Tenant, tenantNameOf } from "./tenants.ts";

export interface InitOptions extends Options, InitAnswers {
  action?: string;
  runsOn?: string;
  solo?: boolean;
  upgrade?: boolean;
}

/** Its tenant is the one that the command is about. */
export interface InitContext extends RepositorySettings, Tenant {
  hasConfig: boolean;
  /** The config that is there, or else the one to write. Empty if it has errors. */
  configText: string;
  configErrors: Problem[];
  warnings: Problem[];
}

interface FoundTenant extends Tenant {
  exists: boolean;
  problems: Problem[];
}

function readAction(written: string | undefined): string {
  if (written === undefined) return LOCAL_ACTION;
  if (/^\w[\w-]*\/[\w.-]+(\/[\w.-]+)*@(?!(COMMIT|REF)$)\w[\w./-]*$/.test(written)) return written;
  const remedy = "Write it like example/totango-gitops@v1, best with a commit id after the @.";
  throw new Failure("--action is not of the form OWNER/REPO@REF", remedy);
}

/** The action that this version was given by an earlier run, so that a later `setup` or second tenant needs no flag. */
function actionElsewhere(jobs: WorkflowJob[]): string | undefined {
  if (!existsSync(FINGERPRINTS_FILE) || installedVersion() !== ownVersion()) return undefined;
  return jobs.find(({ uses }) => !uses.startsWith("./"))?.uses;
}

/** With no flag, the workflows keep the runner that an earlier run was given. */
function readRunsOn(written = readManifest().runsOn): string | undefined {
  const labels = written?.split(",").map((label) => label.trim());
  if (!labels || labels.every((label) => /^\w[\w .:/=+-]*$/.test(label))) return labels?.join(",");
  throw new Failure("--runs-on is not the label of a runner", "Write it like self-hosted, or self-hosted,linux.");
}

function readConfigFlag(written: string | undefined): string | undefined {
  const file = written === undefined ? undefined : portablePath(".", written);
  if (file === undefined || /^(?!\.|users\/)[\p{L}\p{N} ./_-]+\.ya?ml$/u.test(file)) return file;
  const remedy = "Name a file such as eu.yaml, in this repository but not in users/ or .github/.";
  throw new Failure("--config is not a path that a config can have", remedy);
}

export function unusedFlags(options: InitOptions, config: Config): Problem[] {
  const { url, owner, timezone } = answersInFlags(options);
  const unused = [
    url && url !== config.tenant.url && { flag: "url", key: "tenant.url" },
    owner && !config.safety.protected.includes(owner) && { flag: "owner", key: "safety.protected" },
    timezone && timezone !== config.timezone && { flag: "timezone", key: "timezone" },
    options.solo && config.safety.requireApproval && { flag: "solo", key: "safety.requireApproval" },
  ].filter((each) => typeof each === "object");
  const message = (flag: string) => `--${flag} has no effect, since the config is there already`;
  return unused.map(({ flag, key }) => warning(message(flag), `Set ${key} in it.`, { file: config.file }));
}

async function assertAtTop(): Promise<void> {
  const top = await pathToTop();
  if (!top) return;
  const remedy = `Run this in ${top} instead. To make this folder a repository of its own, run \`git init\` here first.`;
  throw new Failure("this folder is not the top of its repository, and GitHub reads .github/ only there", remedy);
}

/** A config that cannot be read must not be overwritten either, nor get a second one beside it as .yaml or .yml. */
function findTenant(named: string | undefined): FoundTenant {
  if (named && !existsSync(named)) return { config: parseConfig("", named).config, exists: false, problems: [] };
  try {
    const { config, exists, problems } = loadConfig(named);
    return { config, exists, problems };
  } catch (cause) {
    const file = named ?? CONFIG_NAMES.find((name) => existsSync(name));
    if (!file) throw cause;
    return { config: parseConfig("", file).config, exists: true, problems: problemsOf(cause) };
  }
}

function findTenants(jobs: WorkflowJob[], named: string | undefined): [FoundTenant, ...FoundTenant[]] {
  const first = findTenant(firstConfigFile(jobs, named));
  const files = new Set(otherConfigFiles(jobs, first.config.file));
  if (named && !isSameConfig(named, first.config.file)) files.add(named);
  assertDistinctNames([...files]);
  return [first, ...[...files].sort().map((file) => ({ ...findTenant(file), tenantName: tenantNameOf(file) }))];
}

function assertUpgradable(tenants: FoundTenant[], chosen: FoundTenant, jobs: WorkflowJob[]): void {
  // The schedules and the rulesets are made from the configs, and an upgrade would put defaults over the right values.
  assertNoErrors(tenants.flatMap(({ problems }) => problems));
  if (chosen.exists || (jobs.length > 0 && !chosen.tenantName)) return;
  const remedy = "Run this at the top of the repository of people. To set up a new one, leave out --upgrade.";
  throw new Failure(`there is nothing to upgrade here: no ${chosen.config.file}, and no workflow for it`, remedy);
}

/** The context, as if its config had this text. */
export function withConfigText<Context extends InitContext>(context: Context, configText: string): Context {
  const { config } = parseConfig(configText, context.config.file);
  const tenants = context.tenants.map((each) => (each.tenantName === context.tenantName ? { ...each, config } : each));
  return { ...context, config, configText, tenants };
}

/** Writes nothing. `complete` gives the answers for a new config. */
export async function inspectRepository(
  options: InitOptions,
  complete: (given: InitAnswers) => Promise<InitAnswers>,
): Promise<InitContext> {
  const jobs = readJobs();
  const action = readAction(options.action ?? (options.upgrade ? undefined : actionElsewhere(jobs)));
  const runsOn = readRunsOn(options.runsOn);
  const named = readConfigFlag(options.config);
  const given = answersInFlags(options);
  if (!options.upgrade || jobs.length === 0) await assertAtTop();
  const tenants = findTenants(jobs, named);
  const [first] = tenants;
  const chosen = tenants.find(({ config }) => config.file === named) ?? first;
  if (options.upgrade) assertUpgradable(tenants, chosen, jobs);

  const { config, tenantName, exists, problems } = chosen;
  const configErrors = problems.filter(isError);
  const context = {
    ...{ action, runsOn, jobs, tenants, defaultBranch: await findDefaultBranch() },
    ...{ config, tenantName, hasConfig: exists, configErrors },
    configText: exists && configErrors.length === 0 ? readText(config.file) : "",
    warnings: problems.filter((problem) => !isError(problem)),
  };
  if (exists || options.upgrade) return context;
  const starter = starterConfig(await complete(given), options.solo || isSolo(first));
  return withConfigText(context, tenantName ? forSecondTenant(starter, tenantName, first.config) : starter);
}
