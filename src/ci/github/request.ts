import { type GitHubClient, statusOf } from "./client.ts";
import type { RunContext } from "./context.ts";

/** The parts of an issue that are used. */
export interface Issue {
  number: number;
  body?: string | null;
  state?: string;
  updated_at?: string;
  author_association?: string;
  user: { login: string } | null;
  pull_request?: unknown;
}

export interface IssueEvent {
  action?: string;
  issue?: Issue;
  sender?: { login: string };
  repository?: { private?: boolean; default_branch?: string };
}

const INSIDERS = ["OWNER", "MEMBER", "COLLABORATOR"];

export function issueEvent({ eventName, payload }: RunContext): IssueEvent {
  return eventName === "issues" ? payload : {};
}

/** As it can stand in a branch's name and a commit. An app's login ends in `[bot]`. */
export function loginOf(user: { login: string } | null | undefined): string {
  return user?.login.replace(/\[bot\]$/, "").replace(/[^\w-]/g, "-") ?? "ghost";
}

/** Those who edited a request's issue besides its author, from the message of its commit. */
export function editorsIn(message: string): string[] {
  return [...message.matchAll(/^Edited-by: ([\w-]+)$/gm)].map(([, login = ""]) => login);
}

/** A run may be repeated long after its event, and must not undo what was asked since. */
export async function latestIssue({ octokit, context }: GitHubClient, issue: Issue): Promise<Issue> {
  const now = await octokit.rest.issues.get({ ...context.repository, issue_number: issue.number }).catch((cause) => {
    if (statusOf(cause) !== 404) throw cause;
  });
  return now && now.data.updated_at > (issue.updated_at ?? "") ? now.data : issue;
}

/** Anyone who can see a private repository may ask. An event shows a private member of an organisation as nobody. */
export async function mayAsk({ octokit, context }: GitHubClient, issue: Issue): Promise<boolean> {
  if (issueEvent(context).repository?.private || INSIDERS.includes(issue.author_association ?? "")) return true;
  const query = { ...context.repository, username: issue.user?.login ?? "ghost" };
  const answer = await octokit.rest.repos.checkCollaborator(query).catch(() => undefined);
  return answer?.status === 204;
}
