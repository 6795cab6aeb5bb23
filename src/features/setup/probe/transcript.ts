// The probe's calls, fit to attach to a public bug report. What is not known to be the probe's own is left out.

import type { LiveUser } from "../../../core/model/user.ts";
import type { Exchange } from "../../../core/totango/caller.ts";
import { attribute, type HttpReply, isScimError } from "../../../core/totango/http.ts";
import { cleanEmail, clip, count, isRecord, tryJson } from "../../../lib/text.ts";

const HIDDEN = "[hidden]";
const SHOWN_HEADERS = /^(content-(type|encoding)|date|retry-after|(x-)?ratelimit(-\w+)?)$/;
const ADDRESS = /[\p{L}\p{N}._%+'’-]{1,64}(@|%40)[\p{L}\p{N}.-]{0,255}[\p{L}\p{N}]/gu;
/** Attributes of the probe's own account that can name a person, or let one in. */
const PRIVATE_KEY = /manager|members|owner|[a-z_]by$|password|token|secret/i;
const LONGEST_TEXT = 2000;

type Scrub = (text: string) => string;

export interface ProbeCall {
  method: string;
  path: string;
  body?: unknown;
  reply: { status: number; headers: Record<string, string>; body?: unknown } | { error: string };
}

export const isSignIn = ({ path }: Exchange["request"]) => path.includes("grant_type=");

const fullName = ({ givenName, familyName }: LiveUser["fields"]) => familyName && `${givenName} ${familyName}`;

/** Returns a function that takes out the secrets, all other addresses, and the names and ids of `others`. */
export function scrubber(address: string, others: LiveUser[], exchanges: Exchange[]): Scrub {
  const hiders = new Set(exchanges.map(({ hideSecrets }) => hideSecrets));
  const identifiers = ({ id, fields }: LiveUser) => [id, fields.externalId, fields.displayName, fullName(fields)];
  // A very short one would match by chance, and names nobody by itself.
  const words = others.flatMap(identifiers).filter((word): word is string => word !== undefined && word.length > 3);
  const isOwn = (found: string) => found.toLowerCase().replace("%40", "@").replace(/^['’]/, "") === address;
  return (text) => {
    const safe = [...hiders].reduce((rest, hide) => hide(rest), text);
    const unaddressed = safe.replace(ADDRESS, (found) => (isOwn(found) ? found : HIDDEN));
    return words.reduce((rest, word) => rest.replaceAll(word, HIDDEN), unaddressed);
  };
}

/** With `isPrivate`, only the shape is left. */
function scrubbed(value: unknown, scrub: Scrub, isPrivate = false): unknown {
  if (Array.isArray(value)) return value.map((item) => scrubbed(item, scrub, isPrivate));
  if (isRecord(value)) {
    const child = (key: string) => scrubbed(value[key], scrub, isPrivate || PRIVATE_KEY.test(key));
    return Object.fromEntries(Object.keys(value).map((key) => [scrub(key), child(key)]));
  }
  if (value === null || typeof value === "boolean") return value;
  if (isPrivate) return HIDDEN;
  return typeof value === "string" ? clip(scrub(value), LONGEST_TEXT) : value;
}

function isAccountOf(address: string, value: unknown): boolean {
  const userName = attribute(value, "username");
  return typeof userName === "string" && cleanEmail(userName) === address;
}

/** A list, or a reply of unknown shape: its counts stay, and the probe's own account. */
function withoutOthers(json: Record<string, unknown>, address: string, scrub: Scrub): unknown {
  function shown(key: string, value: unknown): unknown {
    if (/^(schemas|totalResults|startIndex|itemsPerPage|expires_in|token_type)$/i.test(key))
      return scrubbed(value, scrub);
    if (!Array.isArray(value)) return HIDDEN;
    const own = value.filter((item) => isAccountOf(address, item)).map((item) => scrubbed(item, scrub));
    return own.length < value.length ? [...own, `[${count(value.length - own.length, "other")} left out]`] : own;
  }
  return Object.fromEntries(Object.entries(json).map(([key, value]) => [scrub(key), shown(key, value)]));
}

function replyBody(reply: HttpReply, address: string, scrub: Scrub): unknown {
  const { json, text, status } = reply;
  if (text === "") return undefined;
  if (status >= 400 || isScimError(reply) || isAccountOf(address, json)) return scrubbed(json ?? text, scrub);
  return json ? withoutOthers(json, address, scrub) : `[${count(text.length, "character")} that are no JSON object]`;
}

function pathOf(path: string, address: string, scrub: Scrub): string {
  const [start = "", query] = path.split("?");
  if (query === undefined) return scrub(start);
  if (!query.startsWith("filter="))
    return `${start}?${query.includes("grant_type=") ? "grant_type=client_credentials" : query}`;
  return `${start}?filter=userName eq "${decodeURIComponent(query).endsWith(`"${address}"`) ? address : HIDDEN}"`;
}

export function transcriptOf(exchanges: Exchange[], address: string, scrub: Scrub): ProbeCall[] {
  function shownReply(reply: HttpReply): ProbeCall["reply"] {
    const headers = Object.entries(reply.headers).filter(([name]) => SHOWN_HEADERS.test(name));
    return {
      status: reply.status,
      headers: Object.fromEntries(headers.map(([name, value]) => [name, scrub(String(value))])),
      body: replyBody(reply, address, scrub),
    };
  }
  return exchanges.map(({ request: { method, path, body }, result }) => ({
    method,
    path: pathOf(path, address, scrub),
    body: body && scrubbed(tryJson(body), scrub),
    reply: result.status === undefined ? { error: scrub(result.message) } : shownReply(result),
  }));
}
