// Adding commits to a branch with git's plumbing, which needs no checkout, no identity and no force.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Repository } from "../../lib/git/repository.ts";

const IDENTITY = {
  GIT_AUTHOR_NAME: "totango-gitops",
  GIT_AUTHOR_EMAIL: "totango-gitops@localhost",
  GIT_COMMITTER_NAME: "totango-gitops",
  GIT_COMMITTER_EMAIL: "totango-gitops@localhost",
};

/** With thousands of people, git spends longer squeezing the state than sending it. The server repacks later. */
const settings = ["core.compression=1", "core.bigFileThreshold=2m"];

type FileContents = Map<string, string | Buffer | null>;

/** Stores all the contents with one git process, by way of files in `folder`. */
async function indexEntries(git: Repository["git"], files: FileContents, folder: string, nullId: string) {
  const copies = [...files.values()].flatMap((content, index) => {
    if (content === null) return [];
    writeFileSync(join(folder, `${index}`), content);
    return `${join(folder, `${index}`)}\n`;
  });
  const stored = await git(["hash-object", "-w", "--no-filters", "--stdin-paths"], {
    input: copies.join(""),
    settings,
  });
  const ids = stored.split("\n").values();
  const entryOf = (content: unknown) => (content === null ? `0 ${nullId}` : `100644 ${ids.next().value}`);
  return [...files].map(([path, content]) => `${entryOf(content)}\t${path}\0`).join("");
}

/** A commit on top of `parent` in which these paths have this content; null removes one. */
export async function makeCommit(
  { git }: Repository,
  parent: string | undefined,
  files: FileContents,
  message: string,
): Promise<string> {
  const folder = mkdtempSync(join(tmpdir(), "totango-gitops-"));
  const env = { ...IDENTITY, GIT_INDEX_FILE: join(folder, "index") };
  try {
    const [entries] = await Promise.all([
      indexEntries(git, files, folder, "0".repeat(parent?.length ?? 40)),
      git(["read-tree", "--no-sparse-checkout", parent ?? "--empty"], { env }),
    ]);
    await git(["update-index", "-z", "--index-info"], { env, input: entries });
    const tree = await git(["write-tree"], { env });
    return await git(["commit-tree", "--no-gpg-sign", ...(parent ? ["-p", parent] : []), "-m", message, tree], { env });
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** Fails unless the branch is still at `parent`, which is what makes the lock safe. */
export async function publish(repository: Repository, branch: string, commit: string, parent: string | undefined) {
  const ref = `refs/heads/${branch}`;
  if (!repository.hasOrigin) return repository.git(["update-ref", ref, commit, parent ?? ""], { env: IDENTITY });
  // A pre-push hook is meant for people's code, and would run on every renewal of the lock.
  const plainly = ["--quiet", "--no-verify", "--no-follow-tags", "--no-signed", "--recurse-submodules=no"];
  return repository.git(["push", ...plainly, "origin", `${commit}:${ref}`], { env: IDENTITY, settings });
}
