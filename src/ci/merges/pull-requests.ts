// Which pull request brought a commit to the default branch.
import type { MergeRef } from "../../core/model/grant.ts";
import { surelyDescendsFrom } from "../../lib/git/log.ts";
import { hasBranch, type Repository } from "../../lib/git/repository.ts";
import { listPushes, mergedPullsWith, type PullRequest, type Push } from "../github/pulls.ts";
import type { GitHub } from "./github.ts";

/** GitHub links a commit to its pull request some seconds after the merge. These are for the whole run. */
const LINK_WAIT_SECONDS = [1, 2, 4, 8, 15, 30];
/** A commit with no mark of a merge is most likely a direct push, and gets only the first waits. */
const WAITS_FOR_PLAIN_COMMIT = 2;

export interface MergedPull extends PullRequest {
  /** The commit of the default branch that it was merged on top of. */
  mergedOnto: string;
}

/** Only a merge that is new in this run says whether it `looksMerged`, and only for that one is GitHub waited for. */
export type MergeLookup = MergeRef & { looksMerged?: boolean };

/** Undefined for a direct push. Rejects with a Failure if GitHub cannot be asked. */
export type FindPull = (merge: MergeLookup) => Promise<MergedPull | undefined>;

/** Gets what is worth a line in the log. */
export type Tell = (message: string, isUnexpected: boolean) => void;

interface Target {
  github: GitHub;
  repository: Repository;
  name: string;
}

/** The direct push that brought a commit, if one did. GitHub's log of the default branch tells a push from a merge. */
export async function findPush(
  commit: string,
  { github, repository, name }: Target,
  since = "",
): Promise<Push | undefined> {
  const has = (tip: string) => surelyDescendsFrom(repository, tip, commit);
  for (const push of (await github.ask(listPushes, name, "push")).toReversed()) {
    if (push.at >= since && (await has(push.after)) && !(await has(push.before))) return push;
  }
  return undefined;
}

/** A merged pull request keeps the old name of a renamed branch. One that went into a side branch does not count. */
async function lookUp(commit: string, target: Target): Promise<PullRequest | undefined> {
  const { github, repository, name } = target;
  const pulls = await github.askAgain(mergedPullsWith, commit);
  const pull = pulls.find(({ base }) => base === name) ?? pulls[0];
  if (!pull?.base || pull.base === name) return pull;
  const isSideBranch = (await hasBranch(repository, pull.base)) || (await findPush(commit, target, pull.mergedAt));
  return isSideBranch ? undefined : pull;
}

export function pullFinder(target: Target, tell: Tell): FindPull {
  const found = new Map<string, Promise<PullRequest | undefined>>();
  let waits = 0;

  async function waitForLink(merge: MergeLookup): Promise<PullRequest | undefined> {
    const pull = await lookUp(merge.commit, target);
    if (pull || merge.looksMerged === undefined || !merge.parent) return pull;
    const seconds = (merge.looksMerged || waits < WAITS_FOR_PLAIN_COMMIT) && LINK_WAIT_SECONDS[waits++];
    if (seconds) return target.github.wait(seconds).then(() => waitForLink(merge));
    tell(
      `GitHub names no pull request for commit ${merge.commit.slice(0, 7)}, so it counts as a direct push.`,
      merge.looksMerged,
    );
    return undefined;
  }

  return async (merge) => {
    if (!found.has(merge.commit)) found.set(merge.commit, waitForLink(merge));
    const pull = await found.get(merge.commit);
    return pull && { ...pull, mergedOnto: merge.parent ?? merge.commit };
  };
}
