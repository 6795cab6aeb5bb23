// What one `github apply` works on: the commits of the default branch, and their pull requests.

import { type Commit, openTimeline, type Timeline } from "../../core/workspace/timeline.ts";
import type { Workspace } from "../../core/workspace/workspace.ts";
import { branchTip, defaultBranch, type Repository } from "../../lib/git/repository.ts";
import { Failure } from "../../lib/problem.ts";
import type { RunContext } from "../github/context.ts";
import { type GitHub, openGitHub } from "./github.ts";
import { type FindPull, pullFinder } from "./pull-requests.ts";

export interface MergeRange {
  workspace: Workspace;
  context: RunContext;
  repository: Repository;
  /** The name of the default branch. */
  branch: string;
  /** The commit that is checked out. */
  head: string;
  /** The branch's latest commit. A re-run may have an older one with the same files, but not the same history. */
  tip: string;
  timeline: Timeline;
  github: GitHub;
  findPull: FindPull;
}

/** What a workflow run would apply. Throws unless it is on the default branch, with state on another. */
export async function openMergeRange(workspace: Workspace, context: RunContext): Promise<MergeRange> {
  const { repository } = await workspace.storage();
  if (!repository) {
    const remedy = `Add \`branch: totango-state\` under \`state:\` in ${workspace.config.file}. GitHub keeps no files between runs.`;
    throw new Failure("`github apply` needs state.branch", remedy);
  }
  // A scheduled run's payload does not name the default branch.
  const branch = context.payload.repository?.default_branch ?? (await defaultBranch(repository))?.name ?? "";
  if (context.ref !== `refs/heads/${branch}`) {
    throw new Failure(
      `\`github apply\` runs only on the default branch, ${branch}, and this is ${context.ref}`,
      "Merge the change first.",
    );
  }
  const { state } = await workspace.snapshot();
  const head = await repository.git(["rev-parse", "HEAD"]);
  const tip = (await branchTip(repository, branch, head)) ?? head;
  const timeline = openTimeline(repository, tip, workspace, state.commit);
  const github = openGitHub(context, workspace.stop.signal);
  const findPull = pullFinder({ github, repository, branch });
  return { workspace, context, repository, branch, head, tip, timeline, github, findPull };
}

/** The last commit of the branch that a merge brought in. Undefined for a direct push that is no merge. */
export async function mergedHeadOf(merge: Commit, { findPull }: MergeRange): Promise<string | undefined> {
  return merge.secondParent ?? (await findPull(merge))?.head;
}
