// Asking GitHub during one run. Nothing is asked twice, and nothing once GitHub is down.
import { clock } from "../../lib/clock.ts";
import { Failure, Interrupted, messageOf } from "../../lib/problem.ts";
import { describeError, type GitHubClient, httpStatusOf, openClient } from "../github/client.ts";
import type { RunContext } from "../github/context.ts";
import { lacksPermission, permissionRemedy } from "../github/permissions.ts";

/** After this many failed requests in a row, GitHub is taken to be down. */
const MAX_FAILURES = 2;

type Endpoint<Args extends unknown[], Answer> = (client: GitHubClient, ...args: Args) => Promise<Answer>;

export interface GitHub {
  /** Rejects with a Failure if there is no answer. */
  ask<Args extends unknown[], Answer>(endpoint: Endpoint<Args, Answer>, ...args: Args): Promise<Answer>;
  /** The same, but it sends the request even if it was sent before. */
  askAgain: GitHub["ask"];
  /** Waits, unless the run is cancelled. */
  wait(seconds: number): Promise<void>;
}

/** GitHub is up, but this token may not see that, or it is not there. */
export class Refused extends Failure {
  status?: number;
}

function isRefusal(cause: unknown): boolean {
  return [403, 404, 410].includes(httpStatusOf(cause) ?? 0) && !/rate limit|abuse/i.test(messageOf(cause));
}

/** Who can write is told to any token that may read the repository, so no line in a workflow gives that. */
function remedyFor(cause: unknown): string | undefined {
  const { url = "" } = (cause as { request?: { url?: string } }).request ?? {};
  if (!lacksPermission(cause) || url.endsWith("/permission")) return undefined;
  if (/\/issues\/\d+$/.test(url)) return permissionRemedy("issues: write");
  return permissionRemedy(url.includes("/activity") ? "contents: write" : "pull-requests: write");
}

/** A run also stops when Totango is down, and then its pull requests must still be found, to be told so. */
function cancellation(stop: AbortSignal): AbortSignal {
  const cancel = new AbortController();
  stop.addEventListener("abort", () => stop.reason instanceof Interrupted && cancel.abort(stop.reason));
  return cancel.signal;
}

export function openGitHub(context: RunContext, stop: AbortSignal): GitHub {
  const cancelled = cancellation(stop);
  const wait = (seconds: number) => clock.sleep(seconds * 1000, cancelled);
  const answers = new Map<unknown, Map<string, Promise<unknown>>>();
  const failures: Failure[] = [];
  let client: Promise<GitHubClient> | undefined;

  async function send<Answer>(request: (client: GitHubClient) => Promise<Answer>): Promise<Answer> {
    cancelled.throwIfAborted();
    if (failures.length >= MAX_FAILURES) throw failures[0];
    try {
      client ??= openClient(context, cancelled);
      const answer = await request(await client);
      failures.length = 0;
      return answer;
    } catch (cause) {
      const message = `GitHub could not be asked (${describeError(cause, context)})`;
      if (isRefusal(cause))
        throw Object.assign(new Refused(message, remedyFor(cause)), { status: httpStatusOf(cause) });
      failures.push(new Failure(message));
      throw failures.at(-1);
    }
  }

  function askAgain<Args extends unknown[], Answer>(endpoint: Endpoint<Args, Answer>, ...args: Args): Promise<Answer> {
    const answer = send((opened) => endpoint(opened, ...args));
    answers.set(endpoint, (answers.get(endpoint) ?? new Map()).set(JSON.stringify(args), answer));
    return answer;
  }

  function ask<Args extends unknown[], Answer>(endpoint: Endpoint<Args, Answer>, ...args: Args): Promise<Answer> {
    const known = answers.get(endpoint)?.get(JSON.stringify(args)) as Promise<Answer> | undefined;
    return known ?? askAgain(endpoint, ...args);
  }

  return { ask, askAgain, wait };
}
