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
  state?: string;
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

const logins = new WeakMap<RunContext, Promise<string | undefined>>();

/** A person's token can ask REST who it is. An app's token must ask GraphQL, which may leave out the `[bot]`. */
async function askLogin({ octokit }: GitHubClient): Promise<string | undefined> {
  const person = await octokit.rest.users.getAuthenticated().catch(() => undefined);
  if (person) return person.data.login;
  const app = await octokit.graphql<{ viewer?: { login: string } }>("{ viewer { login } }").catch(() => undefined);
  return app?.viewer?.login.replace(/(\[bot\])?$/, "[bot]");
}

/** GitHub is asked once in a run. */
export function ownLogin(client: GitHubClient): Promise<string | undefined> {
  const login = logins.get(client.context) ?? askLogin(client);
  logins.set(client.context, login);
  return login;
}

/** The posts that start with the marker and that we wrote. Anyone can paste a marker. */
export async function ownPosts<T extends Post>(client: GitHubClient, posts: T[], mark: string): Promise<T[]> {
  const marked = posts.filter(({ body }) => body?.startsWith(mark));
  const byBot = marked.filter(({ user }) => user?.login === ACTIONS_BOT);
  if (byBot.length > 0 || marked.length === 0) return byBot;
  const login = await ownLogin(client);
  return marked.filter(({ user }) => login !== undefined && user?.login === login);
}

/**
 * Our issues that start with the marker. GitHub lists pull requests among issues, and a busy repository has thousands,
 * so only ours are asked for.
 */
export async function findOwnIssues(
  client: GitHubClient,
  mark: string,
  filter: { state: "open" | "all"; since?: string } = { state: "open" },
): Promise<OwnIssue[]> {
  const { octokit, context } = client;
  async function issuesBy(creator: string): Promise<OwnIssue[]> {
    const query = { ...context.repository, ...filter, creator, per_page: 100 };
    const issuesAndPulls = await octokit.paginate(octokit.rest.issues.listForRepo, query);
    return issuesAndPulls.filter(
      ({ pull_request, user, body }) => !pull_request && user?.login === creator && body?.startsWith(mark),
    );
  }
  const byBot = await issuesBy(ACTIONS_BOT);
  const login = byBot.length > 0 ? undefined : await ownLogin(client);
  return login && login !== ACTIONS_BOT ? issuesBy(login) : byBot;
}
