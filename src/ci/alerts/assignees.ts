// Who is told: `alerts.assignees`, or else whoever merged the change, or else whoever merged last.
import type { GitHubClient } from "../github/client.ts";
import { defaultBranchOf } from "../github/context.ts";
import type { OwnIssue } from "../github/posts.ts";
import { warn } from "../github/runner.ts";

/** GitHub's limit for one issue. */
const MOST_ASSIGNEES = 10;

function peopleAmong(accounts: ({ login: string; type: string } | null | undefined)[]): string[] {
  return [...new Set(accounts.flatMap((account) => (account?.type === "User" ? account.login : [])))];
}

async function mergersOf({ octokit, context }: GitHubClient, pullRequests: number[]): Promise<string[]> {
  const read = (pull_number: number) => octokit.rest.pulls.get({ ...context.repository, pull_number });
  const pulls = await Promise.all(pullRequests.slice(0, MOST_ASSIGNEES).map(read));
  return peopleAmong(pulls.map(({ data }) => data.merged_by));
}

/** Who has merged or pushed to the default branch, the latest first. Every job's token may read this. */
export async function latestMergers({ octokit, context }: GitHubClient): Promise<string[]> {
  const query = { ...context.repository, ref: `refs/heads/${defaultBranchOf(context)}`, per_page: 100 };
  const { data } = await octokit.rest.repos.listActivities(query);
  return peopleAmong(data.map(({ actor }) => actor));
}

/** GitHub leaves out an assignee who has no access, and does not say so. */
export function missingAssignees(issue: OwnIssue, wanted: string[]): string[] {
  const assigned = issue.assignees?.map(({ login }) => login?.toLowerCase()) ?? [];
  return wanted.filter((login) => !assigned.includes(login.toLowerCase()));
}

async function addAssignees({ octokit, context }: GitHubClient, issue: OwnIssue, wanted: string[]): Promise<OwnIssue> {
  const assignees = missingAssignees(issue, wanted);
  if (assignees.length === 0) return issue;
  return (await octokit.rest.issues.addAssignees({ ...context.repository, issue_number: issue.number, assignees }))
    .data;
}

export async function assign(client: GitHubClient, before: OwnIssue, wanted: string[], pullRequests: number[] = []) {
  let issue = await addAssignees(client, before, wanted);
  const missing = missingAssignees(issue, wanted);
  for (const login of missing) {
    warn(`${login} cannot be assigned to #${issue.number}. Give them access, or take them out of alerts.assignees.`);
  }
  if (missing.length < wanted.length) return;

  issue = await addAssignees(client, issue, await mergersOf(client, pullRequests));
  for (const login of issue.assignees?.length ? [] : await latestMergers(client)) {
    issue = await addAssignees(client, issue, [login]);
    if (issue.assignees?.length) return;
  }
  if (!issue.assignees?.length) warn(`Nobody could be assigned to #${issue.number}. Set alerts.assignees.`);
}
