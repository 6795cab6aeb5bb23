// The config and the day, as one command sees them.

import { basename } from "node:path";
import { type LoadedConfig, loadConfig } from "../config/load.ts";
import { scratchPath } from "../config/scratch.ts";
import { readDateFlag, todayIn } from "../input/dates.ts";
import { type Config, SANDBOX_TENANT } from "../model/config.ts";

/** The flags that say which repository a command works on, and how. */
export interface WorkspaceOptions {
  config?: string;
  today?: string;
  sandbox?: boolean;
}

export interface Settings extends LoadedConfig {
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
  const { tokenUrl: _, previousUrl: __, ...quirks } = config.tenant;
  return {
    ...config,
    tenant: { ...quirks, url: SANDBOX_TENANT, dialect: "totango" },
    state: { file: scratchPath(config.file, ...sandboxFolderOf(config), "totango.state.json") },
  };
}

export function loadSettings(options: WorkspaceOptions): Settings {
  const loaded = loadConfig(options.config);
  const isSandbox = options.sandbox === true;
  const config = isSandbox ? forSandbox(loaded.config) : loaded.config;
  const today = readDateFlag("--today", options.today) ?? todayIn(config.timezone);
  return { ...loaded, config, written: loaded.config, isSandbox, today };
}
