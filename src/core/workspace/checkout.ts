// Whether this checkout may be applied. With state on a branch, only the files of origin's default branch may:
// an older copy would take newer joiners for leavers.
import { hash } from "node:crypto";
import { digest } from "../../lib/digest.ts";
import { branchTip, defaultBranch, type Repository } from "../../lib/git/repository.ts";
import { Failure } from "../../lib/problem.ts";
import { count } from "../../lib/text.ts";
import { listUserFiles } from "../users/folder.ts";
import { differingPaths, type Sources, sourcesAt } from "./revisions.ts";
import type { Settings } from "./settings.ts";
import type { Workspace } from "./workspace.ts";

/** The text of each user file, as the user files read it. */
type Texts = ReadonlyMap<string, string>;

export class UnmergedSources extends Failure {
  readonly tip: string;

  constructor(branch: string, tip: string, paths: string[]) {
    const others = paths.length > 3 ? ` and ${count(paths.length - 3, "other")}` : "";
    super(
      `the files here differ from the tip of origin's ${branch}: ${paths.slice(0, 3).join(", ")}${others}`,
      `With state.branch, only what is merged is applied. Merge your changes, then check out ${branch} and pull.`,
    );
    this.tip = tip;
  }
}

/** The id that git would give a file with this text, in a repository whose ids look like `sample`. */
function blobId(text: string, sample: string): string {
  return hash(sample.length === 40 ? "sha1" : "sha256", `blob ${Buffer.byteLength(text)}\0${text}`);
}

async function hashFiles({ git }: Repository, paths: string[], ...flags: string[]): Promise<Sources> {
  if (paths.length === 0) return new Map();
  // Git reads a path in C quotes.
  const quoted = paths.map((path) => `"${path.replace(/["\\]/g, "\\$&").replaceAll("\n", "\\n")}"\n`);
  const ids = (await git(["hash-object", ...flags, "--stdin-paths"], { input: quoted.join("") })).split("\n");
  return new Map(paths.map((path, index) => [path, ids[index] ?? ""]));
}

/** A file whose text, as it was read, is what `expected` has for it need not be read again. */
async function localSources(
  repository: Repository,
  { config, exists }: Settings,
  texts?: Texts,
  expected?: Sources,
): Promise<Sources> {
  const folder = repository.pathOf(config.users);
  const sources: Sources = new Map(exists ? [[repository.pathOf(config.file), ""]] : []);
  for (const file of texts?.keys() ?? listUserFiles(config.users).files) {
    const path = folder + file.slice(config.users.length);
    const [text, id] = [texts?.get(file), expected?.get(path)];
    sources.set(path, text && id && blobId(text, id) === id ? id : "");
  }
  // First with git's line-end filters, as on a commit. But a file that was uploaded on the web is stored as it is.
  const unknown = [...sources].flatMap(([path, id]) => (id ? [] : path));
  for (const [path, id] of await hashFiles(repository, unknown)) sources.set(path, id);
  const differing = unknown.filter((path) => expected && sources.get(path) !== expected.get(path));
  const known = new Set(differing.length > 0 ? expected?.values() : []);
  for (const [path, id] of await hashFiles(repository, differing, "--no-filters"))
    if (known.has(id)) sources.set(path, id);
  return sources;
}

export async function sourcesDigest(repository: Repository, settings: Settings): Promise<string> {
  return digest(JSON.stringify([...(await localSources(repository, settings))]));
}

/** A state commit on the default or the current branch would change files under people's feet. Returns the former. */
export async function checkStateBranch(repository: Repository, { config }: Settings): Promise<string | undefined> {
  const { branch } = config.state;
  const main = repository.hasOrigin ? await defaultBranch(repository) : undefined;
  if (branch !== main && branch !== (await repository.git(["branch", "--show-current"]))) return main;
  throw new Failure(
    `state.branch is ${branch}, which holds your files`,
    "Give the state a branch of its own, such as totango-state.",
  );
}

/** Reads the state first, so that the files are at least as new as whatever wrote it. */
export async function assertFilesAreMerged(workspace: Workspace, texts?: Texts): Promise<void> {
  await workspace.snapshot();
  const { repository } = await workspace.storage();
  if (!repository) return;
  const branch = await checkStateBranch(repository, workspace);
  if (!repository.hasOrigin) return;
  const tip = branch && (await branchTip(repository, branch));
  if (!branch || !tip) throw new Failure("origin has no default branch", "Push your files to it first.");
  const theirs = await sourcesAt(repository, tip, workspace.config);
  const paths = differingPaths(await localSources(repository, workspace, texts, theirs), theirs);
  if (paths.length === 0) return;
  // A stray file or a link is an error of its own and is never read, so it must not stop what can still be closed.
  const strays = new Set(
    listUserFiles(workspace.config.users).problems.map(({ file = "" }) => repository.pathOf(file)),
  );
  const unmerged = paths.filter((path) => !strays.has(path));
  if (unmerged.length > 0) throw new UnmergedSources(branch, tip, unmerged);
}
