// Who may call the sandbox, and how often.
import { randomUUID } from "node:crypto";
import type { IncomingHttpHeaders } from "node:http";
import { ScimError } from "./contract.ts";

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
  const token = randomUUID();
  tokens.add(token);
  return { access_token: token, token_type: "Bearer", expires_in: 86400, scope: "" };
}

export function authenticate(tokens: Set<string>, headers: IncomingHttpHeaders): void {
  const bearer = /^Bearer (.+)$/.exec(headers.authorization ?? "")?.[1] ?? "";
  if (headers["app-token"] !== SANDBOX_LOGIN.appToken && !tokens.has(bearer)) throw new ScimError(401, "Unauthorized");
}

/** Documented: so many calls a window, then 429. Assumed: the window is fixed, and starts with its first call. */
export function createLimiter(limit: RateLimit): () => { isOver: boolean; headers: Record<string, number> } {
  let windowEnds = 0;
  let calls = 0;
  return () => {
    const now = performance.now();
    if (now >= windowEnds) [windowEnds, calls] = [now + limit.windowMs, 0];
    calls++;
    const headers = {
      "RateLimit-Limit": limit.calls,
      "RateLimit-Remaining": Math.max(0, limit.calls - calls),
      "RateLimit-Reset": Math.ceil((windowEnds - now - 0.001) / 1000),
    };
    return { isOver: calls > limit.calls, headers: limit.sendsHeaders ? headers : ({} as Record<string, number>) };
  };
}
