import type { Octokit } from "octokit";
import { Failure, messageOf } from "../model/problem.ts";
import { clip } from "../model/text.ts";
import type { RunContext } from "./context.ts";

const TIMEOUT_MS = 20_000;
const LONGEST_WAIT_SECONDS = 90;

export interface Client {
  octokit: Octokit;
  context: RunContext;
}

/** A POST that may have landed is not sent twice, or there could be two comments. */
export const ONCE = { request: { retries: 0 } };

export async function openClient(context: RunContext): Promise<Client> {
  if (!context.token) throw new Failure("GITHUB_TOKEN is not set");
  const [{ Octokit }, undici] = await Promise.all([import("octokit"), import("undici")]);
  const dispatcher = new undici.EnvHttpProxyAgent();
  const fetch = (url: string, init: object) =>
    undici.fetch(url, { ...init, dispatcher, signal: AbortSignal.timeout(TIMEOUT_MS) });
  const shouldWait = (seconds: number, _: unknown, __: unknown, retries: number) =>
    seconds <= LONGEST_WAIT_SECONDS && retries < 2;
  const silent = () => {};
  const octokit = new Octokit({
    auth: context.token,
    baseUrl: context.apiUrl.replace(/\/$/, ""),
    userAgent: "totango-gitops",
    request: { fetch },
    retry: { retries: 2 },
    throttle: { id: String(context.runId), onRateLimit: shouldWait, onSecondaryRateLimit: shouldWait },
    // Octokit would print a server's words to the log as they are.
    log: { debug: silent, info: silent, warn: silent, error: silent },
  });
  return { octokit, context };
}

export function statusOf(cause: unknown): number | undefined {
  return (cause as { status?: number } | undefined)?.status;
}

export function describeFault(cause: unknown, { token }: RunContext): string {
  const words = token ? messageOf(cause).replaceAll(token, "[hidden]") : messageOf(cause);
  return clip(statusOf(cause) ? `${statusOf(cause)} ${words}` : words, 300);
}
