import type { Octokit, RequestError } from "octokit";
import { clock } from "../../lib/clock.ts";
import { Failure, messageOf } from "../../lib/problem.ts";
import { proxySettings } from "../../lib/proxy.ts";
import { clip } from "../../lib/text.ts";
import type { RunContext } from "./context.ts";

const TIMEOUT_MS = 20_000;
const SECONDS_BEFORE_RETRIES = [1, 4];
/** Answers that will be the same in a few seconds. A rate limit has its own waits. */
const NOT_RETRIED = [400, 401, 403, 404, 410, 422, 429, 451];
const LONGEST_WAIT_SECONDS = 90;
/** GitHub allows 80 writes a minute. */
const MS_BETWEEN_WRITES = 1000;

export interface GitHubClient {
  octokit: Octokit;
  context: RunContext;
}

interface Call {
  method: string;
  url: string;
}

let lastWriteAt = Number.NEGATIVE_INFINITY;

async function paceWrites(call: Call): Promise<void> {
  if (!isWrite(call)) return;
  const wait = lastWriteAt + MS_BETWEEN_WRITES - clock.elapsed();
  if (wait > 0) await clock.sleep(wait);
  lastWriteAt = clock.elapsed();
}

/** How many seconds GitHub asks us to wait, if this error is a rate limit. */
function rateLimitWait({ status, message, response }: RequestError): number | undefined {
  if (status !== 403 && status !== 429) return undefined;
  const headers = response?.headers ?? {};
  if (headers["retry-after"]) return Number(headers["retry-after"]);
  if (headers["x-ratelimit-remaining"] === "0") return Number(headers["x-ratelimit-reset"]) + 1 - clock.date() / 1000;
  return status === 429 || /rate limit/i.test(message) ? 60 : undefined;
}

export const isRateLimit = (cause: unknown) => rateLimitWait(cause as RequestError) !== undefined;

/** Undefined if another try would be no use. A call that met a rate limit had no effect, so any may be sent again. */
function secondsBeforeRetry(cause: RequestError, retries: number, isRepeatable: boolean): number | undefined {
  if (retries === SECONDS_BEFORE_RETRIES.length) return undefined;
  const asked = rateLimitWait(cause);
  if (asked !== undefined) return asked > LONGEST_WAIT_SECONDS ? undefined : asked;
  const isTransient = cause.status >= 400 && !NOT_RETRIED.includes(cause.status);
  return isTransient && isRepeatable ? SECONDS_BEFORE_RETRIES[retries] : undefined;
}

/** Our GraphQL only reads. */
const isWrite = ({ method, url }: Call) => method !== "GET" && !url.endsWith("/graphql");

/** A POST that may have landed is not sent twice, or there could be two comments. */
const mayRepeat = (call: Call) => call.method !== "POST" || !isWrite(call);

async function sendWithRetries<T>(send: () => T | Promise<T>, isRepeatable: boolean, stop?: AbortSignal): Promise<T> {
  for (let retries = 0; ; retries++) {
    try {
      return await send();
    } catch (cause) {
      const seconds = secondsBeforeRetry(cause as RequestError, retries, isRepeatable);
      if (seconds === undefined || stop?.aborted) throw cause;
      await clock.sleep(seconds * 1000, stop);
    }
  }
}

/** It tries a call again, each page by itself, so its callers must not. Once `stop` aborts, every call fails at once. */
export async function openOctokit(access: Pick<RunContext, "token" | "apiUrl">, stop?: AbortSignal): Promise<Octokit> {
  if (!access.token) throw new Failure("GITHUB_TOKEN is not set", "Give the action its `github-token` input.");
  const [{ Octokit }, undici] = await Promise.all([import("octokit"), import("undici")]);
  const dispatcher = new undici.EnvHttpProxyAgent(proxySettings());
  function fetch(url: string, init: object) {
    const timeout = AbortSignal.timeout(TIMEOUT_MS);
    // Only the listener keeps a combined signal's timeout from being collected before it fires.
    if (stop) timeout.addEventListener("abort", () => {});
    return undici.fetch(url, { ...init, dispatcher, signal: stop ? AbortSignal.any([timeout, stop]) : timeout });
  }
  const silent = () => {};
  const octokit = new Octokit({
    auth: access.token,
    baseUrl: access.apiUrl.replace(/\/$/, ""),
    userAgent: "totango-gitops",
    request: { fetch },
    // The waits of these plugins cannot be interrupted, so a cancelled job would not save in time. The hooks below can.
    retry: { enabled: false },
    throttle: { enabled: false },
    // Octokit would print a server's words to the log as they are.
    log: { debug: silent, info: silent, warn: silent, error: silent },
  });
  octokit.hook.before("request", paceWrites);
  octokit.hook.wrap("request", (request, options) => sendWithRetries(() => request(options), mayRepeat(options), stop));
  return octokit;
}

export async function openClient(context: RunContext, stop?: AbortSignal): Promise<GitHubClient> {
  const octokit = await openOctokit(context, stop);
  octokit.hook.before("request", (call) => {
    if (context.removalsOnly && isWrite(call)) throw new Failure("nothing is posted in a public repository");
  });
  return { octokit, context };
}

export function httpStatusOf(cause: unknown): number | undefined {
  return (cause as { status?: number } | undefined)?.status;
}

export function describeError(cause: unknown, { token }: Pick<RunContext, "token">): string {
  const words = token ? messageOf(cause).replaceAll(token, "[hidden]") : messageOf(cause);
  return clip(httpStatusOf(cause) ? `${httpStatusOf(cause)} ${words}` : words, 300);
}
