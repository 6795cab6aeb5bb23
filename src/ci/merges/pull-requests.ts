// Which pull request brought a commit to the default branch.
import type { Commit } from "../../core/workspace/timeline.ts";
import { surelyDescendsFrom } from "../../lib/git/log.ts";
import { hasBranch, type Repository } from "../../lib/git/repository.ts";
import { listPushes, mergedPullsWith, type PullRequest } from "../github/pulls.ts";
import { notice, warn } from "../github/runner.ts";
import type { GitHub } from "./github.ts";

/** GitHub links a commit to its pull request some seconds after the merge. These are for the whole run. */
const LINK_WAIT_SECONDS = [1, 2, 4, 8, 15, 30];
/** A commit with no mark of a merge is most likely a direct push, and gets only the first waits. */
const WAITS_FOR_PLAIN_COMMIT = 2;

export interface MergedPull extends PullRequest {
  /** The commit of the default branch that it was merged on top of. */
  mergedOnto: string;
}

/** Undefined for a direct push. Rejects with a Failure if GitHub cannot be asked. */
export type FindPull = (commit: Commit) => Promise<MergedPull | undefined>;

interface DefaultBranch {
  github: GitHub;
  repository: Repository;
  branch: string;
}

/** GitHub's log of the default branch tells a push from a merge. */
async function wasPushed(
  { id }: Commit,
  { mergedAt = "" }: PullRequest,
  { github, repository, branch }: DefaultBranch,
) {
  const pushes = await github.ask(listPushes, branch, "push").catch(github.ifRefused());
  const has = (tip: string) => surelyDescendsFrom(repository, tip, id);
  for (const { before, after, at } of pushes ?? []) {
    if (at >= mergedAt && (await has(after)) && !(await has(before))) return true;
  }
  return false;
}

/** A merged pull request keeps the old name of a renamed branch. One that went into a side branch does not count. */
async function lookUp(commit: Commit, target: DefaultBranch): Promise<PullRequest | undefined> {
  const { github, repository, branch } = target;
  const pulls = await github.askAgain(mergedPullsWith, commit.id);
  const pull = pulls.find(({ base }) => base === branch) ?? pulls[0];
  if (!pull?.base || pull.base === branch) return pull;
  const isSideBranch = (await hasBranch(repository, pull.base)) || (await wasPushed(commit, pull, target));
  return isSideBranch ? undefined : pull;
}

export function pullFinder(target: DefaultBranch): FindPull {
  const found = new Map<string, ReturnType<FindPull>>();
  let waits = 0;

  async function waitForLink(commit: Commit): ReturnType<FindPull> {
    const pull = await lookUp(commit, target);
    if (pull) return { ...pull, mergedOnto: commit.parent ?? commit.id };
    if (commit.wasApplied || !commit.parent) return undefined;
    const seconds = (commit.looksMerged || waits < WAITS_FOR_PLAIN_COMMIT) && LINK_WAIT_SECONDS[waits++];
    if (seconds) return target.github.wait(seconds).then(() => waitForLink(commit));
    const message = `GitHub names no pull request for commit ${commit.id.slice(0, 7)}, so it counts as a direct push.`;
    if (commit.looksMerged) warn(message);
    else notice(message);
    return undefined;
  }

  return (commit) => {
    const pull = found.get(commit.id) ?? waitForLink(commit);
    found.set(commit.id, pull);
    return pull;
  };
}
