import type { Section } from "../../core/output/page.ts";
import { type GitHubClient, ONCE } from "./client.ts";
import { bodyOf, ownPosts } from "./posts.ts";

export interface Issue {
  marker: string;
  title: string;
  sections: Section[];
  isOpen: boolean;
}

/** Keeps at most one open issue for each marker. */
export async function putIssue(client: GitHubClient, { marker, title, sections, isOpen }: Issue): Promise<void> {
  const { octokit, context } = client;
  const { issues } = octokit.rest;
  const open = await octokit.paginate(issues.listForRepo, { ...context.repository, state: "open", per_page: 100 });
  const [existing] = await ownPosts(
    client,
    open.filter((issue) => !issue.pull_request),
    marker,
  );
  const body = bodyOf(marker, sections, context);
  if (!existing) {
    if (isOpen) await issues.create({ ...context.repository, title, body, ...ONCE });
  } else if (!isOpen || existing.body !== body) {
    const closing = isOpen ? {} : ({ state: "closed", state_reason: "completed" } as const);
    await issues.update({ ...context.repository, issue_number: existing.number, body, ...closing });
  }
}
