// The copy of this program in a people repository. Its launcher can be run from any folder.

import { existsSync, statSync } from "node:fs";
import { dirname, join, resolve, sep } from "node:path";
import { CONFIG_NAMES, findConfig } from "../core/config/load.ts";
import { launcherCommand, PROGRAM_FILE } from "../lib/bundle.ts";
import { quoteArgument } from "../lib/command-line.ts";
import { portablePath } from "../lib/files.ts";

const COPY = dirname(PROGRAM_FILE);
/** Undefined unless this program is such a copy. */
const REPOSITORY = COPY.endsWith(join(sep, ".github", "totango-gitops")) ? resolve(COPY, "../..") : undefined;

/** What the reader types, from where they are, to start this program. */
export function programName(): string {
  // In a clone of this project, the command is not installed.
  if (portablePath(".", PROGRAM_FILE) === "dist/cli.js") return "node dist/cli.js";
  const repository = REPOSITORY ?? ".";
  if (statSync(join(repository, "totango-gitops"), { throwIfNoEntry: false })?.isFile())
    return launcherCommand(repository);
  return REPOSITORY ? `node ${quoteArgument(portablePath(".", COPY))}` : "totango-gitops";
}

/**
 * The nearest config from the current folder up to the top of the repository. Outside the repository it is the one at
 * the top, since a config in the current folder would be another repository's. Undefined for the current folder's own.
 */
export function repositoryConfig(): string | undefined {
  // Started by its own path, the copy works on the current folder, as scripts expect.
  if (!REPOSITORY || !process.env.TOTANGO_LAUNCHER) return undefined;
  const here = process.cwd();
  let folder = (here + sep).startsWith(REPOSITORY + sep) ? here : REPOSITORY;
  while (folder !== REPOSITORY && !hasConfig(folder)) folder = dirname(folder);
  return folder === here ? undefined : (findConfig(folder) ?? join(folder, "totango.yaml"));
}

/** By its exact name only: among the user files, one may be named much like a config. */
function hasConfig(folder: string): boolean {
  return CONFIG_NAMES.some((name) => existsSync(join(folder, name)));
}
