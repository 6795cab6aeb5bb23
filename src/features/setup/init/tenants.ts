// A repository's tenants. The first has the plain names. Each other one has its own name at the end of every workflow,
// job, environment and secret, so that nothing which is meant for one tenant can reach another.
import { existsSync } from "node:fs";
import { posix } from "node:path";
import { isSameConfig, jobsFor, type WorkflowJob } from "../../../ci/workflows/jobs.ts";
import { CONFIG_NAMES } from "../../../core/config/load.ts";
import type { Config } from "../../../core/model/config.ts";
import { commandLine } from "../../../lib/command-line.ts";
import { portablePath } from "../../../lib/files.ts";
import { Failure } from "../../../lib/problem.ts";

export interface Tenant {
  config: Config;
  /** Such as `eu`. The first tenant has none. */
  tenantName?: string;
}

type ConfigFile = Pick<Config, "file">;
type Named = Pick<Tenant, "tenantName">;

export const ENVIRONMENT = "totango";
export const IMPORT_ENVIRONMENT = "totango-import";
export const TOKEN_SECRET = "TOTANGO_APP_TOKEN";
export const STATE_KEY_SECRET = "TOTANGO_STATE_KEY";

export const nameFor = (name: string, { tenantName }: Named) => (tenantName ? `${name}-${tenantName}` : name);
export const titleFor = (title: string, { tenantName }: Named) => (tenantName ? `${title} (${tenantName})` : title);
export const fileFor = (path: string, tenant: Named) => path.replace(/.*(?=\.)/, (stem) => nameFor(stem, tenant));
export const secretFor = (name: string, tenant: Named) => nameFor(name, tenant).toUpperCase().replaceAll("-", "_");

export const customConfigPath = ({ file }: ConfigFile) => (CONFIG_NAMES.includes(file) ? undefined : file);

export function commandLineFor(config: ConfigFile, fixed: string): string {
  const path = customConfigPath(config);
  return path ? commandLine(`${fixed} --config`, path) : commandLine(fixed);
}

export const commandFor = (config: ConfigFile, fixed: string) => `\`${commandLineFor(config, fixed)}\``;

/** The check that a ruleset must require. A company may have named the job itself. */
export function planCheckOf(tenant: Tenant, jobs: WorkflowJob[], top = "."): string {
  const job = jobsFor(tenant.config.file, jobs, top).find(({ command }) => command === "plan");
  return job?.name ?? nameFor("plan", tenant);
}

/** A path that leads out of the repository is no place to write schemas. */
function configsOf(jobs: WorkflowJob[]): string[] {
  const files = new Set(jobs.map(({ config }) => portablePath(".", config)));
  return [...files].filter((file) => !file.startsWith("../") && existsSync(file));
}

/** Undefined for the config at the top. In a new repository, it is whichever one is `named`. */
export function firstConfigFile(jobs: WorkflowJob[], named?: string): string | undefined {
  if (CONFIG_NAMES.some((name) => existsSync(name))) return undefined;
  if (jobs.length === 0) return named;
  const hasPlainName = ({ file }: WorkflowJob) => /^totango-[a-z]+\.yml$/.test(posix.basename(file));
  return configsOf([...jobs.filter(hasPlainName), ...jobs])[0];
}

/** A config that is only planned, as a staging one may be, must not be given a workflow that applies it. */
export function otherConfigFiles(jobs: WorkflowJob[], first: string): string[] {
  const applied = configsOf(jobs.filter(({ command }) => command === "apply"));
  return applied.filter((file) => !isSameConfig(file, first));
}

/** eu.yaml, totango-eu.yaml and eu/totango.yaml are all `eu`. */
export function tenantNameOf(file: string): string {
  const words = file.toLowerCase().match(/[a-z\d]+/g) ?? [];
  return words.filter((word) => !/^(totango|ya?ml)$/.test(word)).join("-");
}

export function assertDistinctNames(files: string[]): void {
  const taken = new Set<string>();
  for (const file of files) {
    const name = tenantNameOf(file);
    // The environment of a tenant called import would be the one that holds HR's secrets.
    if (!name || taken.has(name) || /^import\b/.test(name)) {
      const message = `the workflows of this config would be named after it, but the name \`${name}\` cannot be used or is taken`;
      throw new Failure(message, "Give the file another name in Latin letters, such as eu.yaml.", { file });
    }
    taken.add(name);
  }
}
