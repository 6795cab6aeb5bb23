// The `.totango/` folder beside the config, for what must never be committed.
import { mkdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { portablePath, writeNew } from "../../lib/files.ts";

export function scratchPath(configFile: string, ...names: string[]): string {
  return portablePath(".", join(dirname(configFile), ".totango", ...names));
}

/** Makes a folder below `.totango/` beside the config, which git ignores even where no .gitignore says so. */
export function scratchFolder(configFile: string, ...names: string[]): string {
  writeNew(scratchPath(configFile, ".gitignore"), "*\n");
  const folder = scratchPath(configFile, ...names);
  mkdirSync(folder, { recursive: true });
  return folder;
}
