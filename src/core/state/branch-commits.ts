// Adding commits to a branch with git's plumbing, which needs no checkout, no identity and no force.
import { mkdtempSync, rmSync } from "node:fs";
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

/** A commit on top of `parent` in which these paths have this content; null removes one. */
export async function makeCommit(
  { git }: Repository,
  parent: string | undefined,
  files: Map<string, string | Buffer | null>,
  message: string,
): Promise<string> {
  const folder = mkdtempSync(join(tmpdir(), "totango-gitops-"));
  const env = { ...IDENTITY, GIT_INDEX_FILE: join(folder, "index") };
  try {
    const entryOf = async ([path, content]: [string, string | Buffer | null]) =>
      content === null
        ? `0 ${"0".repeat(parent?.length ?? 40)}\t${path}\0`
        : `100644 ${await git(["hash-object", "-w", "--no-filters", "--stdin"], { input: content, settings })}\t${path}\0`;
    const [entries] = await Promise.all([
      Promise.all([...files].map(entryOf)),
      git(["read-tree", "--no-sparse-checkout", parent ?? "--empty"], { env }),
    ]);
    await git(["update-index", "-z", "--index-info"], { env, input: entries.join("") });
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
