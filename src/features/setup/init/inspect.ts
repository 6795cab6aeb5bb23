// The repository that `init` runs in, as its config, its flags and git describe it.

import { existsSync } from "node:fs";
import { posix } from "node:path";
import { parseConfig } from "../../../core/config/config.ts";
import { CONFIG_NAMES, type LoadedConfig, loadConfig } from "../../../core/config/load.ts";
import { readText } from "../../../core/input/read.ts";
import type { Config } from "../../../core/model/config.ts";
import type { Options } from "../../../core/terminal/command.ts";
import { portablePath } from "../../../lib/files.ts";
import { assertNoErrors, Failure, isError, type Problem, problemsOf, warning } from "../../../lib/problem.ts";
import { LOCAL_ACTION, readManifest } from "./action-folder.ts";
import { answersInFlags, type InitAnswers } from "./answers.ts";
import { findDefaultBranch, pathToTop } from "./git.ts";
import { type RepositorySettings, starterConfig } from "./templates.ts";
import { readWorkflows, type Workflow } from "./workflows.ts";

export interface InitOptions extends Options, InitAnswers {
  action?: string;
  runsOn?: string;
  upgrade?: boolean;
}

export interface InitContext extends RepositorySettings {
  hasConfig: boolean;
  /** The config that is there, or else the one to write. Empty if it has errors. */
  configText: string;
  configErrors: Problem[];
  workflows: Workflow[];
  warnings: Problem[];
}

type ExistingConfig = Pick<LoadedConfig, "config" | "exists" | "problems">;

function readAction(written: string | undefined): string {
  if (written === undefined) return LOCAL_ACTION;
  if (/^\w[\w-]*\/[\w.-]+(\/[\w.-]+)*@(?!(COMMIT|REF)$)\w[\w./-]*$/.test(written)) return written;
  const remedy = "Write it like example/totango-gitops@v1, best with a commit id after the @.";
  throw new Failure("--action is not of the form OWNER/REPO@REF", remedy);
}

/** With no flag, the workflows keep the runner that an earlier run was given. */
function readRunsOn(written = readManifest().runsOn): string | undefined {
  const labels = written?.split(",").map((label) => label.trim());
  if (!labels || labels.every((label) => /^\w[\w .:/=+-]*$/.test(label))) return labels?.join(",");
  throw new Failure("--runs-on is not the label of a runner", "Write it like self-hosted, or self-hosted,linux.");
}

function unusedFlags({ url, owner, timezone }: InitAnswers, config: Config): Problem[] {
  const unused = [
    url && url !== config.tenant.url && { flag: "url", key: "tenant.url" },
    owner && !config.safety.protected.includes(owner) && { flag: "owner", key: "safety.protected" },
    timezone && timezone !== config.timezone && { flag: "timezone", key: "timezone" },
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

/** For a repository with no config at its top. A path that leads out of it is no place to write schemas. */
function configOfWorkflows(workflows: Workflow[]): string | undefined {
  if (CONFIG_NAMES.some((name) => existsSync(name))) return undefined;
  const hasOurName = ({ file }: Workflow) => posix.basename(file).startsWith("totango-");
  return [...workflows.filter(hasOurName), ...workflows]
    .flatMap(({ steps }) => steps.map(({ config }) => portablePath(".", config)))
    .find((file) => !file.startsWith("../") && existsSync(file));
}

/** A config that cannot be read must not be overwritten either, nor get a second one beside it as .yaml or .yml. */
function existingConfig(named: string | undefined): ExistingConfig {
  try {
    return loadConfig(named);
  } catch (cause) {
    const problems = problemsOf(cause);
    const file = named ?? CONFIG_NAMES.find((name) => existsSync(name));
    if (!file) throw cause;
    return { config: parseConfig("", file).config, exists: true, problems };
  }
}

function assertUpgradable({ exists, problems }: ExistingConfig, workflows: Workflow[]): void {
  // The schedules and a ruleset are made from the config, and an upgrade would put defaults over the right values.
  assertNoErrors(problems);
  if (exists || workflows.length > 0) return;
  const remedy = "Run this at the top of the repository of people. To set up a new one, leave out --upgrade.";
  throw new Failure("there is nothing to upgrade here: no totango.yaml, and no workflow of this tool", remedy);
}

/** Writes nothing. `ask` completes the answers for a new config. */
export async function inspectRepository(
  options: InitOptions,
  ask?: (given: InitAnswers) => Promise<InitAnswers>,
): Promise<InitContext> {
  const action = readAction(options.action);
  const runsOn = readRunsOn(options.runsOn);
  const given = answersInFlags(options);
  const workflows = readWorkflows();
  if (!options.upgrade || workflows.length === 0) await assertAtTop();
  const existing = existingConfig(options.upgrade ? configOfWorkflows(workflows) : undefined);
  if (options.upgrade) assertUpgradable(existing, workflows);

  const settings = { action, runsOn, workflows, defaultBranch: await findDefaultBranch() };
  if (!existing.exists && !options.upgrade) {
    const configText = starterConfig(ask ? await ask(given) : given);
    const { config } = parseConfig(configText, existing.config.file);
    return { ...settings, hasConfig: false, config, configText, configErrors: [], warnings: [] };
  }
  const { config, problems, exists } = existing;
  const configErrors = problems.filter(isError);
  const configText = exists && configErrors.length === 0 ? readText(config.file) : "";
  const warnings = [...problems.filter((problem) => !isError(problem)), ...unusedFlags(given, config)];
  return { ...settings, hasConfig: exists, config, configText, configErrors, warnings };
}
