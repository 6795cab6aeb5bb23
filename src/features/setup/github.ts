// Reaching the repository's settings on GitHub from someone's own machine.
import type { Octokit } from "octokit";
import { describeError, openOctokit, statusOf } from "../../ci/github/client.ts";
import { runGit } from "../../lib/git/run.ts";
import { Failure } from "../../lib/problem.ts";
import { type CheckResult, skip, warn } from "./check.ts";

export interface GitHubRepository {
  octokit: Octokit;
  repository: { owner: string; repo: string };
  token: string;
}

async function readOrigin(folder: string): Promise<{ host?: string; name?: string }> {
  const url = await runGit(folder, ["config", "--get", "remote.origin.url"]).catch(() => "");
  const remote = /^(?:\w+:\/\/)?(?:[^@/]+@)?(?<host>[\w.-]+)(?::\d+)?[:/](?<name>[\w.-]+\/[\w.-]+?)(?:\.git)?\/?$/;
  return remote.exec(url.toString().trim())?.groups ?? {};
}

/** The token goes to GitHub's own API, or where GITHUB_API_URL says: never to a host that only a remote names. */
function apiUrlFor(host = "github.com"): string {
  const url = process.env.GITHUB_API_URL;
  if (url && /^https?:\/\/\S+$/i.test(url)) return url;
  if (url) throw new Failure("GITHUB_API_URL is not a web address", "Write it like https://github.example.com/api/v3.");
  if (/^(ssh\.|www\.)?github\.com$/i.test(host)) return "https://api.github.com";
  const remedy = `Set GITHUB_API_URL to its API, which on Enterprise Server is https://${host}/api/v3.`;
  throw new Failure(`origin is on ${host}, not on github.com`, remedy);
}

/** Makes no call. */
export async function connectToGitHub(folder: string): Promise<GitHubRepository> {
  const token = (process.env.GITHUB_TOKEN || process.env.GH_TOKEN)?.trim();
  if (!token) throw new Failure("there is no token for GitHub", "Set GITHUB_TOKEN to a token of yours.");
  const origin = await readOrigin(folder);
  const [owner, repo] = (process.env.GITHUB_REPOSITORY || origin.name)?.split("/") ?? [];
  if (!owner || !repo) {
    const remedy = "Run this in a clone, or set GITHUB_REPOSITORY to OWNER/NAME.";
    throw new Failure("origin does not name a repository on GitHub", remedy);
  }
  const octokit = await openOctokit({ token, apiUrl: apiUrlFor(origin.host), runId: 0 });
  return { octokit, repository: { owner, repo }, token };
}

export class ApiError extends Error {
  status?: number;
}

/** Returns the error in place of throwing it, since any one setting may be closed to the token. */
export function tryApi<T>(github: GitHubRepository, reply: Promise<T>): Promise<T | ApiError> {
  return reply.catch((cause) => {
    const message = describeError(cause, github).replace(/ - https:\S+$/, "");
    return Object.assign(new ApiError(message), { status: statusOf(cause) });
  });
}

/** `permission` is the one that a fine-grained token needs. GitHub also answers 404 for what a token may not see. */
export function notReadable(what: string, { message, status }: ApiError, permission: string): CheckResult {
  if (/upgrade to github/i.test(message)) {
    const remedy = "Move to a paid plan. Until then, anyone who can push can change who has access.";
    return warn(`this repository's plan does not include ${what} (${message})`, remedy);
  }
  if (status === 401) return skip(`GitHub refused the token (${message})`, "Set GITHUB_TOKEN to one that is valid.");
  if (status !== 403 && status !== 404) return skip(`${what} could not be read (${message})`, "Try again later.");
  const remedy = `Use the token of an admin of the repository. A fine-grained one needs to read "${permission}".`;
  return skip(`the token is not allowed to see ${what} (${message})`, remedy);
}
