// Our own issues and comments. Each is found again by a hidden marker and its author, and is cut to GitHub's limit.
import { page, type Section } from "../../core/output/page.ts";
import type { GitHubClient } from "./client.ts";
import type { RunContext } from "./context.ts";

/** GitHub's limit is 65,536 characters. Counting bytes is on the safe side however it counts. */
const BODY_BYTES = 65_000;
const ACTIONS_BOT = "github-actions[bot]";

interface Post {
  body?: string | null;
  user: { login: string } | null;
}

export interface OwnIssue extends Post {
  number: number;
  assignees?: { login?: string }[] | null;
}

/** Encoded, so that no file name can end the HTML comment. */
export function marker(kind: string, config: string): string {
  return `<!-- totango-gitops ${kind} ${encodeURIComponent(config).replaceAll("-", "%2D")} -->`;
}

export function bodyOf(head: string, sections: Section[], { runUrl }: RunContext): string {
  const elsewhere = `See the [job summary](${runUrl}).`;
  return `${head}\n${page(sections, { bytes: BODY_BYTES - Buffer.byteLength(head), elsewhere })}`;
}

/** A person's token can ask REST who it is. An app's token must ask GraphQL. */
export async function ownLogin({ octokit }: GitHubClient): Promise<string | undefined> {
  const person = await octokit.rest.users.getAuthenticated().catch(() => undefined);
  if (person) return person.data.login;
  const app = await octokit.graphql<{ viewer?: { login: string } }>("{ viewer { login } }").catch(() => undefined);
  return app?.viewer?.login;
}

/** The posts that start with the marker and that we wrote. Anyone can paste a marker. */
export async function ownPosts<T extends Post>(client: GitHubClient, posts: T[], mark: string): Promise<T[]> {
  const marked = posts.filter(({ body }) => body?.startsWith(mark));
  const byBot = marked.filter(({ user }) => user?.login === ACTIONS_BOT);
  if (byBot.length > 0 || marked.length === 0) return byBot;
  const login = await ownLogin(client);
  return marked.filter(({ user }) => login !== undefined && [login, `${login}[bot]`].includes(user?.login ?? ""));
}

/** Our open issues that start with the marker. There is one at most, unless two runs opened one at the same time. */
export async function findOpenIssues(client: GitHubClient, mark: string): Promise<OwnIssue[]> {
  const { octokit, context } = client;
  const query = { ...context.repository, state: "open", per_page: 100 } as const;
  const issuesAndPulls = await octokit.paginate(octokit.rest.issues.listForRepo, query);
  const issues = issuesAndPulls.filter((issue) => !issue.pull_request);
  return ownPosts(client, issues, mark);
}
