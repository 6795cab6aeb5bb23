// A stand-in for Totango's SCIM API on loopback. It shows what we believe of Totango, not what Totango does.
import { once } from "node:events";
import { createServer, type IncomingMessage } from "node:http";
import type { AddressInfo } from "node:net";
import { isRecord, tryJson } from "../model/text.ts";
import { type Accounts, createAccount, DEFAULT_TRAITS, listAccounts, type Traits, updateAccount } from "./accounts.ts";
import { type Account, ERROR, readCreate, readUpdate, ScimError, TOTANGO, USER } from "./contract.ts";
import { type Answer, type Call, type Interceptor, respond } from "./faults.ts";
import { authenticate, createLimiter, issueToken, type RateLimit } from "./gate.ts";

const BASE = "/api/v2/scim/services/235";
const TOKEN_PATH = "/oauth2/api/v1/token";
const MAX_BODY_BYTES = 2 * 1024 * 1024;

export interface SandboxOptions {
  port?: number;
  accounts?: Accounts;
  traits?: Partial<Traits>;
  rateLimit?: Partial<RateLimit>;
  /** Called with each account that a write has changed, before the reply. */
  onWrite?(account: Account): void;
}

export interface Sandbox {
  url: string;
  accounts: Accounts;
  traits: Traits;
  /** The access tokens that are valid. Clearing it expires them. */
  tokens: Set<string>;
  intercept?: Interceptor;
  close(): Promise<void>;
}

function readCall(request: IncomingMessage): Promise<Call> {
  return new Promise((resolve, reject) => {
    let text = "";
    request.setEncoding("utf8").on("error", reject);
    request.on("data", (chunk) => {
      text += chunk;
      if (text.length > MAX_BODY_BYTES) request.destroy(new Error("the body is too large"));
    });
    request.on("end", () => {
      const { method = "", url = "", headers } = request;
      resolve({ method, url, headers, body: text === "" ? undefined : (tryJson(text) ?? text) });
    });
  });
}

function subjectOf({ url, body }: Call): string | undefined {
  const named = /\/Users\/([^/?]+)$/.exec(url)?.[1];
  if (named) return decodeURIComponent(named).toLowerCase();
  return isRecord(body) && typeof body.userName === "string" ? body.userName.toLowerCase() : undefined;
}

function route(call: Call, url: URL, sandbox: Sandbox, onWrite: SandboxOptions["onWrite"]): Answer {
  const { method, headers, body, userName } = call;
  const { accounts, traits } = sandbox;
  const isCollection = url.pathname === `${BASE}/Users`;
  if (isCollection && method === "GET" && traits.reads)
    return { status: 200, body: listAccounts(accounts, url.searchParams, traits) };
  if (isCollection ? method !== "POST" : method !== "PATCH" && method !== "PUT")
    throw new ScimError(405, "Method not allowed");

  // Specified: application/scim+json. Documented: plain JSON with a personal token.
  const types = ["application/scim+json", ...(headers["app-token"] ? ["application/json"] : [])];
  if (!types.includes(String(headers["content-type"]).split(";")[0] ?? ""))
    throw new ScimError(415, `Content-Type must be ${types[0]}`);
  if (method === "PATCH" || method === "PUT") {
    const account = updateAccount(accounts, userName ?? "", readUpdate(method, body), method === "PUT", traits);
    onWrite?.(account);
    return { status: 204 };
  }
  const account = createAccount(accounts, readCreate(body), traits);
  onWrite?.(account);
  // Specified: the reply has no id.
  const meta = { created: new Date().toISOString(), resourceType: "User" };
  return {
    status: 201,
    body: { schemas: [USER, TOTANGO], meta, userName: account.userName, externalId: account.externalId },
  };
}

export async function startSandbox(options: SandboxOptions = {}): Promise<Sandbox> {
  const countCall = createLimiter({ calls: 100, windowMs: 60_000, sendsHeaders: true, ...options.rateLimit });

  function handle(call: Call): Answer {
    const url = new URL(call.url, "http://localhost");
    let headers: Answer["headers"];
    try {
      if (url.pathname === TOKEN_PATH && call.method === "POST") {
        if (call.body !== undefined) throw new ScimError(400, "The token call has no body");
        return { status: 200, body: issueToken(sandbox.tokens, call.headers, url.searchParams) };
      }
      if (!`${url.pathname}/`.startsWith(`${BASE}/Users/`)) return { status: 404, body: "Not Found" };
      authenticate(sandbox.tokens, call.headers);
      const limit = countCall();
      headers = limit.headers;
      if (limit.isOver) return { status: 429, headers, body: "Too many requests, please try again later." };
      return { ...route(call, url, sandbox, options.onWrite), headers };
    } catch (cause) {
      if (!(cause instanceof ScimError)) throw cause;
      const { status, scimType, message } = cause;
      return { status, headers, body: { schemas: [ERROR], scimType, detail: message, status: String(status) } };
    }
  }

  const server = createServer(async (request, response) => {
    try {
      const call = await readCall(request);
      call.userName = subjectOf(call);
      const fault = await sandbox.intercept?.(call);
      if (fault?.lands) handle(call);
      const answer = fault?.instead ?? handle(call);
      if (typeof answer === "object") call.status = answer.status;
      respond(response, answer);
    } catch (cause) {
      respond(response, { status: cause instanceof URIError ? 400 : 500, body: String(cause) });
    }
  });
  await once(server.listen(options.port ?? 0, "127.0.0.1"), "listening");

  const sandbox: Sandbox = {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}${BASE}`,
    accounts: options.accounts ?? new Map(),
    traits: { ...DEFAULT_TRAITS, ...options.traits },
    tokens: new Set(),
    async close() {
      server.close().closeAllConnections();
      await once(server, "close");
    },
  };
  return sandbox;
}
