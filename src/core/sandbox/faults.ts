import type { ServerResponse } from "node:http";
import { gzipSync } from "node:zlib";

/** A request as the sandbox received it. */
export interface Call {
  method: string;
  /** The path and query, as sent. */
  url: string;
  headers: Record<string, string | string[] | undefined>;
  body?: unknown;
  /** Whom the call is about, if one person. */
  userName?: string;
  status?: number;
}

export interface SandboxReply {
  status: number;
  headers?: Record<string, string | number>;
  /** Text goes as it is; anything else as JSON. */
  body?: unknown;
}

/** Something to go wrong with one call. */
export interface InjectedFault {
  /** Whether the call takes effect all the same. */
  lands?: boolean;
  /** What to do instead of the true answer. A 204 that does not land is an ignored write. */
  instead: SandboxReply | "reset" | "hang";
}

/** Sees each call before it is handled, and may delay it or choose a fault for it. */
export type Interceptor = (call: Call) => InjectedFault | undefined | Promise<InjectedFault | undefined>;

export function respond(response: ServerResponse, answer: InjectedFault["instead"], compresses = false): void {
  if (answer === "hang") return;
  if (answer === "reset") {
    response.socket?.resetAndDestroy();
    return;
  }
  const { status, headers, body } = answer;
  const isText = typeof body === "string";
  const type = body === undefined ? {} : { "Content-Type": isText ? "text/plain" : "application/scim+json" };
  const text = isText ? body : JSON.stringify(body);
  const coding = compresses && body !== undefined ? { "Content-Encoding": "gzip" } : undefined;
  response.writeHead(status, { ...type, ...coding, ...headers }).end(coding ? gzipSync(text) : text);
}
