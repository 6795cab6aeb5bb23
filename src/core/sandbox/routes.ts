// The calls under /Users.

import { clock } from "../../lib/clock.ts";
import { isRecord } from "../../lib/text.ts";
import { type Accounts, createAccount, updateAccount } from "./accounts.ts";
import {
  invalid,
  isStandard,
  readCreate,
  readOperations,
  readResource,
  readUpdate,
  readUserName,
  ScimError,
  type StoredAccount,
  TOTANGO,
  USER,
} from "./contract.ts";
import type { Call, SandboxReply } from "./faults.ts";
import type { Quirks } from "./quirks.ts";
import { idOf, listAccounts, showAccount, spelt, userNameOf } from "./reads.ts";

export interface SandboxData {
  accounts: Accounts;
  quirks: Quirks;
  /** Called with each account that a write has changed, before the reply. */
  onWrite?(account: StoredAccount): void;
}

function nameInPath({ url }: Call): string | undefined {
  const named = /\/Users\/([^/?]+)$/.exec(url)?.[1];
  return named && decodeURIComponent(named).toLowerCase();
}

export function subjectOf(call: Call): string | undefined {
  const named = nameInPath(call);
  if (named) return userNameOf(named);
  return isRecord(call.body) && typeof call.body.userName === "string" ? call.body.userName.toLowerCase() : undefined;
}

function accountFor(call: Call, { accounts, quirks }: SandboxData): StoredAccount {
  const account = accounts.get(call.userName ?? "");
  const needsId = quirks.showsIds && quirks.dialect === "rfc7644";
  // Assumed: an unknown user gets 404 with a SCIM error.
  if (!account || (needsId && nameInPath(call) !== idOf(account.userName)))
    throw new ScimError(404, `User ${nameInPath(call)} not found`);
  return account;
}

/** A tenant takes its own shape of teams back. */
function withTeamsListed(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withTeamsListed);
  if (!isRecord(value)) return value;
  const copy = Object.fromEntries(Object.entries(value).map(([key, each]) => [key, withTeamsListed(each)]));
  return isRecord(value.teams) ? { ...copy, teams: Object.keys(value.teams).map((name) => ({ name })) } : copy;
}

function bodyOf({ headers, body }: Call, quirks: Quirks): unknown {
  // Specified: application/scim+json. Documented: plain JSON with a personal token.
  const types = ["application/scim+json", ...(headers["app-token"] ? ["application/json"] : [])];
  if (!types.includes(String(headers["content-type"]).split(";")[0] ?? ""))
    throw new ScimError(415, `Content-Type must be ${types[0]}`);
  return quirks.showsTeamsAs === "keyed" ? withTeamsListed(body) : body;
}

function create(call: Call, { accounts, quirks, onWrite }: SandboxData): SandboxReply {
  const body = bodyOf(call, quirks);
  const readsStandard = quirks.dialect === "rfc7644" || (quirks.dialect === "both" && isStandard("POST", body));
  const sent = readsStandard ? { ...readResource(body), userName: readUserName(body) } : readCreate(body);
  const account = createAccount(accounts, sent, quirks);
  onWrite?.(account);
  // Specified: the reply has no id.
  const id = quirks.showsIds ? idOf(account.userName) : undefined;
  const meta = { created: new Date(clock.date()).toISOString(), resourceType: "User" };
  const { userName, externalId } = account;
  return { status: 201, body: spelt({ schemas: [USER, TOTANGO], id, meta, userName, externalId }, quirks) };
}

function update(call: Call, method: "PATCH" | "PUT", data: SandboxData): SandboxReply {
  const { accounts, quirks, onWrite } = data;
  const body = bodyOf(call, quirks);
  const dialect = isStandard(method, body) ? "rfc7644" : "totango";
  if (quirks.dialect !== dialect && quirks.dialect !== "both") {
    if (quirks.ignoresOtherDialect) return { status: 204 };
    throw invalid("the body is not understood");
  }
  const readStandard = method === "PUT" ? readResource : readOperations;
  const sent = dialect === "rfc7644" ? readStandard(body) : readUpdate(method, body);
  const account = updateAccount(accounts, accountFor(call, data), { method, sent }, quirks);
  onWrite?.(account);
  return { status: 204 };
}

/** `query` is missing where the path names one user. */
export function route(call: Call, query: URLSearchParams | undefined, data: SandboxData): SandboxReply {
  const { method } = call;
  const { accounts, quirks } = data;
  const found = (body: unknown) => ({ status: 200, body: spelt(body, quirks) });
  const mayRead = method === "GET" && quirks.reads;
  if (query && mayRead) return found(listAccounts(accounts, query, quirks));
  if (query && method === "POST") return create(call, data);
  if (!query && mayRead && quirks.readsOne) return found(showAccount(accountFor(call, data), quirks));
  if (!query && (method === "PATCH" || method === "PUT")) return update(call, method, data);
  throw new ScimError(405, "Method not allowed");
}
