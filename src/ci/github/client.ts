import type { Octokit } from "octokit";
import { clock } from "../../lib/clock.ts";
import { Failure, messageOf } from "../../lib/problem.ts";
import { proxySettings } from "../../lib/proxy.ts";
import { clip } from "../../lib/text.ts";
import type { RunContext } from "./context.ts";

const TIMEOUT_MS = 20_000;
const LONGEST_WAIT_SECONDS = 90;
/** GitHub allows 80 writes a minute. */
const MS_BETWEEN_WRITES = 1000;

export interface GitHubClient {
  octokit: Octokit;
  context: RunContext;
}

/** A POST that may have landed is not sent twice, or there could be two comments. */
export const ONCE = { request: { retries: 0 } };

let lastWriteAt = Number.NEGATIVE_INFINITY;

async function awaitTurnToWrite(): Promise<void> {
  const wait = lastWriteAt + MS_BETWEEN_WRITES - clock.elapsed();
  if (wait > 0) await clock.sleep(wait);
  lastWriteAt = clock.elapsed();
}

/** In place of one of Octokit's own queues, which put three seconds between comments and keep their own time. */
const queue = (schedule: () => Promise<void>) => ({ key: () => ({ schedule }) }) as never;

/** Once `stop` aborts, every call fails at once. */
export async function openOctokit(
  access: Pick<RunContext, "token" | "apiUrl" | "runId">,
  stop?: AbortSignal,
): Promise<Octokit> {
  if (!access.token) throw new Failure("GITHUB_TOKEN is not set");
  const [{ Octokit }, undici] = await Promise.all([import("octokit"), import("undici")]);
  const dispatcher = new undici.EnvHttpProxyAgent(proxySettings());
  function fetch(url: string, init: object) {
    const timeout = AbortSignal.timeout(TIMEOUT_MS);
    // Only the listener keeps a combined signal's timeout from being collected before it fires.
    if (stop) timeout.addEventListener("abort", () => {});
    return undici.fetch(url, { ...init, dispatcher, signal: stop ? AbortSignal.any([timeout, stop]) : timeout });
  }
  const shouldWait = (seconds: number, _: unknown, __: unknown, retries: number) =>
    seconds <= LONGEST_WAIT_SECONDS && retries < 2;
  const silent = () => {};
  return new Octokit({
    auth: access.token,
    baseUrl: access.apiUrl.replace(/\/$/, ""),
    userAgent: "totango-gitops",
    request: { fetch },
    retry: { retries: 2 },
    throttle: {
      id: String(access.runId),
      onRateLimit: shouldWait,
      onSecondaryRateLimit: shouldWait,
      write: queue(awaitTurnToWrite),
      notifications: queue(async () => {}),
    },
    // Octokit would print a server's words to the log as they are.
    log: { debug: silent, info: silent, warn: silent, error: silent },
  });
}

export async function openClient(context: RunContext, stop?: AbortSignal): Promise<GitHubClient> {
  return { octokit: await openOctokit(context, stop), context };
}

export function statusOf(cause: unknown): number | undefined {
  return (cause as { status?: number } | undefined)?.status;
}

export function describeError(cause: unknown, { token }: Pick<RunContext, "token">): string {
  const words = token ? messageOf(cause).replaceAll(token, "[hidden]") : messageOf(cause);
  return clip(statusOf(cause) ? `${statusOf(cause)} ${words}` : words, 300);
}
