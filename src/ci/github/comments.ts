import type { Section } from "../../core/output/page.ts";
import type { GitHubClient } from "./client.ts";
import { bodyOf, ownPosts } from "./posts.ts";

export interface Comment {
  issueNumber: number;
  marker: string;
  sections: Section[];
  /** False to update an existing comment, but start none. */
  shouldCreate: boolean;
  /** The comment is about this head commit, and is outdated once the pull request has another. */
  head?: string;
}

async function hasNewerHead({ octokit, context }: GitHubClient, { issueNumber, head }: Comment): Promise<boolean> {
  if (!head) return false;
  const pull = await octokit.rest.pulls.get({ ...context.repository, pull_number: issueNumber });
  return pull.data.head.sha !== head;
}

/** Our comment with this marker, on an issue or a pull request. */
export async function findComment(client: GitHubClient, issueNumber: number, marker: string) {
  const { octokit, context } = client;
  const query = { ...context.repository, issue_number: issueNumber, per_page: 100 };
  const [comment] = await ownPosts(client, await octokit.paginate(octokit.rest.issues.listComments, query), marker);
  return comment;
}

/** Keeps one comment for each marker. */
export async function putComment(client: GitHubClient, comment: Comment): Promise<"written" | "skipped" | "outdated"> {
  const { octokit, context } = client;
  const { issues } = octokit.rest;
  const thread = { ...context.repository, issue_number: comment.issueNumber };
  const existing = await findComment(client, comment.issueNumber, comment.marker);
  if (!existing && !comment.shouldCreate) return "skipped";

  const writtenByRun = Number(/^.*\n<!-- run (\d+) -->/.exec(existing?.body ?? "")?.[1]);
  if (writtenByRun > context.runId || (await hasNewerHead(client, comment))) return "outdated";
  const body = bodyOf(`${comment.marker}\n<!-- run ${context.runId} -->`, comment.sections, context);
  if (existing) await issues.updateComment({ ...context.repository, comment_id: existing.id, body });
  else await issues.createComment({ ...thread, body });
  return "written";
}
