// Reading a git repository and its origin, without touching the work tree or the index.
import { posix } from "node:path";
import { portablePath } from "../files.ts";
import { Failure, messageOf } from "../problem.ts";
import { type RetryPolicy, withRetries } from "./retry.ts";
import { type GitOptions, runGit } from "./run.ts";

const MAX_CACHED_BYTES = 16_384;

export interface Repository {
  root: string;
  hasOrigin: boolean;
  isShallow: boolean;
  git(args: string[], options?: GitOptions): Promise<string>;
  /** The same for a call that reaches origin, and so is tried again if that fails. */
  remote(args: string[]): Promise<string>;
  /** For a question about objects that are named by id. The answer cannot change, so a small one is cached. */
  readObjects(args: string[], input?: string): Promise<Buffer>;
  retryPolicy: RetryPolicy;
  /** A path as seen from the current folder, as git names it. */
  pathOf(path: string): string;
}

function notOpened(cause: unknown): Failure {
  const owned = /dubious ownership in repository at '(.*?)'/.exec(messageOf(cause))?.[1];
  if (owned) {
    const remedy = `If you trust that user, run \`git config --global --add safe.directory ${owned}\` first.`;
    return new Failure("git will not work in this repository, since another user owns it", remedy);
  }
  if (!/not a git repository/i.test(messageOf(cause)))
    return new Failure(`the repository cannot be opened: ${messageOf(cause)}`);
  return new Failure(
    `state.branch needs a git repository (${messageOf(cause)})`,
    "Run this in a clone of your repository, or remove state.branch from the config to keep state in a file.",
  );
}

function objectReader(root: string): Repository["readObjects"] {
  const cache = new Map<string, Buffer>();
  return async (args, input) => {
    const key = JSON.stringify([args, input]);
    const output = cache.get(key) ?? (await runGit(root, args, { input }));
    if (output.length <= MAX_CACHED_BYTES) cache.set(key, output);
    return output;
  };
}

export async function openRepository(folder: string, retryPolicy: RetryPolicy = {}): Promise<Repository> {
  const query = ["rev-parse", "--show-toplevel", "--is-shallow-repository", "--show-prefix"];
  const facts = await runGit(folder, query).catch((cause) => Promise.reject(notOpened(cause)));
  const [root = "", shallow, prefix = ""] = facts.toString().split("\n");
  const git = async (args: string[], options?: GitOptions) => (await runGit(root, args, options)).toString().trimEnd();
  const remotes = (await git(["remote"])).split("\n").filter(Boolean);
  if (remotes.length > 0 && !remotes.includes("origin")) {
    throw new Failure(
      "this repository has remotes, but none named origin",
      `Run \`git remote rename ${remotes[0]} origin\`.`,
    );
  }
  function pathOf(path: string): string {
    const inRepository = posix.join(prefix, portablePath(folder, path));
    if (!/^\.\.(\/|$)/.test(inRepository)) return inRepository;
    throw new Failure(
      `${path} is outside the git repository`,
      "With state.branch, keep every path of the config inside it.",
    );
  }
  const remote = (args: string[]) => withRetries(retryPolicy, () => git(args));
  return {
    root,
    hasOrigin: remotes.length > 0,
    isShallow: shallow === "true",
    git,
    remote,
    readObjects: objectReader(root),
    retryPolicy,
    pathOf,
  };
}

async function hasCommit(repository: Repository, commit: string): Promise<boolean> {
  return repository.readObjects(["cat-file", "-e", `${commit}^{commit}`]).then(
    () => true,
    () => false,
  );
}

/** Fetches a commit unless it is here already. A full clone stays full, and a shallow one stays small. */
export async function fetchCommit(repository: Repository, commit: string, depth = 1): Promise<void> {
  if (!/^[0-9a-f]{40,64}$/.test(commit)) throw new Failure(`\`${commit}\` is not a commit id`);
  const deepens = depth > 1 && repository.isShallow;
  if (!deepens && (await hasCommit(repository, commit))) return;
  const quietly = ["--quiet", "--no-tags", "--no-write-fetch-head", "--no-recurse-submodules", "--no-auto-gc"];
  const depthFlag = repository.isShallow ? [`--depth=${depth}`] : [];
  await repository.remote(["fetch", ...quietly, ...depthFlag, "origin", commit]);
}

function tipIn(listing: string, ref: string): string | undefined {
  const line = listing.split("\n").find((candidate) => candidate.endsWith(`\t${ref}`));
  return line?.split("\t")[0];
}

/** The commit of each ref on origin, or here if there is no remote. Undefined only if git says there is no such ref. */
export async function refTips(repository: Repository, refs: string[]): Promise<(string | undefined)[]> {
  const listing = await repository.remote(["ls-remote", repository.hasOrigin ? "origin" : ".", ...refs]);
  return refs.map((ref) => tipIn(listing, ref));
}

export async function hasBranch(repository: Repository, branch: string): Promise<boolean> {
  const [tip] = await refTips(repository, [`refs/heads/${branch}`]);
  return tip !== undefined;
}

/** The tip of one branch, which is fetched too. */
export async function branchTip(repository: Repository, branch: string, known?: string): Promise<string | undefined> {
  const [tip] = await refTips(repository, [`refs/heads/${branch}`]);
  if (tip && tip !== known) await fetchCommit(repository, tip);
  return tip;
}

export interface Branch {
  name: string;
  /** It may not have been fetched yet. */
  tip: string;
}

/** Origin's default branch. A bare repository's HEAD may name a branch that was never pushed, hence the fallbacks. */
export async function defaultBranch(repository: Repository): Promise<Branch | undefined> {
  if (!repository.hasOrigin) return undefined;
  const refs = ["HEAD", "refs/heads/main", "refs/heads/master"];
  const listing = await repository.remote(["ls-remote", "--symref", "origin", ...refs]);
  const head = { name: /^ref: refs\/heads\/(.+)\tHEAD$/m.exec(listing)?.[1], tip: /^(\w+)\tHEAD$/m.exec(listing)?.[1] };
  const fallbacks = ["main", "master"].map((name) => ({ name, tip: tipIn(listing, `refs/heads/${name}`) }));
  return [head, ...fallbacks].find((branch): branch is Branch => Boolean(branch.name && branch.tip));
}

/** The blob id of every file at or below some paths of a commit, which is named by its id. */
export async function listTree(repository: Repository, commit: string, paths: string[]): Promise<Map<string, string>> {
  const listing = await repository.readObjects(["ls-tree", "-r", "-z", commit, "--", ...paths]);
  const entries = listing.toString().split("\0").filter(Boolean);
  return new Map(
    entries.map((entry) => {
      const tab = entry.indexOf("\t");
      return [entry.slice(tab + 1), entry.slice(0, tab).split(" ")[2] ?? ""];
    }),
  );
}

export async function readBlobs(repository: Repository, ids: string[]): Promise<Buffer[]> {
  if (ids.length === 0) return [];
  const output = await repository.readObjects(["cat-file", "--batch"], `${ids.join("\n")}\n`);
  let offset = 0;
  return ids.map((id) => {
    const start = output.indexOf("\n", offset) + 1;
    const [, type, size] = output.toString("utf8", offset, start - 1).split(" ");
    if (type !== "blob") throw new Failure(`git cannot read the file with id ${id}`, "Clone the repository again.");
    offset = start + Number(size) + 1;
    return output.subarray(start, offset - 1);
  });
}
