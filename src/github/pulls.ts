import type { Client } from "./client.ts";

export interface PullRequest {
  number: number;
  author?: string;
}

/** The pull request that brought a commit into a branch. Others may only contain the commit. */
export async function mergedBy(
  { octokit, context }: Client,
  commit: string,
  branch: string,
): Promise<PullRequest | undefined> {
  const { data } = await octokit.rest.repos.listPullRequestsAssociatedWithCommit({
    ...context.repository,
    commit_sha: commit,
    per_page: 100,
  });
  const merged = data.filter((pull) => pull.merged_at && (pull.base?.ref ?? branch) === branch);
  const pull = merged.find(({ merge_commit_sha }) => merge_commit_sha === commit) ?? merged[0];
  return pull && { number: pull.number, author: pull.user?.login };
}
