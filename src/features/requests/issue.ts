import type { GitHubClient } from "../../ci/github/client.ts";
import type { RunContext } from "../../ci/github/context.ts";
import { githubFailure } from "../../ci/github/permissions.ts";

export interface IssueAuthor {
  login: string;
  id?: number | bigint;
}

/** The parts of an issue that are used. */
export interface RequestIssue {
  number: number;
  title?: string;
  body?: string | null;
  state?: string;
  updated_at?: string;
  user: IssueAuthor | null;
  assignees?: { login?: string }[] | null;
  pull_request?: unknown;
}

interface IssueEvent {
  action?: string;
  issue?: RequestIssue;
  sender?: IssueAuthor;
}

export function issueEvent({ eventName, payload }: RunContext): IssueEvent {
  return eventName === "issues" ? (payload as IssueEvent) : {};
}

/** As it can stand in a branch's name and a commit. An app's login ends in `[bot]`. */
export function loginOf(user: IssueAuthor | null): string {
  return user?.login.replace(/\[bot\]$/, "").replace(/[^\w-]/g, "-") ?? "ghost";
}

/** A run may be repeated long after its event, and must not undo what was asked since. */
export async function latestIssue({ octokit, context }: GitHubClient, issue: RequestIssue): Promise<RequestIssue> {
  const now = await octokit.rest.issues.get({ ...context.repository, issue_number: issue.number }).catch((cause) => {
    throw githubFailure(`issue #${issue.number} could not be read`, cause, "issues: write", context);
  });
  return now.data.updated_at > (issue.updated_at ?? "") ? now.data : issue;
}

const EDITS_QUERY = `query ($owner: String!, $repo: String!, $number: Int!, $cursor: String) {
  repository(owner: $owner, name: $repo) {
    issue(number: $number) {
      userContentEdits(first: 100, after: $cursor) {
        nodes { editor { login ... on User { id: databaseId } } }
        pageInfo { hasNextPage endCursor }
      }
    }
  }
}`;

interface EditsReply {
  repository: { issue: { userContentEdits: { nodes: { editor: IssueAuthor | null }[] } } };
}

/** An event names one editor, and its run may be replaced by a newer one. So GitHub is asked for all of them too. */
export async function editorsOf({ octokit, context }: GitHubClient, { number }: RequestIssue): Promise<IssueAuthor[]> {
  const { action, sender } = issueEvent(context);
  const editors = action === "edited" && sender ? [sender] : [];
  try {
    const reply = await octokit.graphql.paginate<EditsReply>(EDITS_QUERY, { ...context.repository, number });
    return [...reply.repository.issue.userContentEdits.nodes.flatMap(({ editor }) => editor ?? []), ...editors];
  } catch (cause) {
    throw githubFailure("GitHub did not list who edited this issue", cause, "issues: write", context);
  }
}
