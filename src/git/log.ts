import { fetchCommit, type Repository } from "./repository.ts";

const MOST_COMMITS = 100;

export interface Commit {
  id: string;
  parent?: string;
}

/** The latest commits of a branch itself, without those inside its merges; newest first. */
export async function latestCommits(repository: Repository, head: string): Promise<Commit[]> {
  // One more than is listed, so that the oldest has its parent.
  if (repository.hasOrigin) await fetchCommit(repository, head, MOST_COMMITS + 1);
  const listing = await repository.git([
    "rev-list",
    "--first-parent",
    "--parents",
    `--max-count=${MOST_COMMITS}`,
    head,
  ]);
  return listing.split("\n").map((line) => {
    const [id = "", parent] = line.split(" ");
    return { id, parent };
  });
}

/** The files that a commit changed at or below `paths`, with the ids of their content where they have any. */
export async function changedFiles(repository: Repository, { id, parent }: Commit, paths: string[]) {
  const sides = parent ? [parent, id] : ["--root", "--no-commit-id", id];
  const raw = await repository.git(["diff-tree", "-r", "-z", "--no-renames", ...sides, "--", ...paths]);
  const blob = (text = "") => (/^0+$/.test(text) ? undefined : text);
  return [...raw.matchAll(/:\d+ \d+ (\w+) (\w+) \w+\0([^\0]+)/g)].map(([, before, after, path = ""]) => ({
    path,
    before: blob(before),
    after: blob(after),
  }));
}
