// Reaching the repository's settings on GitHub from someone's own machine.
import { spawnSync } from "node:child_process";
import { describeError, httpStatusOf, openOctokit } from "../../ci/github/client.ts";
import { runGit } from "../../lib/git/run.ts";
import { Failure } from "../../lib/problem.ts";
import { type CheckResult, skip, warn } from "./result.ts";

/** An answer of GitHub's that is no success. */
export interface Refusal {
  status?: number;
  /** The status, and GitHub's own words. */
  reply: string;
}

export type GitHubRepository = Awaited<ReturnType<typeof openGitHubRepository>>;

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
export async function connectToGitHub(folder: string) {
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

const isAboutToken = ({ status, reply }: Refusal) =>
  status === 401 || /not accessible by|admin rights|rate limit/i.test(reply);

function namesPlanOrPolicy({ status, reply }: Refusal): boolean {
  const namesTheCause = /upgrade|billing|\bplan\b|organi[sz]ation|enterprise/i.test(reply);
  return status === 409 || (namesTheCause && (status === 403 || status === 422));
}

/** GitHub also answers 404 for what a token may not see. */
function remedyFor({ status }: Refusal, permission: string): string {
  if (status === 401) return "Run `gh auth login`, or set GITHUB_TOKEN to a valid token.";
  if (status !== 403 && status !== 404) return "Wait a minute, and try again.";
  return `Use the token of an admin of the repository. A fine-grained token needs the permission "${permission}": to read for doctor, and to write for setup.`;
}

/** A call that failed. `setup` stops with it, and `doctor` prints it as a check that was skipped. */
export class ApiError extends Failure implements Refusal {
  readonly status?: number;
  readonly reply: string;
  /** The plan or a policy forbids it, so neither another token nor another try would help. */
  readonly isNotAllowed: boolean;

  constructor(action: string, permission: string, refusal: Refusal, isNotAllowed: boolean) {
    super(`could not ${action} on GitHub (${refusal.reply})`, remedyFor(refusal, permission));
    this.status = refusal.status;
    this.reply = refusal.reply;
    this.isNotAllowed = isNotAllowed;
  }
}

export const isNotAllowed = (cause: unknown): cause is ApiError => cause instanceof ApiError && cause.isNotAllowed;

/** Undefined if GitHub answers 404. */
export function unlessMissing<T>(reply: Promise<T>): Promise<T | undefined> {
  return reply.catch((cause) =>
    cause instanceof ApiError && cause.status === 404 ? undefined : Promise.reject(cause),
  );
}

export function notReadable({ message, reply, problems }: ApiError): CheckResult {
  if (!/upgrade to github/i.test(reply)) return skip(message, problems[0]?.remedy);
  return warn(message, "Move to a paid plan. Until then, anyone who can push can change who has access.");
}

export async function openGitHubRepository(folder: string) {
  const connection = await connectToGitHub(folder);
  const { octokit, repository } = connection;

  /** Throws an `ApiError`. `action` follows "could not". `permission` is the one that a fine-grained token needs. */
  function call<T>(action: string, permission: string, request: Promise<T>, meansNotAllowed = namesPlanOrPolicy) {
    return request.catch((cause) => {
      const reply = describeError(cause, connection).replace(/ - https:\S+$/, "");
      const refusal = { status: httpStatusOf(cause), reply };
      throw new ApiError(action, permission, refusal, !isAboutToken(refusal) && meansNotAllowed(refusal));
    });
  }

  const name = `${repository.owner}/${repository.repo}`;
  const { data: details, headers } = await call(`read ${name}`, "Metadata", octokit.rest.repos.get(repository));
  // Only a classic token has scopes. For another kind, the header is missing or empty.
  const scopes: string[] | undefined = headers["x-oauth-scopes"]?.match(/[^,\s]+/g) ?? undefined;
  return { octokit, repository, call, name, details, defaultBranch: details.default_branch, scopes };
}
