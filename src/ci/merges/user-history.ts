// What each merge did to one person. A rebase merge lands several commits at once, and only their sum was ever in force.
import type { Commit, Tree } from "../../core/workspace/timeline.ts";
import type { MergeRange } from "./range.ts";

/** Commits that are further apart than this are not from one merge, so GitHub need not be asked. */
const ONE_MERGE_SECONDS = 60;

/** One pull request, or one commit that was pushed directly. */
export interface UserMerge {
  /** The last of its commits that concerns the person. */
  commit: Commit;
  /** All of those, newest first. */
  commits: Commit[];
  before: Tree;
  after: Tree;
  /** It changed the person's own file, and not only their role. */
  isTouched: boolean;
}

export function concerns({ before, after }: Commit, userName: string): boolean {
  return before.users.has(userName) || after.users.has(userName);
}

function mayBeOneMerge(older: Commit, newer: Commit): boolean {
  const seconds = Math.abs((newer.committedAt ?? 0) - (older.committedAt ?? 0));
  return seconds <= ONE_MERGE_SECONDS && !older.secondParent && !newer.secondParent;
}

export async function isOneMerge(older: Commit, newer: Commit, { findPull }: MergeRange): Promise<boolean> {
  const pull = mayBeOneMerge(older, newer) && (await findPull(newer));
  return pull ? pull.number === (await findPull(older))?.number : false;
}

/** `commits` come newest first, and are read only as far as the merges are. */
export async function* mergesOf(
  userName: string,
  commits: AsyncIterable<Commit> | Commit[],
  range: MergeRange,
): AsyncGenerator<UserMerge> {
  let merge: UserMerge | undefined;
  for await (const commit of commits) {
    const isConcerned = concerns(commit, userName);
    const goesOn =
      merge && (isConcerned ? await isOneMerge(commit, merge.commit, range) : mayBeOneMerge(commit, merge.commit));
    if (merge && !goesOn) {
      yield merge;
      merge = undefined;
    }
    if (!isConcerned) continue;
    const isTouched = commit.touched.has(userName) || merge?.isTouched === true;
    const parts: Commit[] = [...(merge?.commits ?? []), commit];
    merge = { commit, after: commit.after, ...merge, commits: parts, before: commit.before, isTouched };
  }
  if (merge) yield merge;
}
