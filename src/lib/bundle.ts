// The files that ship with this program. scripts/build.ts describes the folder.
import { readFileSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import { quoteArgument } from "./command-line.ts";
import { listFiles, portablePath } from "./files.ts";

/** Tests run the sources, and use the files of the last build. */
export const PROGRAM_FILE = import.meta.filename.endsWith(".ts")
  ? join(import.meta.filename, "../../../dist/cli.js")
  : import.meta.filename;

const read = (path: string) => readFileSync(join(dirname(PROGRAM_FILE), path), "utf8");
const list = (folder: string) => listFiles(join(dirname(PROGRAM_FILE), folder));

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
  const siblings = ["assets", "vendor"].flatMap((folder) => list(folder).map((path) => `${folder}/${path}`));
  const files = new Map([...siblings, "LICENSES.txt"].map((path) => [path, read(path)]));
  return files.set(mainName, readFileSync(PROGRAM_FILE, "utf8"));
}

/** What to type, in the current folder, to start the copy of this program that is in a repository. */
export function launcherCommand(repository: string): string {
  const path = portablePath(".", join(repository, "totango-gitops"));
  return quoteArgument(path.includes("/") ? path : `./${path}`).replaceAll("/", sep);
}
