// The three queries, one call each. reader.ts chooses among them.
// Documented: GET /Users and its filter exist. Assumed: what they return, and a GET for one user.

import { Failure } from "../../lib/problem.ts";
import type { Config } from "../model/config.ts";
import type { FieldName, LiveUser } from "../model/user.ts";
import type { Caller } from "./caller.ts";
import { attribute, filterPath, type HttpReply, isSuccess, type LastReply, userPath } from "./http.ts";
import { type ParsedAccount, readAccount } from "./live.ts";
import type { FetchPage, UserPage } from "./paging.ts";

/** Each is tried when the one before it is refused. */
const PAGE_SIZES = [1000, 200, 100, 50, 10] as const;
const NO_SUCH_CALL = [404, 405, 501];
const BAD_QUERY = [400, 413, 422];
const REFUSED = [...NO_SUCH_CALL, ...BAD_QUERY];

export class NoReads extends Failure {
  /** With no status, the config has switched them off. */
  constructor(status?: number) {
    super(
      status ? `this tenant offers no reads: GET /Users answered ${status}` : "reads are off: tenant.reads is false",
      status
        ? "Most likely tenant.url is wrong, or SCIM is switched off. If both are right, set `tenant.reads: false`, and plan and apply use only the state."
        : "Remove that line if the tenant can list its users. Until then, plan and apply use only the state.",
    );
  }
}

export class QueryRefused extends Failure {}

export interface Queries {
  /** Undefined until a read has shown it. */
  hasReads(): boolean | undefined;
  /** The fields that some account has shown: to any read, and on a page of the list. */
  visible: Set<FieldName>;
  listed: Set<FieldName>;
  /** What names each user that the server has shown: their id, or their address if it gave none. */
  ids: Map<string, string>;
  page: FetchPage;
  filter(userName: string): Promise<Omit<UserPage, "count">>;
  /** Undefined if the tenant has no such call. */
  one(live: LiveUser): Promise<LiveUser | undefined>;
  /** For someone whom the list lacks, as it may a disabled account. Undefined if this shows no more than that. */
  unlisted(userName: string): Promise<LiveUser | undefined>;
  /** Whether a listed account may have more to show. Everyone has a licence; teams are missed only if `wantsTeams`. */
  isPartial(live: LiveUser, wantsTeams?: boolean): boolean;
}

/** What a run has learnt about the tenant's reads so far. */
interface ReadState extends Pick<Queries, "visible" | "listed" | "ids"> {
  caller: Caller;
  config: Config;
  signal: AbortSignal;
  noReads?: NoReads;
  hasListed?: true;
  /** Whether there is a GET for one user. */
  readsOne?: boolean;
  pageSize: number;
  listsTeams?: true;
  /** The fields that the list showed for each account, readable or not. */
  listedFields: WeakMap<LiveUser, FieldName[]>;
}

const succeeded = (reply: LastReply): reply is HttpReply => reply?.status !== undefined && isSuccess(reply);
const isAmong = (statuses: number[], reply: LastReply) => statuses.includes(reply?.status ?? 0);

async function get({ caller, signal, noReads }: ReadState, path: string): Promise<LastReply> {
  if (noReads) throw noReads;
  const { result } = await caller.call("GET", path);
  if (!succeeded(result)) signal.throwIfAborted();
  return result;
}

function readFailure({ caller }: ReadState, reply: LastReply): Failure {
  const message = `users could not be read. ${caller.describe(reply)}`;
  if (reply?.status === 403)
    return new Failure(
      message,
      "Check that the token's owner is a global admin. If the tenant allows writes only, set `tenant.reads: false`.",
    );
  return new (isAmong(REFUSED, reply) ? QueryRefused : Failure)(
    message,
    "Check tenant.url and the network, and try again.",
  );
}

function remember({ visible, ids }: ReadState, { user, shown }: ParsedAccount): LiveUser {
  for (const field of shown) visible.add(field);
  ids.set(user.userName, user.id ?? user.userName);
  return user;
}

function parseList(state: ReadState, reply: LastReply, alsoInto?: Set<FieldName>): Omit<UserPage, "count"> {
  if (!succeeded(reply)) throw readFailure(state, reply);
  const totalResults = attribute(reply.json, "totalresults");
  const total = /^\d+$/.test(String(totalResults)) ? Number(totalResults) : undefined;
  const rows = attribute(reply.json, "resources") ?? (total === undefined ? undefined : []);
  const accounts = Array.isArray(rows) ? rows.map((row) => readAccount(row, state.config)) : [undefined];
  if (!accounts.every((account) => account !== undefined))
    throw new Failure("users could not be read: the reply is not a SCIM list of users", "Check tenant.url.");
  state.hasListed = true;
  for (const { user, shown } of accounts) {
    for (const field of shown) alsoInto?.add(field);
    const fields = shown.concat(user.unreadable ?? []);
    state.listedFields.set(user, fields);
    if (fields.includes("teams")) state.listsTeams = true;
  }
  return { users: accounts.map((account) => remember(state, account)), total };
}

async function readPage(state: ReadState, startIndex: number, count = state.pageSize): Promise<UserPage> {
  const reply = await get(state, `/Users?startIndex=${startIndex}&count=${count}`);
  // Only the plain list can show that there are no reads: a tenant may just lack the filter.
  if (isAmong(NO_SUCH_CALL, reply) && !state.hasListed) {
    state.noReads = new NoReads(reply?.status);
    throw state.noReads;
  }
  const smaller = PAGE_SIZES.find((size) => size < count);
  if (!isAmong(BAD_QUERY, reply) || !smaller) return { ...parseList(state, reply, state.listed), count };
  state.pageSize = Math.min(state.pageSize, smaller);
  return readPage(state, startIndex);
}

function accountIn(state: ReadState, reply: LastReply, userName: string): LiveUser | undefined {
  const account = succeeded(reply) ? readAccount(reply.json, state.config) : undefined;
  return account?.user.userName === userName ? remember(state, account) : undefined;
}

async function readListed(state: ReadState, live: LiveUser): Promise<LiveUser | undefined> {
  if (state.readsOne === false) return undefined;
  const reply = await get(state, userPath(live.id ?? live.userName));
  const account = accountIn(state, reply, live.userName);
  // A 403 may pass. Going by the list meanwhile is safe only if that shows a lock-out.
  const isRefused = isAmong(REFUSED, reply) || (reply?.status === 403 && live.fields.isActive !== undefined);
  // Once the call has worked, the list's copy must not pass for the whole: its gaps would read as empty.
  if (!account && (state.readsOne || !(isRefused || succeeded(reply)))) throw readFailure(state, reply);
  state.readsOne = account !== undefined;
  return account;
}

async function readUnlisted(state: ReadState, userName: string): Promise<LiveUser | undefined> {
  if (state.readsOne === false) return undefined;
  const reply = await get(state, userPath(state.ids.get(userName) ?? userName));
  if (!succeeded(reply) && !isAmong([403, ...REFUSED], reply)) throw readFailure(state, reply);
  if (isAmong([405, 501], reply)) state.readsOne ??= false;
  return accountIn(state, reply, userName);
}

function isPartial({ listedFields, listsTeams, visible }: ReadState, live: LiveUser, wantsTeams?: boolean): boolean {
  const fields = listedFields.get(live);
  const mayLackTeams = !listsTeams && (wantsTeams || visible.has("teams"));
  return fields !== undefined && (!fields.includes("license") || mayLackTeams);
}

export function createQueries(caller: Caller, config: Config, signal: AbortSignal): Queries {
  const known = { visible: new Set<FieldName>(), listed: new Set<FieldName>(), ids: new Map<string, string>() };
  const state: ReadState = { ...known, caller, config, signal, pageSize: PAGE_SIZES[0], listedFields: new WeakMap() };
  if (!config.tenant.reads) state.noReads = new NoReads();
  return {
    ...known,
    hasReads: () => (state.noReads ? false : state.hasListed),
    page: (startIndex, count) => readPage(state, startIndex, count),
    filter: async (userName) => parseList(state, await get(state, filterPath(userName))),
    one: (live) => readListed(state, live),
    unlisted: (userName) => readUnlisted(state, userName),
    isPartial: (live, wantsTeams) => isPartial(state, live, wantsTeams),
  };
}
