// The repository that `init` runs in, as its config, its flags and git describe it.
import { existsSync } from "node:fs";
import { posix } from "node:path";
import { parseConfig } from "../../../core/config/config.ts";
import { type LoadedConfig, loadConfig } from "../../../core/config/load.ts";
import type { Config } from "../../../core/model/config.ts";
import type { Options } from "../../../core/terminal/command.ts";
import { canAsk } from "../../../core/terminal/questions.ts";
import { portablePath } from "../../../lib/files.ts";
import { assertNoErrors, Failure, type Problem, problemsOf, warning } from "../../../lib/problem.ts";
import { ACTION_FOLDER, LOCAL_ACTION } from "./action-folder.ts";
import { ANSWER_FLAGS, answersInFlags, askForTheRest } from "./answers.ts";
import { findDefaultBranch, wayToTop } from "./git.ts";
import { type Site, starterConfig, USUAL_CONFIGS } from "./templates.ts";
import { readWorkflows, type Workflow } from "./workflows.ts";

export interface InitOptions extends Options {
  url?: string;
  owner?: string;
  timezone?: string;
  action?: string;
  upgrade?: boolean;
}

export interface Survey {
  site: Site;
  /** The config that is to be written, if there is none. */
  configText: string;
  workflows: Workflow[];
  /** How people run the tool here. */
  command: string;
  warnings: Problem[];
}

function readAction(written: string | undefined): string {
  if (written === undefined) return LOCAL_ACTION;
  if (/^\w[\w-]*\/[\w.-]+(\/[\w.-]+)*@(?!(COMMIT|REF)$)\w[\w./-]*$/.test(written)) return written;
  throw new Failure(
    "--action is not of the form OWNER/REPO@REF",
    "Write it like example/totango-gitops@v1, best with a commit id after the @.",
  );
}

function unusedFlags(options: InitOptions, { file }: Config): Problem[] {
  const keys = { url: "tenant.url", owner: "safety.protected", timezone: "timezone" };
  return ANSWER_FLAGS.filter((flag) => options[flag] !== undefined).map((flag) =>
    warning(`--${flag} has no effect, since the config is there already`, `Set ${keys[flag]} in it.`, { file }),
  );
}

const NOT_THE_TOP = "this folder is not the top of its repository, which is the only place where GitHub reads .github/";

function misplacement(way: string | undefined): Problem[] {
  const remedy = `Unless this is only a trial, delete what was created, and run \`init\` in ${way} instead.`;
  return way ? [warning(NOT_THE_TOP, remedy)] : [];
}

/** For a repository with no config at its top. A path that leads out of it is no place to write schemas. */
function configOfWorkflows(workflows: Workflow[]): string | undefined {
  if (USUAL_CONFIGS.some((name) => existsSync(name))) return undefined;
  const isOurs = ({ file }: Workflow) => posix.basename(file).startsWith("totango-");
  return [...workflows.filter(isOurs), ...workflows]
    .flatMap(({ steps }) => steps.map(({ config }) => portablePath(".", config)))
    .find((file) => !file.startsWith("../") && existsSync(file));
}

/** A config that cannot be read is still not to be overwritten, nor given a twin with the other spelling. */
function existingConfig(named: string | undefined): Pick<LoadedConfig, "config" | "exists" | "problems"> {
  try {
    return loadConfig(named);
  } catch (cause) {
    const problems = problemsOf(cause);
    const file = named ?? USUAL_CONFIGS.find((name) => existsSync(name));
    if (!file) throw cause;
    return { config: parseConfig("", file).config, exists: true, problems };
  }
}

export async function survey(options: InitOptions): Promise<Survey> {
  const action = readAction(options.action);
  const given = answersInFlags(options);
  const workflows = readWorkflows();
  const way = await wayToTop();
  if (options.upgrade && way && workflows.length === 0)
    throw new Failure(NOT_THE_TOP, `Run \`init --upgrade\` in ${way} instead.`);
  const existing = existingConfig(options.upgrade ? configOfWorkflows(workflows) : undefined);
  // The schedules and a ruleset are made from the config, and an upgrade would put defaults over the right values.
  if (options.upgrade) assertNoErrors(existing.problems);
  if (options.upgrade && !existing.exists && workflows.length === 0) {
    throw new Failure(
      "there is nothing to upgrade here: no totango.yaml, and no workflow that runs totango-gitops",
      "Run this at the top of the repository of people. To set up a new one, leave out --upgrade.",
    );
  }

  const isNew = !existing.exists && !options.upgrade;
  const configText = starterConfig(isNew && canAsk() ? await askForTheRest(given) : given);
  const config = isNew ? parseConfig(configText, existing.config.file).config : existing.config;
  return {
    site: { action, config, defaultBranch: await findDefaultBranch() },
    configText,
    workflows,
    command: action === LOCAL_ACTION ? `node ${ACTION_FOLDER}` : "totango-gitops",
    warnings: [
      ...existing.problems.map((problem): Problem => ({ ...problem, severity: "warning" })),
      ...(isNew ? [] : unusedFlags(options, config)),
      ...misplacement(way),
    ],
  };
}
