// Reviews, and what GitHub knows about who gave them and when.
import type { GitHubClient } from "./client.ts";
import { type GitHubUser, isBot } from "./pulls.ts";

export interface Approval {
  id: number | bigint;
  user: GitHubUser;
  /** The commit that GitHub names. After a force push or "Update branch", that can be one which came later. */
  commit?: string;
  submittedAt?: string;
}

/** The parts of a pull request's timeline that are used. */
export interface TimelineEvent {
  event?: string;
  id?: number;
  sha?: string;
  commit_id?: string | null;
  created_at?: string;
  committer?: { date?: string };
}

/** A comment, or a review that is not sent yet, leaves a person's earlier decision as it was. */
const DECISIVE = ["APPROVED", "CHANGES_REQUESTED", "DISMISSED"];

/** The people whose latest decisive review approves. */
export async function listApprovals({ octokit, context }: GitHubClient, number: number): Promise<Approval[]> {
  const query = { ...context.repository, pull_number: number, per_page: 100 };
  const reviews = await octokit.paginate(octokit.rest.pulls.listReviews, query);
  const approvals = new Map<unknown, Approval>();
  for (const { id, user, state, commit_id, submitted_at } of reviews) {
    if (!user || isBot(user) || !DECISIVE.includes(state)) continue;
    const approval = { id, user, commit: commit_id ?? undefined, submittedAt: submitted_at };
    if (state === "APPROVED") approvals.set(user.id || user.login, approval);
    else approvals.delete(user.id || user.login);
  }
  return [...approvals.values()];
}

/** False also if the login now belongs to someone else. */
export async function canWrite({ octokit, context }: GitHubClient, { id, login }: GitHubUser): Promise<boolean> {
  const query = { ...context.repository, username: login };
  const { data } = await octokit.rest.repos.getCollaboratorPermissionLevel(query);
  const isSomeoneElse = Boolean(id && data.user?.id && data.user.id !== id);
  return !isSomeoneElse && ["admin", "maintain", "write"].includes(data.permission);
}

export function listTimeline({ octokit, context }: GitHubClient, number: number): Promise<TimelineEvent[]> {
  const query = { ...context.repository, issue_number: number, per_page: 100 };
  return octokit.paginate(octokit.rest.issues.listEventsForTimeline, query);
}
