// The real transport.
import { Agent, type Dispatcher, EnvHttpProxyAgent, interceptors } from "undici";
import { clock } from "../../lib/clock.ts";
import { hasCode } from "../../lib/files.ts";
import { messageOf } from "../../lib/problem.ts";
import { proxySettings } from "../../lib/proxy.ts";
import { type HttpReply, type HttpRequest, type NoReply, type Transport, toReply } from "./http.ts";

const MAX_REPLY_MIB = 16;
const MAX_REPLY_BYTES = MAX_REPLY_MIB * 1024 * 1024;

/** Errors that come before a single byte of the request has left. */
const NEVER_CONNECTED = /^(ECONNREFUSED|ENOTFOUND|EAI_AGAIN|E(HOST|NET)UNREACH|UND_ERR_CONNECT_TIMEOUT)$/;
const UNTRUSTED = /CERT|SELF_SIGNED|UNABLE_TO_VERIFY/;
const PROXY_REFUSED = /^Proxy response \((4\d\d)\)/;

/** Unlike `toString`, it drops a byte order mark. */
const UTF_8 = new TextDecoder();

function noReplyFor(cause: Error, origin: string): NoReply {
  const code = String((cause as NodeJS.ErrnoException).code);
  const unreached = (why: string, remedy?: string): NoReply => ({
    cause: "not-connected",
    message: `cannot connect to ${origin}${why}`,
    remedy,
  });
  if (code === "UND_ERR_RES_EXCEEDED_MAX_SIZE")
    return { cause: "too-large", message: `the reply is larger than the limit of ${MAX_REPLY_MIB} MiB` };
  if (NEVER_CONNECTED.test(code)) return unreached(` (${code})`);
  if (UNTRUSTED.test(code)) {
    return unreached(
      `: its certificate is not trusted (${code})`,
      "If your company signs its own certificates, set NODE_EXTRA_CA_CERTS to the path of its root certificate, in PEM form.",
    );
  }
  const refusal = PROXY_REFUSED.exec(cause.message)?.[1];
  if (refusal)
    return unreached(`: the proxy answered ${refusal}`, "Check HTTPS_PROXY, and that the proxy allows this host.");
  return { cause: "broken", message: `the connection broke before a reply (${messageOf(cause)})` };
}

/**
 * One time limit covers it all, so that neither connecting nor a reply that trickles in can hold the run.
 * `dispatch` spares each call the stream and the abort signal that undici's `request` would make.
 */
function exchange(dispatcher: Dispatcher, request: HttpRequest, timeoutMs: number): Promise<HttpReply | NoReply> {
  return new Promise((resolve) => {
    const chunks: Buffer[] = [];
    let head: Pick<HttpReply, "status" | "headers"> = { status: 0, headers: {} };
    let call: Dispatcher.DispatchController | undefined;
    let timeout: Error | undefined;

    const cancelTimer = clock.after(timeoutMs, () => {
      timeout = new Error(`no reply within ${timeoutMs / 1000} s`);
      resolve({ cause: "timeout", message: timeout.message });
      call?.abort(timeout);
    });
    function finish(result: HttpReply | NoReply): void {
      cancelTimer();
      resolve(result);
    }

    const reply = () => toReply(head.status, head.headers, UTF_8.decode(Buffer.concat(chunks)));
    const headers = { "accept-encoding": "gzip, br", ...request.headers };
    const handler: Dispatcher.DispatchHandler = {
      onRequestStart(controller) {
        call = controller;
        // The time ran out while connecting, so nothing may be sent now.
        if (timeout) call.abort(timeout);
      },
      onResponseStart(_, status, replyHeaders) {
        head = { status, headers: replyHeaders };
      },
      onResponseData: (_, chunk) => void chunks.push(chunk),
      onResponseEnd: () => finish(reply()),
      onResponseError(_, cause) {
        // undici fails on an empty body that is labelled gzip. A write that succeeded would then be sent again.
        const isEmpty = hasCode(cause, "Z_BUF_ERROR") && chunks.length === 0;
        finish(isEmpty ? reply() : noReplyFor(cause, request.origin));
      },
    };
    dispatcher.dispatch({ ...request, headers }, handler);
  });
}

/** undici warns that this interceptor may change. Its version is bundled, so users have nothing to do about that. */
function decompress(): Dispatcher.DispatcherComposeInterceptor {
  const { emitWarning } = process;
  process.emitWarning = () => {};
  const interceptor = interceptors.decompress({ maxSize: MAX_REPLY_BYTES, skipErrorResponses: false });
  process.emitWarning = emitWarning;
  return interceptor;
}

export function openNetwork(useProxy: boolean): Transport {
  const proxy = useProxy ? proxySettings() : undefined;
  const limits = { maxResponseSize: MAX_REPLY_BYTES };
  const agent = proxy ? new EnvHttpProxyAgent({ ...proxy, ...limits }) : new Agent(limits);
  const dispatcher = agent.compose(decompress());
  return {
    exchange: (request, timeoutMs) => exchange(dispatcher, request, timeoutMs),
    close: () => agent.destroy(),
  };
}
