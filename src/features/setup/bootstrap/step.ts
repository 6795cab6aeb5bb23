// What the steps of `setup` share. Each step first reads what is there, so that a second run does only what is left.
import type { Repository } from "../../../lib/git/repository.ts";
import { error, Failure, type Problem, warning } from "../../../lib/problem.ts";
import { ApiError, type GitHubRepository } from "../github.ts";
import type { InitContext } from "../init/inspect.ts";

export interface SetupContext extends InitContext {
  clone: Repository;
  github: GitHubRepository;
  /** Who runs `setup`, on GitHub. */
  login: string;
  /** The scopes of a classic token. A fine-grained one does not tell what it may do. */
  scopes?: string[];
  totangoToken: string;
}

/** What the person decided, by flag or at the terminal. */
export interface SetupChoices {
  isSolo: boolean;
  /** Throws unless they agree. `refusal` says why the environment cannot hold the token. */
  agreeToRepositorySecret(refusal: string): Promise<void>;
}

export interface SetupStep {
  title: string;
  status: "to do" | "done" | "not allowed" | "failed";
  /** What is lost, if GitHub's plan or the organisation does not allow the step. */
  warning?: Problem;
  /** Returns such a warning if the refusal shows only now. */
  run?(choices: SetupChoices): Promise<Problem | undefined>;
}

/** Something that must hold before `setup` changes anything. `message` says that it does not. */
interface Precondition {
  isMet: boolean;
  message: string;
  remedy: string;
}

export function unmetPreconditions(preconditions: Precondition[]): Problem[] {
  return preconditions.filter(({ isMet }) => !isMet).map(({ message, remedy }) => error(message, remedy));
}

export function step(title: string, isDone: boolean, run: NonNullable<SetupStep["run"]>): SetupStep {
  return { title, status: isDone ? "done" : "to do", run };
}

/** For a read that only spares a write. If the token or the server is at fault, the write says so. */
export function isMissing(reply: unknown): reply is ApiError {
  return reply instanceof ApiError && reply.status === 404;
}

export function isAboutToken({ status, message }: ApiError): boolean {
  return status === 401 || /not accessible by|admin rights|rate limit/i.test(message);
}

/** Whether GitHub refused because of the plan or a policy, so that neither another token nor another try would help. */
export function isNotAllowed(reply: unknown): reply is ApiError {
  if (!(reply instanceof ApiError) || isAboutToken(reply)) return false;
  const namesTheCause = /upgrade|billing|\bplan\b|organi[sz]ation|enterprise/i.test(reply.message);
  return reply.status === 409 || (namesTheCause && (reply.status === 403 || reply.status === 422));
}

export function notAllowed(what: string, refusal: ApiError, loss: string, remedy: string): Problem {
  return warning(`GitHub does not allow ${what} here (${refusal.message}). ${loss}`, remedy);
}

/** `action` follows "could not". `permission` is the one that a fine-grained token needs for it. */
export function orFail<T>(reply: T | ApiError, action: string, permission: string): T {
  if (!(reply instanceof ApiError)) return reply;
  const message = `could not ${action} on GitHub (${reply.message})`;
  if (reply.status === 401) throw new Failure(message, "Run `gh auth login`, or set GITHUB_TOKEN to a valid token.");
  if (reply.status !== 403 && reply.status !== 404) throw new Failure(message, "Wait a minute, and try again.");
  const remedy = `Use the token of an admin of the repository. A fine-grained token needs read and write access to "${permission}".`;
  throw new Failure(message, remedy);
}
