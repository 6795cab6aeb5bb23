// A person's own work in the clone. `setup` must not take it to the default branch, which it then protects.
import { existsSync, readFileSync } from "node:fs";
import { isDeepStrictEqual } from "node:util";
import { firstFew } from "../../../core/output/document/model.ts";
import { readManifest } from "../init/action-folder.ts";
import { readmeFile } from "../init/changes.ts";
import { readmeText } from "../init/readme.ts";
import { editableFiles, generatedFiles, gitLists, launchers, README, starterFiles } from "../init/templates.ts";
import { isEdited } from "../init/upgrade.ts";
import { pathInRepository } from "../init/workflows.ts";
import { fail, type Results } from "../result.ts";
import type { FixContext } from "./row.ts";

/** The first apply has nothing to do, and would compete with the import for the state's lock. */
export const COMMIT_MESSAGE = "Set up totango-gitops\n\n[skip ci]";

const MOST_NAMED = 10;

/** Those of our files that a person could have written too, each with our text. */
function sharedFiles(context: FixContext): Map<string, string> {
  const editable = [...editableFiles(context, context)];
  return new Map([
    [readmeFile(), readmeText(context.action)],
    ...launchers(context.action),
    ...starterFiles(context),
    ...gitLists(),
    ...editable.map(([file, text]) => [pathInRepository(file, text, context.jobs), text] as const),
  ]);
}

export function filesToCommit(context: FixContext): string[] {
  return [context.config.file, ...sharedFiles(context).keys(), ...generatedFiles(context, {}).keys()];
}

async function listPaths({ clone }: FixContext, ...args: string[]): Promise<string[]> {
  return (await clone.git(args)).split("\0").filter(Boolean);
}

/** `init` adds its rules to a list of git's that the repository has already. */
async function isOnlyExtended({ clone }: FixContext, file: string, ours: string): Promise<boolean> {
  const ownLines = (text: string) => text.split(/\r?\n/).filter((line) => !ours.split("\n").includes(line));
  const committed = await clone.git(["show", `HEAD:${file}`]).catch(() => "");
  return isDeepStrictEqual(ownLines(committed), ownLines(readFileSync(file, "utf8")));
}

/** Those of our files that hold something which neither `init` nor an earlier run wrote. */
async function writtenByPerson(context: FixContext): Promise<string[]> {
  const { fingerprints } = readManifest();
  const files: string[] = [];
  for (const [file, ours] of sharedFiles(context)) {
    if (!isEdited(file, ours, [fingerprints[file === readmeFile() ? README : file]])) continue;
    if (!gitLists().has(file) || !(await isOnlyExtended(context, file, ours))) files.push(file);
  }
  return files;
}

/** A new config is fine, since the plan shows what it says. What git ignores counts, since it would be added by force. */
async function uncommittedFiles(context: FixContext): Promise<string[]> {
  const written = await writtenByPerson(context);
  const generated = filesToCommit(context).filter((file) => existsSync(file) && !written.includes(file));
  const untracked = await listPaths(context, "ls-files", "-z", "--others", "--", ...sharedFiles(context).keys());
  const status = await listPaths(context, "status", "--porcelain", "-z", "--no-renames", "--untracked-files=no");
  // Each entry is two letters of status, a space and a path.
  const changed = status.map((entry) => ({ file: entry.slice(3), isNew: entry.startsWith("A") }));
  const own = changed.filter(({ file, isNew }) => (file === context.config.file ? !isNew : !generated.includes(file)));
  return [...own.map(({ file }) => file), ...untracked.filter((file) => written.includes(file))];
}

async function unpushedCommits(context: FixContext, originTip: string | undefined): Promise<string[]> {
  const range = ["--ignore-missing", "HEAD", ...(originTip ? [`^${originTip}`] : [])];
  const commits = await listPaths(context, "log", "-z", "--format=%h %B", ...range);
  const theirs = commits.filter((commit) => commit.replace(/^\w+ /, "").trim() !== COMMIT_MESSAGE);
  return theirs.map((commit) => commit.split("\n")[0] ?? "");
}

export async function checkOwnWork(context: FixContext, originTip: string | undefined): Promise<Results> {
  const files = await uncommittedFiles(context);
  const commits = await unpushedCommits(context, originTip);
  const named = (items: string[]) => firstFew(items, MOST_NAMED).join(", ");
  const push = `git push origin ${context.defaultBranch}`;
  return [
    files.length > 0 &&
      fail(
        `this clone has changes that are not committed: ${named(files)}`,
        `To keep them, commit them and run \`${push}\`. Or put them aside with \`git stash --include-untracked\`.`,
      ),
    commits.length > 0 &&
      fail(
        `this clone has commits that origin lacks: ${named(commits)}`,
        `To keep them, run \`${push}\`. Or run setup in a new clone.`,
      ),
  ];
}
