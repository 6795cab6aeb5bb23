// One request and its reply. No retries, and no redirects: credentials go only where they were meant to.
import type { Dispatcher } from "undici";
import { messageOf } from "../model/problem.ts";
import { isRecord, tryJson } from "../model/text.ts";

const MAX_REPLY_MIB = 16;
/** Errors that come before a single byte of the request has left. */
const NEVER_CONNECTED =
  /^(ECONNREFUSED|ENOTFOUND|EAI_AGAIN|E(HOST|NET)UNREACH|UND_ERR_CONNECT_TIMEOUT)$|CERT|SELF_SIGNED/;

export interface Request {
  method: "GET" | "POST" | "PATCH" | "PUT";
  origin: string;
  path: string;
  headers: Record<string, string>;
  body?: string;
}

export interface Reply {
  status: number;
  headers: Record<string, string | string[] | undefined>;
  text: string;
  /** Undefined when the body is not a JSON object, as in some of Totango's own samples. */
  json?: Record<string, unknown>;
}

export interface NoReply {
  status?: undefined;
  cause: "timeout" | "too-large" | "not-connected" | "broken";
  message: string;
}

export function isScimError({ json }: Reply): boolean {
  return Array.isArray(json?.schemas) && json.schemas.includes("urn:ietf:params:scim:api:messages:2.0:Error");
}

export function isWebPage({ text }: Reply): boolean {
  return text.trimStart().startsWith("<");
}

/** A login page or an error body with status 200 is not success. */
export function isSuccess(reply: Reply): boolean {
  return reply.status >= 200 && reply.status < 300 && !isWebPage(reply) && !isScimError(reply);
}

function toReply(status: number, headers: Reply["headers"], text: string): Reply {
  const parsed = text === "" ? undefined : tryJson(text);
  if (!isRecord(parsed)) return { status, headers, text };
  if (!isRecord(parsed.json)) return { status, headers, text, json: parsed };
  // One of Totango's samples nests the reply under `json`, beside its own status.
  const inner = Number(parsed.status_code);
  return { status: status < 300 && inner >= 400 ? inner : status, headers, text, json: parsed.json };
}

export function exchange(dispatcher: Dispatcher, request: Request, timeoutMs: number): Promise<Reply | NoReply> {
  return new Promise((resolve) => {
    const chunks: Buffer[] = [];
    let size = 0;
    let head: Pick<Reply, "status" | "headers"> = { status: 0, headers: {} };
    let controller: Dispatcher.DispatchController | undefined;
    let isOver = false;

    function finish(result: Reply | NoReply): void {
      isOver = true;
      clearTimeout(timer);
      resolve(result);
    }
    function abandon(cause: NoReply["cause"], message: string): void {
      finish({ cause, message });
      controller?.abort(new Error(message));
    }
    // One limit for the whole exchange, so that a reply which trickles in cannot hold the run.
    const timer = setTimeout(() => abandon("timeout", `no reply within ${timeoutMs / 1000} s`), timeoutMs);

    dispatcher.dispatch(request, {
      onRequestStart(started) {
        controller = started;
        if (isOver) started.abort(new Error("timed out while connecting"));
      },
      onResponseStart(_, status, headers) {
        head = { status, headers };
      },
      onResponseData(_, chunk) {
        size += chunk.length;
        if (size <= MAX_REPLY_MIB * 1024 * 1024) chunks.push(chunk);
        else abandon("too-large", `the reply is larger than the limit of ${MAX_REPLY_MIB} MiB`);
      },
      onResponseEnd() {
        finish(toReply(head.status, head.headers, Buffer.concat(chunks).toString()));
      },
      onResponseError(_, cause) {
        const code = String((cause as NodeJS.ErrnoException).code);
        if (NEVER_CONNECTED.test(code))
          finish({ cause: "not-connected", message: `cannot connect to ${request.origin} (${code})` });
        else finish({ cause: "broken", message: `the connection broke before a reply (${messageOf(cause)})` });
      },
    });
  });
}
