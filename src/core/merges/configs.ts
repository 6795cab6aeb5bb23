// The config that counts at a commit. While the config is broken, the last good one does.
import { decode } from "../../lib/decode.ts";
import { type LogEntry, openLog } from "../../lib/git/log.ts";
import type { Repository } from "../../lib/git/repository.ts";
import { isRecord } from "../../lib/text.ts";
import { type ParsedConfig, parseConfig } from "../config/config.ts";
import { readYaml } from "../input/check.ts";
import type { Config } from "../model/config.ts";
import { configBytesAt, configPaths } from "../workspace/revisions.ts";

/** An error anywhere else may hide who is protected or ignored, which day it is, or which tenant. */
const HARMLESS_SECTIONS = ["roles", "policy", "import", "alerts"];

export interface ConfigInForce {
  config: Config;
  /** The commit's own config cannot be used, and this is an earlier one. */
  isBroken?: boolean;
}

/** How to find a config in git. */
export interface ConfigSearch {
  repository: Repository;
  file: string;
  /** A config that names no tenant does not count. */
  needsTenant: boolean;
  /** Up to state format 2, `requireApproval` was off unless the config had the key. */
  hasOldDefault?: boolean;
}

/** Undefined if its errors leave too much in doubt. Roles with an error count as unknown. */
export function usableConfig({ config, sectionsWithErrors }: Omit<ParsedConfig, "problems">): Config | undefined {
  if (!sectionsWithErrors.every((section) => HARMLESS_SECTIONS.includes(section))) return undefined;
  return sectionsWithErrors.includes("roles") ? { ...config, roles: new Map() } : config;
}

function withOldDefault(config: Config, text: string): Config {
  const written = readYaml(text, config.file);
  const hasKey = isRecord(written) && isRecord(written.safety) && Boolean(written.safety.requireApproval);
  return hasKey ? config : { ...config, safety: { ...config.safety, requireApproval: false } };
}

async function ownConfigAt(commit: string, search: ConfigSearch): Promise<Config | undefined> {
  const { repository, file, needsTenant, hasOldDefault } = search;
  const bytes = await configBytesAt(repository, commit, file);
  try {
    const text = decode(bytes, file);
    const config = usableConfig(parseConfig(text, file));
    if (!config || (needsTenant && !config.tenant.url)) return undefined;
    return hasOldDefault ? withOldDefault(config, text) : config;
  } catch {
    return undefined;
  }
}

/** Undefined if neither this commit nor any before it has a config that can be used. */
export async function configInForce(
  commit: string | undefined,
  search: ConfigSearch,
): Promise<ConfigInForce | undefined> {
  if (!commit) return undefined;
  const own = await ownConfigAt(commit, search);
  if (own) return { config: own };
  const paths = configPaths(search.repository, search.file);
  for await (const page of openLog(search.repository, commit).pages()) {
    for (const { parent, files } of page) {
      const config = parent && files.some(({ path }) => paths.includes(path)) && (await ownConfigAt(parent, search));
      if (config) return { config, isBroken: true };
    }
  }
  return undefined;
}

/** The config in force before a change. Undefined if that change is the first to name this tenant. */
export async function configBefore(
  { parent, files }: Pick<LogEntry, "parent" | "files">,
  now: ConfigInForce,
  search: ConfigSearch,
) {
  const paths = configPaths(search.repository, search.file);
  const old = files.some(({ path }) => paths.includes(path)) ? await configInForce(parent, search) : now;
  const { url, previousUrl = url } = now.config.tenant;
  return parent && old && [url, previousUrl].includes(old.config.tenant.url) ? old : undefined;
}
