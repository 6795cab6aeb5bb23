// One request and its reply.
import { isRecord, tryJson } from "../../lib/text.ts";

export type Json = Record<string, unknown>;

export interface HttpRequest {
  method: "GET" | "POST" | "PATCH" | "PUT";
  origin: string;
  path: string;
  headers: Record<string, string>;
  body?: string;
}

export interface HttpReply {
  status: number;
  headers: Record<string, string | string[] | undefined>;
  text: string;
  /** Undefined when the body is not a JSON object, as in some of Totango's own samples. */
  json?: Json;
}

export interface NoReply {
  status?: undefined;
  cause: "timeout" | "too-large" | "not-connected" | "broken";
  message: string;
  /** Set where trying again cannot help, until someone has done this. */
  remedy?: string;
}

/** Undefined if the run stopped before the first try. */
export type LastReply = HttpReply | NoReply | undefined;

/** How requests travel. No retries, and no redirects: credentials go only where they were meant to. */
export interface Transport {
  exchange(request: HttpRequest, timeoutMs: number): Promise<HttpReply | NoReply>;
  close(): Promise<void>;
}

/** RFC 7643: attribute names are case-insensitive. `name` must be in lower case. */
export function attribute(json: unknown, name: string): unknown {
  if (!isRecord(json)) return undefined;
  return json[name] ?? Object.entries(json).find(([key]) => key.toLowerCase() === name)?.[1];
}

export function isScimError({ json }: HttpReply): boolean {
  const schemas = attribute(json, "schemas");
  return Array.isArray(schemas) && schemas.includes("urn:ietf:params:scim:api:messages:2.0:Error");
}

export function isWebPage({ text }: HttpReply): boolean {
  return text.trimStart().startsWith("<");
}

/** A login page or an error body with status 200 is not success. */
export function isSuccess(reply: HttpReply): boolean {
  return reply.status >= 200 && reply.status < 300 && !isWebPage(reply) && !isScimError(reply);
}

/** Header names must be in lower case. */
export function toReply(status: number, headers: HttpReply["headers"], text: string): HttpReply {
  const parsed = text === "" ? undefined : tryJson(text);
  if (!isRecord(parsed)) return { status, headers, text };
  if (!isRecord(parsed.json)) return { status, headers, text, json: parsed };
  // One of Totango's samples nests the reply under `json`, beside its own status.
  const inner = Number(parsed.status_code);
  return { status: status < 300 && inner >= 400 ? inner : status, headers, text, json: parsed.json };
}

/** Specified: the path holds the email address. Its @ needs no escape, and the samples have none. */
export function userPath(address: string): string {
  return `/Users/${encodeURIComponent(address).replaceAll("%40", "@")}`;
}

export const filterPath = (userName: string) =>
  `/Users?filter=${encodeURIComponent(`userName eq ${JSON.stringify(userName)}`)}`;
