// A call to the tenant: signed in, paced and retried.

import { clock } from "../../lib/clock.ts";
import { copyWith } from "../../lib/collections.ts";
import { Failure } from "../../lib/problem.ts";
import type { Credentials } from "../model/config.ts";
import { createAuth, type Token } from "./auth.ts";
import { type HttpReply, type HttpRequest, isSuccess, type NoReply, type Transport } from "./http.ts";
import { openNetwork } from "./network.ts";
import { createPacer, retryAfterMs, waitAskedBy } from "./pacer.ts";
import { backoff, createOutageWatch, isTransient, LIMITS, leavesDoubt, type Timing } from "./retry.ts";
import { createSecrets } from "./secrets.ts";

export interface Exchange {
  /** Without its headers, which hold the credentials. */
  request: Omit<HttpRequest, "headers">;
  result: HttpReply | NoReply;
  /** The result is as it came. Any text of it must pass through this before it is shown. */
  hideSecrets(text: string): string;
}

export interface CallerOptions {
  url: string;
  tokenUrl: string;
  /** Tried when `tokenUrl` gives no token. */
  otherTokenUrl?: string;
  credentials: Credentials;
  requestsPerMinute: number;
  useProxy: boolean;
  /** In place of the network. */
  transport?: Transport;
  timing: Timing;
  /** Once aborted, nothing more is sent. The caller aborts it too, when no call can succeed. */
  stop: AbortController;
  notify(message: string): void;
  onExchange?(exchange: Exchange): void;
}

export interface Answer {
  /** The last attempt's result; missing if the run stopped before the first. */
  result?: HttpReply | NoReply;
  /** An attempt that did not succeed may still have landed. */
  inDoubt: boolean;
}

export interface Caller {
  signIn(): Promise<void>;
  call(method: HttpRequest["method"], path: string, body?: unknown): Promise<Answer>;
  describe(result: Answer["result"]): string;
  close(): Promise<void>;
}

const AGENT = { "user-agent": "totango-gitops" };
const CLOSED = new Failure("the connection to the tenant was closed");

export function createCaller(options: CallerOptions): Caller {
  const { timing, stop, notify } = options;
  // Ends every wait, once the run stops or the caller is closed.
  const over = new AbortController();
  const { signal } = over;
  const { origin, pathname } = new URL(options.url);
  const transport = options.transport ?? openNetwork(options.useProxy);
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

  let cancelGrace: (() => void) | undefined;
  function onStop(): void {
    over.abort(stop.signal.reason);
    cancelGrace = clock.after(timing.graceMs, () => void transport.close());
  }
  if (stop.signal.aborted) over.abort(stop.signal.reason);
  else stop.signal.addEventListener("abort", onStop);

  function close(): Promise<void> {
    stop.signal.removeEventListener("abort", onStop);
    cancelGrace?.();
    over.abort(CLOSED);
    return transport.close();
  }

  function requestFor(method: HttpRequest["method"], path: string, body?: unknown): HttpRequest {
    const headers = { accept: "application/scim+json, application/json", "content-type": "application/scim+json" };
    return { method, origin, path: pathname.replace(/\/$/, "") + path, headers, body: JSON.stringify(body) };
  }

  async function exchange(request: HttpRequest): Promise<HttpReply | NoReply> {
    const named = copyWith(request, { headers: copyWith(request.headers, AGENT) });
    const result = await transport.exchange(named, timing.timeoutMs);
    const { method, origin, path, body } = request;
    options.onExchange?.({ request: { method, origin, path, body }, result, hideSecrets: secrets.redact });
    return result;
  }

  const giveUp = (why: string) =>
    stop.abort(new Failure(why, "Check what else uses this token, and apply again later."));

  let pausedUntil = 0;
  /** Every call waits, not just the one that was told to. */
  async function waitAsAsked(ms: number, why: string): Promise<void> {
    if (ms > LIMITS.longestWaitMs)
      return giveUp(`${why}, and it asks for a wait of ${seconds(ms)} s, past the limit of 15 minutes`);
    if (clock.elapsed() >= pausedUntil) notify(`${why}. Waiting ${seconds(ms)} s.`);
    pausedUntil = clock.elapsed() + ms;
    pacer.pause(ms);
    await nap(ms);
  }

  async function waitOutThrottle(reply: HttpReply, times: number): Promise<void> {
    if (times > LIMITS.throttles) return giveUp("Totango's rate limit keeps answering 429");
    const ms = Math.max(waitAskedBy(reply, timing.windowMs), timing.backoffMs);
    await waitAsAsked(ms, "Totango's rate limit was reached (429)");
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
      if (result.status === undefined && result.remedy) stop.abort(new Failure(result.message, result.remedy));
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
      const asked = result.status === 503 ? retryAfterMs(result) : undefined;
      if (asked) await waitAsAsked(Math.max(asked, timing.backoffMs), "Totango is unavailable (503)");
      else await nap(backoff(failures, timing));
    }
    return answer;
  }

  const tokenUrls = [options.tokenUrl, options.otherTokenUrl ?? []].flat();
  const auth = createAuth(options.credentials, tokenUrls, secrets, async (request) => {
    const { result } = await withRetries(() => exchange(request));
    return result ?? Promise.reject(signal.reason);
  });

  async function sendPaced(request: HttpRequest, token: Token): Promise<Answer["result"]> {
    const end = await pacer.turn();
    const signed = copyWith(request, { headers: copyWith(request.headers, token.headers) });
    const result = signal.aborted ? undefined : await exchange(signed);
    end(result?.status === undefined ? undefined : result);
    return result;
  }

  async function sendSignedIn(request: HttpRequest): Promise<Answer["result"]> {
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
    close,
  };
}
