// Who may call the sandbox, and how often.
import type { IncomingHttpHeaders } from "node:http";
import { clock } from "../../lib/clock.ts";
import { ScimError } from "./contract.ts";
import type { SandboxReply } from "./faults.ts";
import type { Quirks } from "./quirks.ts";

/** Not secrets: the sandbox listens on loopback only and holds nothing real. */
export const SANDBOX_LOGIN = {
  userName: "sandbox-admin@example.com",
  password: "sandbox-password",
  appToken: "sandbox-app-token",
};

export interface RateLimit {
  calls: number;
  windowMs: number;
  sendsHeaders: boolean;
}

export function issueToken(tokens: Set<string>, headers: IncomingHttpHeaders, query: URLSearchParams): unknown {
  const expected = `Basic ${Buffer.from(`${SANDBOX_LOGIN.userName}:${SANDBOX_LOGIN.password}`).toString("base64")}`;
  if (headers.authorization !== expected) throw new ScimError(401, "Wrong user name or password");
  if (query.get("grant_type") !== "client_credentials")
    throw new ScimError(400, "grant_type must be client_credentials");
  const token = clock.uuid();
  tokens.add(token);
  return { access_token: token, token_type: "Bearer", expires_in: 86400, scope: "" };
}

export function authenticate(tokens: Set<string>, headers: IncomingHttpHeaders): void {
  const bearer = /^Bearer (.+)$/.exec(headers.authorization ?? "")?.[1] ?? "";
  if (headers["app-token"] !== SANDBOX_LOGIN.appToken && !tokens.has(bearer)) throw new ScimError(401, "Unauthorized");
}

export const timeOn = (quirks: Quirks, inMs = 0) => new Date(clock.date() + (quirks.clockAheadMs ?? 0) + inMs);

/**
 * Returns a function that counts a call, fills in its reply's headers, and gives an answer if it is turned away.
 * Documented: so many calls a window, then 429. Assumed: the window is fixed, and starts with its first call.
 */
export function createGate(limit: RateLimit, quirks: Quirks) {
  let busyUntil: number | undefined;
  let windowEnds = 0;
  let calls = 0;
  return function admit(headers: NonNullable<SandboxReply["headers"]>): SandboxReply | undefined {
    const now = clock.elapsed();
    const secondsTo = (moment: number) => Math.ceil((moment - now - 0.001) / 1000);
    const dateOf = (moment: number) => timeOn(quirks, secondsTo(moment) * 1000);
    const givesMoments = quirks.clockAheadMs !== undefined;

    if (quirks.busyForMs > 0) busyUntil ??= now + quirks.busyForMs;
    if (busyUntil !== undefined && now < busyUntil) {
      headers["Retry-After"] = givesMoments ? dateOf(busyUntil).toUTCString() : secondsTo(busyUntil);
      return { status: 503, body: "Down for maintenance" };
    }
    calls = now < windowEnds ? calls + 1 : 1;
    if (calls === 1) windowEnds = now + limit.windowMs;
    if (limit.sendsHeaders) {
      headers["RateLimit-Limit"] = limit.calls;
      headers["RateLimit-Remaining"] = Math.max(0, limit.calls - calls);
      headers["RateLimit-Reset"] = givesMoments ? Math.floor(+dateOf(windowEnds) / 1000) : secondsTo(windowEnds);
    }
    return calls > limit.calls ? { status: 429, body: "Too many requests, please try again later." } : undefined;
  };
}
