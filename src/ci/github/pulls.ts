// Merged pull requests, and who stood behind them. Each question is asked once: the caller tries again.
import { type GitHubClient, ONCE } from "./client.ts";

export interface Approval {
  login: string;
  /** The head that was approved. GitHub forgets it when a force push leaves that commit behind. */
  commit?: string;
}

export interface PullRequest {
  number: number;
  author?: string;
  requestedBy?: string;
  mergedAt?: string;
  isPublic: boolean;
}

/** A pull request's branch is the one thing about it that nobody can edit, so that is where the requester is named. */
export function requestBranch(issue: number, requester: string): string {
  return `totango-request/${issue}-${requester}`;
}

function requesterOf(branch = ""): string | undefined {
  return /^totango-request\/\d+-([\w-]+)$/.exec(branch)?.[1];
}

/** The pull request that brought a commit into a branch. Others may only contain the commit. */
export async function findMergedPull(
  { octokit, context }: GitHubClient,
  commit: string,
  branch: string,
): Promise<PullRequest | undefined> {
  const { data } = await octokit.rest.repos.listPullRequestsAssociatedWithCommit({
    ...context.repository,
    commit_sha: commit,
    per_page: 100,
    ...ONCE,
  });
  const merged = data.filter((pull) => pull.merged_at && (pull.base?.ref ?? branch) === branch);
  const pull = merged.find(({ merge_commit_sha }) => merge_commit_sha === commit) ?? merged[0];
  if (!pull) return undefined;
  return {
    number: pull.number,
    author: pull.user?.login,
    requestedBy: requesterOf(pull.head?.ref),
    mergedAt: pull.merged_at ?? undefined,
    isPublic: pull.base?.repo?.private === false,
  };
}

export async function whoMerged({ octokit, context }: GitHubClient, { number }: PullRequest) {
  const { data } = await octokit.rest.pulls.get({ ...context.repository, pull_number: number, ...ONCE });
  return data.merged_by?.login;
}

/** A comment, or a review that is not sent yet, leaves a person's earlier verdict as it was. */
const DECISIVE = ["APPROVED", "CHANGES_REQUESTED", "DISMISSED"];
/** In a public repository, anyone at all can approve. */
const OUTSIDERS = ["NONE", "CONTRIBUTOR", "FIRST_TIMER", "FIRST_TIME_CONTRIBUTOR", "MANNEQUIN"];

/** From each person's latest decisive review. No bot counts, nor whoever wrote or asked for the pull request. */
export async function approvalsOf({ octokit, context }: GitHubClient, pull: PullRequest): Promise<Approval[]> {
  const query = { ...context.repository, pull_number: pull.number, per_page: 100, ...ONCE };
  const reviews = await octokit.paginate(octokit.rest.pulls.listReviews, query);
  const interested = [pull.author, pull.requestedBy].map((login) => login?.toLowerCase());
  const approvals = new Map<string, Approval>();
  for (const { user, state, commit_id, author_association } of reviews) {
    if (!user || !DECISIVE.includes(state)) continue;
    const { login } = user;
    const isBot = user.type === "Bot" || login.endsWith("[bot]");
    const isOutsider = pull.isPublic && OUTSIDERS.includes(author_association);
    const counts = state === "APPROVED" && !isBot && !isOutsider && !interested.includes(login.toLowerCase());
    if (counts) approvals.set(login, { login, commit: commit_id ?? undefined });
    else approvals.delete(login);
  }
  return [...approvals.values()];
}
