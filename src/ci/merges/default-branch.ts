// The default branch, as git and GitHub together know it.
import { branchReader, type ReadBranch } from "../../core/merges/branch.ts";
import { type IsOneMerge, wereRebasedTogether } from "../../core/merges/log.ts";
import { openGit } from "../../core/workspace/merges.ts";
import type { Workspace } from "../../core/workspace/workspace.ts";
import type { LogEntry } from "../../lib/git/log.ts";
import type { Branch, Repository } from "../../lib/git/repository.ts";
import type { RunContext } from "../github/context.ts";
import { type GitHub, openGitHub } from "./github.ts";
import { type FindPull, pullFinder, type Tell } from "./pull-requests.ts";

/** Each costs about four of the 1,000 requests that a job's token has in an hour. Only a lost state comes near this. */
export const MOST_LOOKUPS = 100;
/** Commits that are further apart than this are not from one merge, so GitHub need not be asked. */
const ONE_MERGE_SECONDS = 60;

export interface DefaultBranch extends Branch {
  repository: Repository;
  github: GitHub;
  findPull: FindPull;
  readBranch: ReadBranch;
  isOneMerge: IsOneMerge;
}

/** Where GitHub cannot be asked, the times in the commits decide. */
function rebaseFinder(findPull: FindPull): IsOneMerge {
  let asked = 0;
  const numberOf = async ({ id, parent, looksMerged }: LogEntry) =>
    (await findPull({ commit: id, parent, looksMerged }))?.number;
  async function askGitHub(older: LogEntry, newer: LogEntry): Promise<boolean> {
    const number = await numberOf(newer);
    return number !== undefined && number === (await numberOf(older));
  }
  return (older, newer) => {
    const seconds = Math.abs((newer.committedAt ?? 0) - (older.committedAt ?? 0));
    if (seconds > ONE_MERGE_SECONDS || older.secondParent || newer.secondParent) return false;
    if (++asked > MOST_LOOKUPS) return wereRebasedTogether(older, newer);
    return askGitHub(older, newer).catch(() => wereRebasedTogether(older, newer));
  };
}

export function openDefaultBranch(
  workspace: Workspace,
  { repository, name, tip }: Branch & { repository: Repository },
  context: RunContext,
  tell: Tell,
): DefaultBranch {
  const github = openGitHub(context, workspace.stop.signal);
  const findPull = pullFinder({ github, repository, name }, tell);
  const { reader, search } = openGit(workspace, repository);
  const readBranch = branchReader(reader, tip, search);
  return { name, tip, repository, github, findPull, readBranch, isOneMerge: rebaseFinder(findPull) };
}
