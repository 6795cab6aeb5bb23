// Merged pull requests, and the pushes that made them.
import type { GitHubClient } from "./client.ts";

/** A login can be changed, and then taken by someone else. The id stays. */
export interface GitHubUser {
  id?: number | bigint;
  login: string;
  type?: string;
}

export interface PullRequest {
  number: number;
  author?: GitHubUser;
  /** Its last commit. */
  head?: string;
  /** Missing if the branch is a fork's. */
  branch?: string;
  /** The branch that it was merged into, by the name that it had then. */
  base?: string;
  mergedAt?: string;
}

/** One entry of GitHub's own log of a branch, whose times and people nobody can forge. */
export interface Push {
  before: string;
  after: string;
  at: string;
  by?: GitHubUser;
  type: string;
}

export function isBot({ type, login }: GitHubUser): boolean {
  return type === "Bot" || login.endsWith("[bot]");
}

export function isSameUser(a: GitHubUser, b: GitHubUser): boolean {
  return a.id && b.id ? a.id === b.id : a.login.toLowerCase() === b.login.toLowerCase();
}

/** A pull request's branch is the one thing about it that nobody can edit, so that is where the requester is named. */
export function requestBranch(issue: number, requester: string): string {
  return `totango-request/${issue}-${requester}`;
}

export function parseRequestBranch(branch = ""): { issue: number; requester: string } | undefined {
  const [, issue, requester] = /^totango-request\/(\d+)-([\w-]+)$/.exec(branch) ?? [];
  return requester ? { issue: Number(issue), requester } : undefined;
}

/** GitHub gives null for a fork that was deleted. */
function isFork(head?: { full_name: string } | null, base?: { full_name: string }): boolean {
  return head === null || Boolean(head && base?.full_name && head.full_name !== base.full_name);
}

/** The merged pull requests that contain a commit. The one whose merge made that commit comes first. */
export async function mergedPullsWith({ octokit, context }: GitHubClient, commit: string): Promise<PullRequest[]> {
  const query = { ...context.repository, commit_sha: commit, per_page: 100 };
  const { data } = await octokit.rest.repos.listPullRequestsAssociatedWithCommit(query);
  const merged = data.filter((pull) => pull.merged_at);
  const makers = merged.filter((pull) => pull.merge_commit_sha === commit);
  return [...new Set([...makers, ...merged])].map(({ number, user, head, base, merged_at }) => ({
    number,
    author: user ?? undefined,
    head: head?.sha,
    branch: isFork(head?.repo, base?.repo) ? undefined : head?.ref,
    base: base?.ref,
    mergedAt: merged_at ?? undefined,
  }));
}

export async function getPull({ octokit, context }: GitHubClient, number: number) {
  return (await octokit.rest.pulls.get({ ...context.repository, pull_number: number })).data;
}

export function listPullCommits({ octokit, context }: GitHubClient, number: number) {
  const query = { ...context.repository, pull_number: number, per_page: 100 };
  return octokit.paginate(octokit.rest.pulls.listCommits, query);
}

export async function getIssueAuthor({ octokit, context }: GitHubClient, number: number) {
  const { data } = await octokit.rest.issues.get({ ...context.repository, issue_number: number });
  return data.user ?? undefined;
}

/** Oldest first. */
export async function listPushes({ octokit, context }: GitHubClient, branch: string, type?: "push"): Promise<Push[]> {
  const query = { ...context.repository, ref: `refs/heads/${branch}`, activity_type: type, per_page: 100 };
  const activity = await octokit.paginate(octokit.rest.repos.listActivities, query);
  return activity
    .toReversed()
    .filter(({ activity_type }) => activity_type !== "branch_deletion")
    .map(({ before, after, timestamp, actor, activity_type }) => ({
      before,
      after,
      at: timestamp,
      by: actor ?? undefined,
      type: activity_type,
    }));
}
