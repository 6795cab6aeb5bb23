// A sparse checkout leaves files out of the work tree, where they would look deleted.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { Failure } from "../problem.ts";
import { gitCall } from "./run.ts";

function gitFolderOf(folder: string): string | undefined {
  const path = join(folder, ".git");
  const found = statSync(path, { throwIfNoEntry: false });
  if (!found) return dirname(folder) === folder ? undefined : gitFolderOf(dirname(folder));
  // In a linked work tree or a submodule, .git is a file that says where the folder is.
  return found.isDirectory() ? path : resolve(folder, readFileSync(path, "utf8").replace("gitdir:", "").trim());
}

/** The files at or below `paths` that git tracks and the checkout hides. Git is asked only if the checkout may be sparse. */
export function hiddenFiles(folder: string, paths: string[]): string[] {
  const gitFolder = gitFolderOf(resolve(folder));
  if (!gitFolder || !existsSync(join(gitFolder, "info", "sparse-checkout"))) return [];
  const { args, env } = gitCall(["ls-files", "-t", "-z", "--", ...paths.map((path) => resolve(path))]);
  const { status, stdout, stderr, error } = spawnSync("git", args, {
    cwd: folder,
    env,
    encoding: "utf8",
    maxBuffer: Infinity,
  });
  if (status !== 0) {
    const message = `this checkout may be sparse, and git cannot say what it hides (${error?.message ?? stderr.trim()})`;
    throw new Failure(message, "Run `git sparse-checkout disable`.");
  }
  const skipped = stdout.split("\0").flatMap((line) => (line.startsWith("S ") ? join(folder, line.slice(2)) : []));
  return skipped.filter((file) => !existsSync(file));
}
