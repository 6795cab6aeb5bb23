// A request's branch: one commit on top of the default branch, made anew when the issue is edited.

import { editorsIn } from "../../ci/github/request.ts";
import type { Draft } from "../../core/edit/draft.ts";
import { encodeLike } from "../../core/edit/encode.ts";
import { makeCommit } from "../../core/state/branch-commits.ts";
import { branchTip, fetchCommit, type Repository, readFileAt } from "../../lib/git/repository.ts";
import { Failure } from "../../lib/problem.ts";

export interface Authorship {
  issue: number;
  requester: string;
  /** Whoever has just changed the answers. */
  editor?: string;
}

export interface RequestCommit extends Authorship {
  branch: string;
  base: string;
  title: string;
  draft: Draft;
}

/** How far back a request's commit is looked for, behind the merges that "Update branch" makes. */
const DEPTH = 30;

const messageAt = ({ git }: Repository, commit: string) => git(["log", "-1", "--format=%B", commit]);

/** The files that a commit changes, each with its old and new content's id. */
const editsAt = ({ git }: Repository, commit: string) => git(["diff-tree", "-r", "--no-commit-id", commit]);

/** Throws if someone has added work of their own to the branch, which a new commit would wipe out. */
async function earlierCommit(repository: Repository, tip: string, { branch, issue }: RequestCommit): Promise<string> {
  await fetchCommit(repository, tip, DEPTH);
  const newest = await repository.git(["log", "-1", "--first-parent", "--no-merges", "--format=%H %cn", tip]);
  const [commit = "", committer] = newest.split(/ (.*)/);
  const lines = (await messageAt(repository, commit)).split("\n");
  if (committer === "totango-gitops" && lines.includes(`Request: #${issue}`)) return commit;
  throw new Failure(
    `someone has pushed changes of their own to \`${branch}\`, so it was left as it is`,
    "Make this change in the pull request. Or delete that branch, and edit the issue again.",
  );
}

function messageFor({ title, issue, requester, editor }: RequestCommit, earlier: string): string {
  const editors = new Set([...editorsIn(earlier), editor ?? requester]);
  editors.delete(requester);
  const trailers = [`Request: #${issue}`, `Requested-by: ${requester}`];
  return [title, "", ...trailers, ...[...editors].map((login) => `Edited-by: ${login}`)].join("\n");
}

async function contentsOf(repository: Repository, { draft, base }: RequestCommit): Promise<Map<string, Buffer>> {
  const contents = new Map<string, Buffer>();
  for (const [file, { after }] of draft) {
    const path = repository.pathOf(file);
    const original = await readFileAt(repository, base, path);
    contents.set(path, original ? encodeLike(original, after) : Buffer.from(after));
  }
  return contents;
}

export async function pushRequest(repository: Repository, request: RequestCommit): Promise<void> {
  const tip = await branchTip(repository, request.branch);
  const earlier = tip && (await earlierCommit(repository, tip, request));
  const earlierMessage = earlier ? await messageAt(repository, earlier) : "";
  const message = messageFor(request, earlierMessage);
  const commit = await makeCommit(repository, request.base, await contentsOf(repository, request), message);
  // A push that changes nothing would still cost the pull request its approvals and its checks.
  if (earlier && message === earlierMessage) {
    if ((await editsAt(repository, earlier)) === (await editsAt(repository, commit))) return;
  }
  const ref = `refs/heads/${request.branch}`;
  const lease = `--force-with-lease=${ref}:${tip ?? ""}`;
  await repository.git(["push", "--quiet", "--no-verify", lease, "origin", `${commit}:${ref}`]);
}
