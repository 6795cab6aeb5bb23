// A branch that a job keeps: one commit on top of the default branch, made again whenever the proposal changes.
import type { Draft } from "../../core/edit/draft.ts";
import { COMMITTER, makeCommit } from "../../core/state/branch-commits.ts";
import { encodeLike } from "../../lib/decode.ts";
import { branchTip, fetchCommit, listTree, type Repository, readBlobs } from "../../lib/git/repository.ts";

import { Failure, messageOf } from "../../lib/problem.ts";
import { permissionRemedy } from "../github/permissions.ts";

export interface ProposalBranch {
  name: string;
  /** Missing if origin has no such branch. */
  tip?: string;
  /** The job's own commit. Missing if there is no branch, or if a person has pushed to it. */
  own?: { id: string; message: string };
}

/** How far back the job's commit is looked for, behind the merges that "Update branch" makes. */
const DEPTH = 30;

/** git's words for that. A branch rule refuses in others. */
const TOKEN_MAY_NOT_PUSH = /returned error: 403\b/;

export async function readProposalBranch(repository: Repository, name: string): Promise<ProposalBranch> {
  const tip = await branchTip(repository, name);
  if (!tip) return { name };
  await fetchCommit(repository, tip, DEPTH);
  const newest = await repository.git(["log", "-1", "--first-parent", "--no-merges", "--format=%H%x00%cn%x00%B", tip]);
  const [id = "", committer, message = ""] = newest.split("\0");
  return { name, tip, own: committer === COMMITTER ? { id, message } : undefined };
}

/** A new commit would wipe out that person's work. */
export function wasPushedByPerson({ tip, own }: ProposalBranch): boolean {
  return tip !== undefined && own === undefined;
}

/** Each file keeps the encoding and the line ends that it has in `base`. */
async function contentsOf(repository: Repository, base: string, draft: Draft): Promise<Map<string, Buffer>> {
  const texts = new Map([...draft].map(([file, { after }]) => [repository.pathOf(file), after]));
  const existing = [...(await listTree(repository, base, ["."]))].filter(([path]) => texts.has(path));
  const ids = existing.map(([, id]) => id);
  const blobs = await readBlobs(repository, ids);
  const originals = new Map(existing.map(([path], index) => [path, blobs[index]]));

  const contents = new Map<string, Buffer>();
  for (const [path, text] of texts) {
    const original = originals.get(path);
    contents.set(path, original ? encodeLike(original, text) : Buffer.from(text));
  }
  return contents;
}

/** Replaces whatever the branch holds, unless it has moved since it was read. Returns its tip. */
export async function pushProposal(
  repository: Repository,
  { name, tip, own }: ProposalBranch,
  { base, draft, message }: { base: string; draft: Draft; message: string },
): Promise<string> {
  const commit = await makeCommit(repository, base, await contentsOf(repository, base, draft), message);
  const editsIn = (id: string) => repository.git(["diff-tree", "-r", "--no-commit-id", id]);
  // A push that changes nothing would still cost the pull request its approvals and its checks.
  if (tip && own?.message === message && (await editsIn(own.id)) === (await editsIn(commit))) return tip;

  const ref = `refs/heads/${name}`;
  const lease = `--force-with-lease=${ref}:${tip ?? ""}`;
  await repository.git(["push", "--quiet", "--no-verify", lease, "origin", `${commit}:${ref}`]).catch((cause) => {
    if (!TOKEN_MAY_NOT_PUSH.test(messageOf(cause))) throw cause;
    throw new Failure(
      `the branch \`${name}\` could not be pushed (${messageOf(cause)})`,
      permissionRemedy("contents: write"),
    );
  });
  return commit;
}
