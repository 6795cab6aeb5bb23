// A stand-in for Totango's SCIM API, with no network. It shows what we believe of Totango, not what Totango does.
import type { Accounts } from "./accounts.ts";
import { ERROR, ScimError } from "./contract.ts";
import type { Call, SandboxReply } from "./faults.ts";
import { authenticate, createGate, issueToken, type RateLimit, timeOn } from "./gate.ts";
import { DEFAULT_QUIRKS, type Quirks } from "./quirks.ts";
import { route, type SandboxData, subjectOf } from "./routes.ts";

export const BASE_PATH = "/api/v2/scim/services/235";
const TOKEN_PATH = "/oauth2/api/v1/token";

export interface SandboxOptions extends Pick<SandboxData, "onWrite"> {
  accounts?: Accounts;
  quirks?: Partial<Quirks>;
  rateLimit?: Partial<RateLimit>;
}

export interface Sandbox {
  accounts: Accounts;
  quirks: Quirks;
  /** The access tokens that are valid. Clearing it expires them. */
  tokens: Set<string>;
  handle(call: Call): SandboxReply;
}

function answerTo(cause: unknown): SandboxReply {
  if (!(cause instanceof ScimError)) throw cause;
  const { status, scimType, message } = cause;
  return { status, body: { schemas: [ERROR], scimType, detail: message, status: String(status) } };
}

export function createSandbox(options: SandboxOptions = {}): Sandbox {
  const { accounts = new Map(), onWrite } = options;
  const quirks = { ...DEFAULT_QUIRKS, ...options.quirks };
  const tokens = new Set<string>();
  const admit = createGate({ calls: 100, windowMs: 60_000, sendsHeaders: true, ...options.rateLimit }, quirks);

  /** Adds to `headers` what goes with any answer, an error included. */
  function answer(call: Call, headers: NonNullable<SandboxReply["headers"]>): SandboxReply {
    const [path, search] = call.url.split(/\?(.*)/);
    const query = new URLSearchParams(search);
    if (quirks.needsUserAgent && !call.headers["user-agent"]) return { status: 403, body: "Forbidden" };
    if (path === quirks.prefix + TOKEN_PATH && call.method === "POST") {
      if (call.body !== undefined) throw new ScimError(400, "The token call has no body");
      return { status: 200, body: issueToken(tokens, call.headers, query) };
    }
    const collection = `${quirks.prefix}${BASE_PATH}/Users`;
    if (!`${path}/`.startsWith(`${collection}/`)) return { status: 404, body: "Not Found" };
    authenticate(tokens, call.headers);
    return admit(headers) ?? route(call, path === collection ? query : undefined, { accounts, quirks, onWrite });
  }

  function handle(call: Call): SandboxReply {
    call.userName ??= subjectOf(call);
    const headers: SandboxReply["headers"] = {};
    if (quirks.clockAheadMs !== undefined) headers.Date = timeOn(quirks).toUTCString();
    try {
      return { ...answer(call, headers), headers };
    } catch (cause) {
      return { ...answerTo(cause), headers };
    }
  }

  return { accounts, quirks, tokens, handle };
}
