// A call to the tenant: signed in, paced and retried.
import { clock } from "../../lib/clock.ts";
import { Failure } from "../../lib/problem.ts";
import type { Credentials } from "../model/config.ts";
import { createAuth, createSecrets, defaultTokenUrls, type Token } from "./auth.ts";
import type { HttpReply, HttpRequest, LastReply, NoReply, Transport } from "./http.ts";
import { openNetwork } from "./network.ts";
import { createPacer } from "./pacer.ts";
import { type CallResult, createOutageWatch, type Timing, withRetries } from "./retry.ts";

export interface Exchange {
  /** Without its headers, which hold the credentials. */
  request: Omit<HttpRequest, "headers">;
  result: HttpReply | NoReply;
  /** The result is as it came. Any text of it must pass through this before it is shown. */
  hideSecrets(text: string): string;
}

export interface CallerOptions {
  url: string;
  /** Without it, the usual places are tried. */
  tokenUrl?: string;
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

export interface Caller {
  signIn(): Promise<void>;
  call(method: HttpRequest["method"], path: string, body?: unknown): Promise<CallResult>;
  describe(result: LastReply): string;
  close(): Promise<void>;
}

/** Replies of 401 to one call. */
const MAX_REJECTIONS = 5;
const AGENT = { "user-agent": "totango-gitops" };
const SCIM_HEADERS = { accept: "application/scim+json, application/json", "content-type": "application/scim+json" };

/** `signal` ends every wait. Calls that are under way when the run stops get a little time to finish. */
function createShutdown(transport: Transport, { stop, timing }: CallerOptions) {
  const shutdown = new AbortController();
  let cancelGrace = () => {};
  function onStop(): void {
    shutdown.abort(stop.signal.reason);
    cancelGrace = clock.after(timing.graceMs, () => void transport.close());
  }
  function close(): Promise<void> {
    stop.signal.removeEventListener("abort", onStop);
    cancelGrace();
    shutdown.abort(new Failure("the connection to the tenant was closed"));
    return transport.close();
  }
  if (stop.signal.aborted) shutdown.abort(stop.signal.reason);
  else stop.signal.addEventListener("abort", onStop);
  return { signal: shutdown.signal, close };
}

export function createCaller(options: CallerOptions): Caller {
  const { timing, stop, notify } = options;
  const { origin, pathname } = new URL(options.url);
  const transport = options.transport ?? openNetwork(options.useProxy);
  const { signal, close } = createShutdown(transport, options);
  const secrets = createSecrets();
  const pacer = createPacer({ limit: options.requestsPerMinute, windowMs: timing.windowMs, signal, notify });
  const probe = () => sendSignedIn(requestFor("GET", "/Users?startIndex=1&count=1"));
  const retrier = { timing, stop, signal, pacer, secrets, probe, isDown: createOutageWatch() };
  const auth = createAuth(
    options.credentials,
    options.tokenUrl ? [options.tokenUrl] : defaultTokenUrls(options.url),
    secrets,
    async (request) => {
      const { result } = await withRetries(() => exchange(request), retrier);
      return result ?? Promise.reject(signal.reason);
    },
  );

  function requestFor(method: HttpRequest["method"], path: string, body?: unknown): HttpRequest {
    return {
      method,
      origin,
      path: pathname.replace(/\/$/, "") + path,
      headers: SCIM_HEADERS,
      body: JSON.stringify(body),
    };
  }

  async function exchange({ headers, ...request }: HttpRequest, token?: Token): Promise<HttpReply | NoReply> {
    const allHeaders = Object.assign({}, headers, token?.headers, AGENT);
    const result = await transport.exchange({ headers: allHeaders, ...request }, timing.timeoutMs);
    options.onExchange?.({ request, result, hideSecrets: secrets.redact });
    return result;
  }

  async function sendPaced(request: HttpRequest, token: Token): Promise<LastReply> {
    const endTurn = await pacer.turn();
    const result = signal.aborted ? undefined : await exchange(request, token);
    endTurn(result?.status === undefined ? undefined : result);
    return result;
  }

  async function sendSignedIn(request: HttpRequest): Promise<LastReply> {
    let result: LastReply;
    try {
      for (let rejections = 1; ; rejections++) {
        const token = await auth.token();
        result = await sendPaced(request, token);
        if (result?.status !== 401) {
          if (result?.status !== undefined) token.isUnproven = false;
          return result;
        }
        await auth.renew(rejections < MAX_REJECTIONS ? token : { ...token, isUnproven: true }, result);
      }
    } catch (cause) {
      stop.abort(cause);
      return result;
    }
  }

  return {
    signIn: async () => void (await auth.token()),
    call: (method, path, body) => withRetries(() => sendSignedIn(requestFor(method, path, body)), retrier),
    describe: (result) => (result ? secrets.describe(result) : "the run stopped before this was sent"),
    close,
  };
}
