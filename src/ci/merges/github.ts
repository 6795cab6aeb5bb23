// Asking GitHub during one run. Nothing is asked twice, and nothing once GitHub is down.
import { clock } from "../../lib/clock.ts";
import { Failure, Interrupted, messageOf } from "../../lib/problem.ts";
import { describeError, type GitHubClient, httpStatusOf, openClient, RETRY_SECONDS } from "../github/client.ts";
import type { RunContext } from "../github/context.ts";
import { warn } from "../github/runner.ts";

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
  /** For `catch`: makes a refusal undefined, and warns once of what follows from it. Other failures pass through. */
  ifRefused(consequence?: string): (cause: unknown) => undefined;
}

/** GitHub is up, but this token may not see that, or it is not there. Asking again would change nothing. */
export class Refused extends Failure {}

function isRefusal(cause: unknown): boolean {
  return [403, 404, 410].includes(httpStatusOf(cause) ?? 0) && !/rate limit|abuse/i.test(messageOf(cause));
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
  const warnings = new Set<string>();
  const failures: Failure[] = [];
  let client: Promise<GitHubClient> | undefined;

  async function send<Answer>(request: (client: GitHubClient) => Promise<Answer>, tries = 0): Promise<Answer> {
    cancelled.throwIfAborted();
    if (failures.length >= MAX_FAILURES) throw failures[0];
    try {
      client ??= openClient(context, cancelled);
      const answer = await request(await client);
      failures.length = 0;
      return answer;
    } catch (cause) {
      const seconds = (httpStatusOf(cause) ?? 0) >= 500 && RETRY_SECONDS[tries];
      if (seconds) return wait(seconds).then(() => send(request, tries + 1));
      const message = `GitHub could not be asked (${describeError(cause, context)})`;
      if (isRefusal(cause)) throw new Refused(message);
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

  const ifRefused = (consequence?: string) => (cause: unknown) => {
    if (!(cause instanceof Refused)) throw cause;
    if (!consequence || warnings.has(consequence)) return undefined;
    warnings.add(consequence);
    warn(`${cause.message}. ${consequence}`);
    return undefined;
  };

  return { ask, askAgain, wait, ifRefused };
}
