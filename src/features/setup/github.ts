// Reaching the repository's settings on GitHub from someone's own machine.
import { spawnSync } from "node:child_process";
import type { Octokit } from "octokit";
import { describeError, httpStatusOf, openOctokit } from "../../ci/github/client.ts";
import { runGit } from "../../lib/git/run.ts";
import { Failure, type ProblemText } from "../../lib/problem.ts";
import { type CheckResult, skip, warn } from "./check.ts";

export interface GitHubRepository {
  octokit: Octokit;
  repository: { owner: string; repo: string };
  token: string;
}

export type DeploymentEnvironment = Awaited<ReturnType<Octokit["rest"]["repos"]["getEnvironment"]>>["data"];

export const isCredential = ({ name }: { name: string }) => /^TOTANGO_(APP_TOKEN|ACCESS_TOKEN|PASSWORD)$/.test(name);

export async function readOrigin(folder: string): Promise<{ host?: string; name?: string; isGitHubCom: boolean }> {
  const url = await runGit(folder, ["config", "--get", "remote.origin.url"]).catch(() => "");
  const remote = /^(?:\w+:\/\/)?(?:[^@/]+@)?(?<host>[\w.-]+)(?::\d+)?[:/](?<name>[\w.-]+\/[\w.-]+?)(?:\.git)?\/?$/;
  const { host, name } = remote.exec(url.toString().trim())?.groups ?? {};
  return { host, name, isGitHubCom: /^(ssh\.|www\.)?github\.com$/i.test(host ?? "") };
}

/** The token goes to GitHub's own API, or where GITHUB_API_URL says: never to a host that only a remote names. */
function apiUrlFor({ host, isGitHubCom }: { host?: string; isGitHubCom: boolean }): string {
  const url = process.env.GITHUB_API_URL;
  if (url && /^https?:\/\/\S+$/i.test(url) && URL.canParse(url)) return url;
  if (url) throw new Failure("GITHUB_API_URL is not a web address", "Write it like https://github.example.com/api/v3.");
  if (!host || isGitHubCom) return "https://api.github.com";
  const remedy = `Set GITHUB_API_URL to its API, which on Enterprise Server is https://${host}/api/v3.`;
  throw new Failure(`origin is on ${host}, not on github.com`, remedy);
}

/** Asks for the login at the API's own host, so that one for github.com is never sent elsewhere. */
function githubCliToken(apiUrl: string): string | undefined {
  const host = new URL(apiUrl).hostname.replace(/^api\.(?=github\.com$|[\w-]+\.ghe\.com$)/, "");
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith("TOTANGO_")));
  const gh = spawnSync("gh", ["auth", "token", "--hostname", host], { env, encoding: "utf8", timeout: 20_000 });
  return gh.status === 0 ? gh.stdout.trim() : undefined;
}

/** Makes no call. */
export async function connectToGitHub(folder: string): Promise<GitHubRepository> {
  const origin = await readOrigin(folder);
  const [owner, repo] = (process.env.GITHUB_REPOSITORY || origin.name)?.split("/") ?? [];
  if (!owner || !repo) {
    const remedy = "Run this in a clone, or set GITHUB_REPOSITORY to OWNER/NAME.";
    throw new Failure("origin does not name a repository on GitHub", remedy);
  }
  const apiUrl = apiUrlFor(origin);
  const token = (process.env.GITHUB_TOKEN || process.env.GH_TOKEN)?.trim() || githubCliToken(apiUrl);
  if (!token)
    throw new Failure("there is no token for GitHub", "Run `gh auth login`, or set GITHUB_TOKEN to a token of yours.");
  return { octokit: await openOctokit({ token, apiUrl }), repository: { owner, repo }, token };
}

/** GitHub calls an internal repository private too, although the whole enterprise can read it. */
export function visibilityProblem(
  name: string,
  data: { private: boolean; visibility?: string },
): ProblemText | undefined {
  const remedy = "Make it private, under Settings > General.";
  if (data.private === false)
    return { message: `${name} is public, so anyone can read its names and addresses`, remedy };
  if (data.visibility !== "internal") return undefined;
  return { message: `${name} is internal, so your whole enterprise can read its names and addresses`, remedy };
}

export class ApiError extends Error {
  status?: number;
}

/** Returns the error in place of throwing it, since any one setting may be closed to the token. */
export function tryApi<T>(github: GitHubRepository, reply: Promise<T>): Promise<T | ApiError> {
  return reply.catch((cause) => {
    const message = describeError(cause, github).replace(/ - https:\S+$/, "");
    return Object.assign(new ApiError(message), { status: httpStatusOf(cause) });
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
