// What every command starts from: the config, the day and the user files.
import { basename } from "node:path";
import { type LoadedConfig, loadConfig } from "../../config/load.ts";
import { parseDate, todayIn } from "../../input/dates.ts";
import { type Config, SANDBOX_TENANT } from "../../model/config.ts";
import { assertNoErrors, Failure } from "../../model/problem.ts";
import { loadRoster, type Roster } from "../../roster/roster.ts";
import { scratchPath } from "../../system/files.ts";
import type { Options } from "../options.ts";

export interface Project extends LoadedConfig {
  today: string;
  isSandbox: boolean;
  /** The config before the sandbox took the place of its tenant and state. */
  written: Config;
}

/** Each config has a sandbox of its own, below `.totango/`. */
export function sandboxFolderOf(config: Config): string[] {
  return ["sandbox", basename(config.file)];
}

function forSandbox(config: Config): Config {
  const { requestsPerMinute, addsTeams } = config.tenant;
  return {
    ...config,
    tenant: { url: SANDBOX_TENANT, dialect: "totango", requestsPerMinute, addsTeams },
    state: { file: scratchPath(config.file, ...sandboxFolderOf(config), "totango.state.json") },
  };
}

function readToday(written: string | undefined, timezone: string): string {
  const date = written === undefined ? todayIn(timezone) : parseDate(written);
  if (typeof date === "string") return date;
  throw new Failure(`--today: ${date.message}`, date.remedy);
}

/** The config may have errors, so that they can be reported along with those of the user files. */
export function loadProject(options: Options): Project {
  const loaded = loadConfig(options.config);
  const isSandbox = options.sandbox === true;
  const config = isSandbox ? forSandbox(loaded.config) : loaded.config;
  return { ...loaded, config, written: loaded.config, isSandbox, today: readToday(options.today, config.timezone) };
}

/** For a command that has no use for the user files. */
export function loadValidProject(options: Options): Project {
  const project = loadProject(options);
  assertNoErrors(project.problems);
  return project;
}

/** Throws every problem of the config and the files at once, unless all are warnings. */
export function readRoster(project: Project): Roster {
  const roster = loadRoster(project);
  const problems = project.problems.concat(roster.problems);
  assertNoErrors(problems);
  return { ...roster, problems };
}
