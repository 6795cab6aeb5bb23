// The real transport.
import { brotliDecompressSync, gunzipSync, inflateRawSync, inflateSync } from "node:zlib";
import { Agent, type Dispatcher, EnvHttpProxyAgent } from "undici";
import { clock } from "../../lib/clock.ts";
import { messageOf } from "../../lib/problem.ts";
import { proxySettings } from "../../lib/proxy.ts";
import { type HttpReply, type HttpRequest, type NoReply, type Transport, toReply } from "./http.ts";

const MAX_REPLY_MIB = 16;
const LIMIT = { maxOutputLength: MAX_REPLY_MIB * 1024 * 1024 };
const TOO_LARGE: NoReply = {
  cause: "too-large",
  message: `the reply is larger than the limit of ${MAX_REPLY_MIB} MiB`,
};

/** Errors that come before a single byte of the request has left. */
const NEVER_CONNECTED = /^(ECONNREFUSED|ENOTFOUND|EAI_AGAIN|E(HOST|NET)UNREACH|UND_ERR_CONNECT_TIMEOUT)$/;
const UNTRUSTED = /CERT|SELF_SIGNED|UNABLE_TO_VERIFY/;
const PROXY_REFUSED = /^Proxy response \((4\d\d)\)/;

/**
 * undici's `decompress` interceptor would take an empty reply that is labelled gzip for a broken connection, so that a
 * write that succeeded is sent again. It also refuses bare deflate, and prints a warning in every run.
 */
const DECODERS = new Map<string, (body: Buffer) => Buffer>([
  ["identity", (body) => body],
  ["gzip", (body) => gunzipSync(body, LIMIT)],
  ["x-gzip", (body) => gunzipSync(body, LIMIT)],
  ["br", (body) => brotliDecompressSync(body, LIMIT)],
  // RFC 9110 notes that some servers leave out the zlib wrapper, whose first byte ends in 8.
  ["deflate", (body) => (body.readUInt8() % 16 === 8 ? inflateSync : inflateRawSync)(body, LIMIT)],
]);

/** Unlike `toString`, it drops a byte order mark. */
const UTF_8 = new TextDecoder();

type Head = Pick<HttpReply, "status" | "headers">;

function decoded({ status, headers }: Head, body: Buffer): HttpReply | NoReply {
  const codings = (body.length > 0 && `${headers["content-encoding"] ?? ""}`.toLowerCase().match(/[^\s,]+/g)) || [];
  try {
    // A label that names no coding, such as "utf-8", is the server's mistake: the body is plain.
    const plain = codings.reduceRight((rest, coding) => DECODERS.get(coding)?.(rest) ?? rest, body);
    return toReply(status, headers, UTF_8.decode(plain));
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException).code === "ERR_BUFFER_TOO_LARGE") return TOO_LARGE;
    return { cause: "broken", message: `the reply could not be decompressed (${messageOf(cause)})` };
  }
}

function noReplyFor(cause: Error, origin: string): NoReply {
  const code = String((cause as NodeJS.ErrnoException).code);
  const unreached = (why: string, remedy?: string): NoReply => ({
    cause: "not-connected",
    message: `cannot connect to ${origin}${why}`,
    remedy,
  });
  if (code === "UND_ERR_RES_EXCEEDED_MAX_SIZE") return TOO_LARGE;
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
    let head: Head = { status: 0, headers: {} };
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

    const headers = { "accept-encoding": "gzip, deflate, br", ...request.headers };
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
      onResponseEnd: () => finish(decoded(head, Buffer.concat(chunks))),
      onResponseError: (_, cause) => finish(noReplyFor(cause, request.origin)),
    };
    dispatcher.dispatch({ ...request, headers }, handler);
  });
}

export function openNetwork(useProxy: boolean): Transport {
  const proxy = useProxy ? proxySettings() : undefined;
  const limits = { maxResponseSize: LIMIT.maxOutputLength };
  const dispatcher = proxy ? new EnvHttpProxyAgent({ ...proxy, ...limits }) : new Agent(limits);
  return {
    exchange: (request, timeoutMs) => exchange(dispatcher, request, timeoutMs),
    close: () => dispatcher.destroy(),
  };
}
