// A call to the tenant: signed in, paced and retried.

import { Agent, EnvHttpProxyAgent } from "undici";
import type { Credentials } from "../model/config.ts";
import { copyWith } from "../model/copy.ts";
import { Failure } from "../model/problem.ts";
import { clock } from "../system/clock.ts";
import { createAuth, type Token } from "./auth.ts";
import { exchange, isSuccess, type NoReply, type Reply, type Request } from "./http.ts";
import { createPacer, waitAskedBy } from "./pacer.ts";
import { backoff, createOutageWatch, isTransient, LIMITS, leavesDoubt, type Timing } from "./retry.ts";
import { createSecrets } from "./secrets.ts";

export interface CallerOptions {
  url: string;
  tokenUrl: string;
  credentials: Credentials;
  requestsPerMinute: number;
  useProxy: boolean;
  timing: Timing;
  /** Once aborted, nothing more is sent. The caller aborts it too, when no call can succeed. */
  stop: AbortController;
  notify(message: string): void;
}

export interface Answer {
  /** The last attempt's result; missing if the run stopped before the first. */
  result?: Reply | NoReply;
  /** An attempt that did not succeed may still have landed. */
  inDoubt: boolean;
}

export interface Caller {
  signIn(): Promise<void>;
  call(method: Request["method"], path: string, body?: unknown): Promise<Answer>;
  describe(result: Answer["result"]): string;
  close(): Promise<void>;
}

/** The proxy agent reads the environment on every call, which a run without a proxy can be spared. */
const hasProxy = () => Object.keys(process.env).some((name) => /^https?_proxy$/i.test(name));

export function createCaller(options: CallerOptions): Caller {
  const { timing, stop, notify } = options;
  const { signal } = stop;
  const { origin, pathname } = new URL(options.url);
  const dispatcher = options.useProxy && hasProxy() ? new EnvHttpProxyAgent() : new Agent();
  const secrets = createSecrets();
  const isDown = createOutageWatch();
  const seconds = (ms: number) => Math.ceil(ms / 1000);
  const nap = (ms: number) => clock.sleep(ms, signal);
  const pacer = createPacer({
    limit: options.requestsPerMinute,
    windowMs: timing.windowMs,
    longestWaitMs: LIMITS.longestWaitMs,
    signal,
    onWait: (ms) => notify(`Waiting ${seconds(ms)} s to stay within the rate limit.`),
  });
  signal.addEventListener("abort", () => setTimeout(() => dispatcher.destroy(), timing.graceMs).unref());

  function requestFor(method: Request["method"], path: string, body?: unknown): Request {
    const headers = { accept: "application/scim+json, application/json", "content-type": "application/scim+json" };
    return { method, origin, path: pathname.replace(/\/$/, "") + path, headers, body: JSON.stringify(body) };
  }

  let throttledUntil = 0;
  async function waitOutThrottle(reply: Reply, times: number): Promise<void> {
    const ms = Math.max(waitAskedBy(reply, timing.windowMs), timing.backoffMs);
    if (ms > LIMITS.longestWaitMs || times > LIMITS.throttles) {
      const why =
        ms > LIMITS.longestWaitMs
          ? `asks for a wait of ${seconds(ms)} s, past the limit of 15 minutes`
          : "keeps answering 429";
      stop.abort(new Failure(`Totango's rate limit ${why}`, "Check what else uses this token, and apply again later."));
      return;
    }
    if (Date.now() >= throttledUntil) notify(`Totango's rate limit was reached (429). Waiting ${seconds(ms)} s.`);
    throttledUntil = Date.now() + ms;
    pacer.pause(ms);
    await nap(ms);
  }

  /** A row of 500s may be about those users alone, and must not keep the rest waiting on every run. */
  async function answersProbe(): Promise<boolean> {
    const result = await sendSignedIn(requestFor("GET", "/Users?startIndex=1&count=1"));
    return result !== undefined && !isTransient(result) && !isDown({}, result, true);
  }

  async function withRetries(attempt: () => Promise<Answer["result"]>): Promise<Answer> {
    const answer: Answer = { inDoubt: false };
    for (let failures = 0, throttles = 0; !signal.aborted; ) {
      const result = await attempt();
      if (!result) break;
      answer.result = result;
      if (result.status === undefined || !isSuccess(result)) answer.inDoubt ||= leavesDoubt(result);
      if (result.status === 429) {
        await waitOutThrottle(result, ++throttles);
        continue;
      }
      const isLast = !isTransient(result) || ++failures === LIMITS.attempts;
      if (isDown(answer, result, isLast) && !(result.status === 500 && (await answersProbe()))) {
        stop.abort(
          new Failure(
            `the tenant seems to be down, so the run stopped. ${secrets.describe(result)}`,
            "Try again later.",
          ),
        );
      }
      if (isLast) break;
      await nap(backoff(failures, timing));
    }
    return answer;
  }

  const auth = createAuth(options.credentials, options.tokenUrl, secrets, async (request) => {
    const { result } = await withRetries(() => exchange(dispatcher, request, timing.timeoutMs));
    return result ?? Promise.reject(signal.reason);
  });

  async function sendPaced(request: Request, token: Token): Promise<Answer["result"]> {
    const end = await pacer.turn();
    const signed = copyWith(request, { headers: copyWith(request.headers, token.headers) });
    const result = signal.aborted ? undefined : await exchange(dispatcher, signed, timing.timeoutMs);
    end(result?.status === undefined ? undefined : result);
    return result;
  }

  async function sendSignedIn(request: Request): Promise<Answer["result"]> {
    let result: Answer["result"];
    try {
      for (let rejections = 1; ; rejections++) {
        const token = await auth.token();
        result = await sendPaced(request, token);
        if (result?.status !== 401) {
          if (result?.status !== undefined) token.isUnproven = false;
          return result;
        }
        await auth.renew(rejections < LIMITS.rejections ? token : { ...token, isUnproven: true }, result);
      }
    } catch (cause) {
      stop.abort(cause);
      return result;
    }
  }

  return {
    signIn: async () => void (await auth.token()),
    call(method, path, body) {
      const request = requestFor(method, path, body);
      return withRetries(() => sendSignedIn(request));
    },
    describe: (result) => (result ? secrets.describe(result) : "the run stopped first"),
    close: () => dispatcher.destroy(),
  };
}
