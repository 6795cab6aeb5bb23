import { fetchCommit, hasCommit, type Repository } from "./repository.ts";

const MOST_COMMITS = 100;

export interface Commit {
  commit: string;
  /** Each changed file, with the ids of its old and new content where it has any. */
  files: { path: string; blobs: string[] }[];
}

async function changedFiles(
  repository: Repository,
  parent: string,
  commit: string,
  paths: string[],
): Promise<Commit["files"]> {
  const sides = parent ? [parent, commit] : ["--root", "--no-commit-id", commit];
  const raw = await repository.git(["diff-tree", "-r", "-z", "--no-renames", ...sides, "--", ...paths]);
  return [...raw.matchAll(/:\d+ \d+ (\w+) (\w+) \w+\0([^\0]+)/g)].map(([, old = "", next = "", path = ""]) => ({
    path,
    blobs: [old, next].filter((id) => !/^0+$/.test(id)),
  }));
}

/** The branch's own commits after `since`, newest first, with what each changed below `paths`. */
export async function commitsSince(
  repository: Repository,
  head: string,
  since: string | undefined,
  paths: string[],
): Promise<Commit[]> {
  if (head === since) return [];
  // One more than is listed, so that the oldest has its parent.
  if (repository.hasOrigin) await fetchCommit(repository, head, MOST_COMMITS + 1);
  const isKnown = since !== undefined && /^[0-9a-f]+$/.test(since) && (await hasCommit(repository, since));
  const range = isKnown ? [head, `^${since}`] : [head];
  const listing = await repository.git([
    "rev-list",
    "--first-parent",
    "--parents",
    `--max-count=${MOST_COMMITS}`,
    ...range,
  ]);
  const commits: Commit[] = [];
  for (const line of listing.split("\n").filter(Boolean)) {
    const [commit = "", parent = ""] = line.split(" ");
    commits.push({ commit, files: await changedFiles(repository, parent, commit, paths) });
  }
  return commits;
}
