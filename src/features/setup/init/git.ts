// What git can tell `init` about the folder that it runs in. It may be no repository yet, and origin may be out of reach.
import { spawnSync } from "node:child_process";
import { gitCall, runGit } from "../../../lib/git/run.ts";

const TIMEOUT_MS = 10_000;

/** The first group of `pattern` in what git prints, or undefined. */
async function matchGit(command: string, pattern: RegExp, folder = "."): Promise<string | undefined> {
  const output = await runGit(folder, command.split(" "), { timeoutMs: TIMEOUT_MS }).catch(() => "");
  return pattern.exec(output.toString())?.[1];
}

/** From the surest source to the least sure. In an empty repository, the first branch pushed becomes the default. */
const DEFAULT_BRANCH_SOURCES: [command: string, pattern: RegExp][] = [
  ["ls-remote --symref origin HEAD", /^ref: refs\/heads\/(.+)\tHEAD$/m],
  ["symbolic-ref refs/remotes/origin/HEAD", /^refs\/remotes\/origin\/(.+)/],
  ["for-each-ref --format=%(refname) refs/remotes/origin", /^refs\/remotes\/origin\/(main|master)$/m],
  ["for-each-ref --format=%(refname) refs/heads", /^refs\/heads\/(main|master)$/m],
  ["symbolic-ref HEAD", /^refs\/heads\/(.+)/],
];

export async function findDefaultBranch(): Promise<string> {
  for (const source of DEFAULT_BRANCH_SOURCES) {
    const branch = await matchGit(...source);
    if (branch) return branch;
  }
  return "main";
}

/** The path from a folder to the top of its repository, such as `../`. Empty at the top, and undefined outside one. */
export function pathToTop(folder = "."): Promise<string | undefined> {
  return matchGit("rev-parse --show-cdup", /^(.*)\n/, folder);
}

/** Those of `files`, as seen from `top`, that git does not track. */
export async function untrackedFiles(top: string, files: string[], ...flags: string[]): Promise<string[]> {
  const listing = await runGit(top, ["ls-files", "-z", "--others", ...flags, "--", ...files]).catch(() => "");
  return listing.toString().split("\0").filter(Boolean);
}

export const ignoredFiles = (top: string, files: string[]) =>
  untrackedFiles(top, files, "--ignored", "--exclude-standard");

/** The lines of `git diff` from a file to a text, without its header. Empty if git cannot be run. */
export function gitDiff(file: string, text: string): string[] {
  const flags = ["--no-index", "--no-color", "--no-ext-diff", "--no-textconv", "--ignore-cr-at-eol"];
  const { args, env } = gitCall(["diff", ...flags, "--", file, "-"]);
  // Not by runGit, which takes the exit code of a difference for a failure.
  const { stdout } = spawnSync("git", args, { env, input: text, encoding: "utf8", timeout: TIMEOUT_MS });
  return (
    /^@@.*/ms
      .exec(stdout ?? "")?.[0]
      .trimEnd()
      .split(/\r?\n/) ?? []
  );
}
