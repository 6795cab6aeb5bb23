// The files that ship with this program. scripts/build.ts describes the folder.
import { existsSync, readFileSync } from "node:fs";
import { join, sep } from "node:path";
import { quoteArgument } from "./command-line.ts";
import { listFiles, portablePath } from "./files.ts";

/** Once built, this code is in modules/. Tests run the sources, and use the files of the last build. */
const FOLDER = join(import.meta.filename, import.meta.filename.endsWith(".ts") ? "../../../dist" : "../..");

/** The copy in a people repository has the second name. */
export const PROGRAM_FILE = join(FOLDER, existsSync(join(FOLDER, "cli.js")) ? "cli.js" : "cli.cjs");

const read = (path: string) => readFileSync(join(FOLDER, path), "utf8");
const list = (folder: string) => listFiles(join(FOLDER, folder));

/** A schema, a template or another data file, by its path in the project. */
export function readAsset(path: string): string {
  return read(`assets/${path}`);
}

export function listAssets(folder: string): string[] {
  return list(`assets/${folder}`).map((path) => `${folder}/${path}`);
}

/** This program's version, and that of each library that is bundled with it. */
export function bundleManifest(): { version: string; dependencies: Record<string, string> } {
  return JSON.parse(read("package.json"));
}

/** The text of each file that a copy of this program needs beside its package.json. */
export function bundleFiles(mainName: string): Map<string, string> {
  const siblings = ["assets", "modules", "vendor"].flatMap((folder) => list(folder).map((path) => `${folder}/${path}`));
  const files = new Map([...siblings, "LICENSES.txt"].map((path) => [path, read(path)]));
  return files.set(mainName, readFileSync(PROGRAM_FILE, "utf8"));
}

/** What to type, in the current folder, to start the copy of this program that is in a repository. */
export function launcherCommand(repository: string): string {
  const path = portablePath(".", join(repository, "totango-gitops"));
  return quoteArgument(path.includes("/") ? path : `./${path}`).replaceAll("/", sep);
}
