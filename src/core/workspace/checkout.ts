// Whether this checkout may be applied. With state on a branch, only the files of origin's default branch may:
// an older copy would take newer joiners for leavers.
import { basename, dirname } from "node:path";
import { portablePath } from "../../lib/files.ts";
import type { ChangedFile } from "../../lib/git/log.ts";
import { type Branch, defaultBranch, fetchCommit, type Repository } from "../../lib/git/repository.ts";
import { quotePath } from "../../lib/git/run.ts";
import { hiddenFiles } from "../../lib/git/sparse.ts";
import { error, Failure, type Problem } from "../../lib/problem.ts";
import { count, digest } from "../../lib/text.ts";
import type { Config } from "../model/config.ts";
import { isReadPath, listUserFiles } from "../users/folder.ts";
import { differingPaths, type Sources, sourcesAt } from "./revisions.ts";
import type { Settings } from "./settings.ts";
import type { Workspace } from "./workspace.ts";

/** The text of each user file, as the user files read it. */
type Texts = ReadonlyMap<string, string>;

export class UnmergedSources extends Failure {
  readonly tip: string;

  constructor({ name: branch, tip }: Branch, paths: string[]) {
    const others = paths.length > 3 ? ` and ${count(paths.length - 3, "other")}` : "";
    super(
      `the files here differ from the tip of origin's ${branch}: ${paths.slice(0, 3).join(", ")}${others}`,
      `Only what is merged is applied. Merge your changes, then run \`git switch ${branch}\` and \`git pull\`.`,
    );
    this.tip = tip;
  }
}

/** A hidden user file would pass for a leaver, and a hidden config for none. */
export function sparseCheckoutErrors({ file, users }: Config): Problem[] {
  const isRead = (path: string) => basename(path) === basename(file) || isReadPath(portablePath(users, path));
  const hidden = hiddenFiles(dirname(file), [file, users]).filter(isRead);
  if (!hidden[0]) return [];
  const message = `this is a sparse checkout, which hides ${count(hidden.length, "file")} that must be read, such as ${portablePath(".", hidden[0])}`;
  return [error(message, "Run `git sparse-checkout disable`, or check out the config and all of the users folder.")];
}

/** The id that git would give a file with this text, in a repository whose ids look like `sample`. */
function blobId(text: string, sample: string): string {
  return digest(`blob ${Buffer.byteLength(text)}\0${text}`, sample.length === 40 ? "sha1" : "sha256");
}

async function hashFiles({ git }: Repository, paths: string[], ...flags: string[]): Promise<Sources> {
  if (paths.length === 0) return new Map();
  const input = paths.map((path) => `${quotePath(path)}\n`).join("");
  const ids = (await git(["hash-object", ...flags, "--stdin-paths"], { input })).split("\n");
  return new Map(paths.map((path, index) => [path, ids[index] ?? ""]));
}

function localPaths(repository: Repository, { config, exists }: Settings, files: Iterable<string>): string[] {
  const folder = repository.pathOf(config.users);
  const paths = [...files].map((file) => folder + file.slice(config.users.length));
  return exists ? [repository.pathOf(config.file), ...paths] : paths;
}

/** The ids of the files in the work tree. One whose text, as it was read, has the `expected` id is not read again. */
async function localSources(repository: Repository, settings: Settings, expected: Sources, texts?: Texts) {
  const paths = localPaths(repository, settings, texts?.keys() ?? listUserFiles(settings.config.users).files);
  const folder = repository.pathOf(settings.config.users);
  const needsHash = (path: string) => {
    const text = texts?.get(settings.config.users + path.slice(folder.length));
    const id = expected.get(path);
    return !text || !id || blobId(text, id) !== id;
  };
  // First with git's line-end filters, as on a commit. But a file that was uploaded on the web is stored as it is.
  const filtered = await hashFiles(repository, paths.filter(needsHash));
  const differing = [...filtered.keys()].filter((path) => filtered.get(path) !== expected.get(path));
  const knownIds = new Set(expected.values());
  const raw = [...(await hashFiles(repository, differing, "--no-filters"))].filter(([, id]) => knownIds.has(id));
  return new Map([...paths.map((path) => [path, expected.get(path) ?? ""] as const), ...filtered, ...raw]);
}

export async function sourcesDigest(repository: Repository, settings: Settings): Promise<string> {
  const paths = localPaths(repository, settings, listUserFiles(settings.config.users).files);
  return digest(JSON.stringify([...(await hashFiles(repository, paths))]));
}

/** A state commit on the default or the current branch would change files under people's feet. Returns the former. */
export async function checkStateBranch(repository: Repository, { config }: Settings): Promise<Branch | undefined> {
  const { branch } = config.state;
  const main = await defaultBranch(repository);
  if (branch !== main?.name && branch !== (await repository.git(["branch", "--show-current"]))) return main;
  throw new Failure(
    `state.branch is ${branch}, which holds your files`,
    "Give the state a branch of its own, such as totango-state.",
  );
}

/** How the config and the user files in the work tree differ from those of a commit. */
export async function changesSince(commit: string, repository: Repository, settings: Settings, texts?: Texts) {
  await fetchCommit(repository, commit);
  const theirs = await sourcesAt(repository, commit, settings.config);
  const ours = await localSources(repository, settings, theirs, texts);
  const paths = differingPaths(ours, theirs);
  // A misplaced file or a link is an error of its own and is never read, so it must not stop a removal.
  const problems = paths.length > 0 ? listUserFiles(settings.config.users).problems : [];
  const unread = new Set(problems.map(({ file = "" }) => repository.pathOf(file)));
  const changed = paths.filter((path) => !unread.has(path));
  return changed.map((path): ChangedFile => ({ path, before: theirs.get(path), after: ours.get(path) }));
}

/**
 * Returns origin's default branch, if the state is on a branch there. Reads the state first, so that the files are at
 * least as new as whatever wrote it.
 */
export async function assertFilesAreMerged(workspace: Workspace, texts?: Texts): Promise<Branch | undefined> {
  await workspace.snapshot();
  const { repository } = await workspace.storage();
  if (!repository) return undefined;
  const main = await checkStateBranch(repository, workspace);
  if (!repository.hasOrigin) return undefined;
  if (!main) throw new Failure("origin has no default branch", "Run `git push origin HEAD` first.");
  const unmerged = await changesSince(main.tip, repository, workspace, texts);
  if (unmerged.length > 0)
    throw new UnmergedSources(
      main,
      unmerged.map(({ path }) => path),
    );
  return main;
}
