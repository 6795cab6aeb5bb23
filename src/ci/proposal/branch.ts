// A branch that a job keeps: one commit on top of the default branch, made again whenever the proposal changes.
// The commit's message has a digest of the lines that it changes. While the branch changes just those lines it is the
// job's own, however it was rebased or merged with the default branch, and whoever is named as the committer.
import type { Draft } from "../../core/edit/draft.ts";
import { makeCommit } from "../../core/state/branch-commits.ts";
import { encodeLike } from "../../lib/decode.ts";
import { branchTip, fetchCommit, listTree, type Repository, readBlobs } from "../../lib/git/repository.ts";
import { Failure, messageOf } from "../../lib/problem.ts";
import { digest } from "../../lib/text.ts";
import { permissionRemedy } from "../github/permissions.ts";

/** What a branch on origin has, and the default branch does not. */
export interface BranchContent {
  tip: string;
  /** The last commit that it has from the default branch. */
  fork: string;
  /** Those of its own commits, one after another. */
  messages: string;
  /** It changes other lines than the job did, so a new commit would wipe out someone's work. */
  isEdited: boolean;
}

/** Not `--unshallow`, which would fetch every commit of the state branch too. */
const WHOLE_DEPTH = 10_000_000;

/** git's words for that. A branch rule refuses in others. */
const TOKEN_MAY_NOT_PUSH = /returned error: 403\b/;

/** Line numbers and the ids of files are left out, since they change with the default branch. */
async function trailerFor(repository: Repository, from: string, to: string): Promise<string> {
  const patch = await repository.readObjects(["diff-tree", "-r", "--no-renames", "--text", "--unified=0", from, to]);
  const lines = patch.toString("latin1").split("\n");
  const changes = lines.filter((line) => !/^(@@|index) /.test(line));
  return `Content-digest: ${digest(changes.join("\n")).slice(0, 16)}`;
}

export async function readBranch(
  repository: Repository,
  name: string,
  base: string,
): Promise<BranchContent | undefined> {
  const tip = await branchTip(repository, name);
  if (!tip) return undefined;
  for (const commit of [base, tip]) await fetchCommit(repository, commit, WHOLE_DEPTH);
  // They have no commit in common if the default branch was started again.
  const fork = await repository.git(["merge-base", base, tip]).catch(() => base);
  const messages = await repository.git(["log", "--no-show-signature", "--format=%B", tip, `^${base}`]);
  return { tip, fork, messages, isEdited: !messages.includes(await trailerFor(repository, fork, tip)) };
}

/** Each file keeps the encoding and the line ends that it has in `base`. */
async function contentsOf(repository: Repository, base: string, draft: Draft): Promise<Map<string, Buffer | null>> {
  const tree = await listTree(repository, base, ["."]);
  const ids = [...draft].map(([file, { renamedFrom = file }]) => tree.get(repository.pathOf(renamedFrom)));
  const known = ids.filter((id) => id !== undefined);
  const originals = new Map((await readBlobs(repository, known)).map((blob, index) => [known[index], blob]));

  const contents = new Map<string, Buffer | null>();
  for (const [index, [file, { after, renamedFrom }]] of [...draft].entries()) {
    const original = originals.get(ids[index]);
    if (renamedFrom) contents.set(repository.pathOf(renamedFrom), null);
    contents.set(repository.pathOf(file), original ? encodeLike(original, after) : Buffer.from(after));
  }
  return contents;
}

export async function commitDraft(repository: Repository, base: string, draft: Draft, message: string) {
  const contents = await contentsOf(repository, base, draft);
  const trailer = await trailerFor(repository, base, await makeCommit(repository, base, contents, message));
  const gap = message.includes("\n\n") ? "\n" : "\n\n";
  const signed = message + gap + trailer;
  return { id: await makeCommit(repository, base, contents, signed), base, message: signed };
}

/** Whether the branch turns the very same files into the very same others, and so has no conflict either. */
export async function holdsAlready(
  { git }: Repository,
  { fork, tip, messages }: BranchContent,
  { id, base, message }: Awaited<ReturnType<typeof commitDraft>>,
): Promise<boolean> {
  const filesChanged = (from: string, to: string) => git(["diff-tree", "-r", from, to]);
  return messages.includes(message) && (await filesChanged(fork, tip)) === (await filesChanged(base, id));
}

/** Replaces whatever the branch holds, unless it has moved since it was at `tip`. */
export async function replaceBranch({ git }: Repository, name: string, commit: string, tip = ""): Promise<void> {
  const ref = `refs/heads/${name}`;
  const lease = `--force-with-lease=${ref}:${tip}`;
  await git(["push", "--quiet", "--no-verify", lease, "origin", `${commit}:${ref}`]).catch((cause) => {
    if (!TOKEN_MAY_NOT_PUSH.test(messageOf(cause))) throw cause;
    throw new Failure(
      `the branch \`${name}\` could not be pushed (${messageOf(cause)})`,
      permissionRemedy("contents: write"),
    );
  });
}
