// Calls to the repository's settings on GitHub, and what each refusal means.
import { describeError, httpStatusOf } from "../../ci/github/client.ts";
import { connectToGitHub } from "../../ci/github/terminal.ts";
import { Failure } from "../../lib/problem.ts";
import { orError } from "./or-error.ts";
import { type CheckResult, skip, warn } from "./result.ts";

/** An answer of GitHub's that is no success. */
export interface Refusal {
  status?: number;
  /** The status, and GitHub's own words. */
  reply: string;
}

export type GitHubRepository = Awaited<ReturnType<typeof openGitHubRepository>>;

const isAboutToken = ({ status, reply }: Refusal) =>
  status === 401 || /not accessible by|admin rights|rate limit|refs are readable/i.test(reply);

function namesPlanOrPolicy({ status, reply }: Refusal): boolean {
  const namesTheCause = /upgrade|billing|\bplan\b|organi[sz]ation|enterprise/i.test(reply);
  return status === 409 || (namesTheCause && (status === 403 || status === 422));
}

/** Every fine-grained token can read Metadata, so there is no permission to add for that. */
function tokenRemedy(permission: string): string {
  const whose = "Use the token of an admin of the repository: run `gh auth login`, or set GITHUB_TOKEN.";
  if (permission === "Metadata") return whose;
  return `${whose} A fine-grained token needs the permission "${permission}": to read for doctor, and to write for setup.`;
}

/** GitHub also answers 404 for what a token may not see, and 422 to a pull request whose branches it may not read. */
function remedyFor({ status = 500, reply }: Refusal, permission: string): string {
  if (status === 401) return "Run `gh auth login`, or set GITHUB_TOKEN to a valid token.";
  if (status >= 500 || status === 429 || /rate limit/i.test(reply)) return "Wait a few minutes, and try again.";
  if (/refs are readable/i.test(reply)) return tokenRemedy("Contents");
  if (status === 403 || status === 404) return tokenRemedy(permission);
  return "Correct what GitHub names there, and try again. Waiting will not help.";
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

const namesFreePlan = ({ reply }: Refusal) => /upgrade to github/i.test(reply);

export function notReadable(cause: ApiError): CheckResult {
  if (!namesFreePlan(cause)) return skip(cause.message, cause.problems[0]?.remedy);
  return warn(cause.message, "Move to a paid plan. Until then, anyone who can push can change who has access.");
}

/**
 * GitHub's refusal of rulesets, if the repository is on the free plan. No other call shows that: an environment's limit
 * may be accepted there, and is then not enforced.
 */
export async function freePlanRefusal({ octokit, repository, call }: GitHubRepository): Promise<ApiError | undefined> {
  const request = call("read the rulesets", "Metadata", octokit.rest.repos.getRepoRulesets(repository));
  const reply = await orError(unlessMissing(request), ApiError);
  if (!(reply instanceof ApiError)) return undefined;
  if (namesFreePlan(reply)) return reply;
  throw reply;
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
