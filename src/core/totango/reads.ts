// The three reads. Documented: GET /Users and its filter exist. Assumed: what they return, and a GET for one user.

import { Failure } from "../../lib/problem.ts";
import type { Config } from "../model/config.ts";
import type { FieldName, LiveUser } from "../model/user.ts";
import type { Answer, Caller } from "./caller.ts";
import { attribute, type HttpReply, isSuccess, userPath } from "./http.ts";
import { readAccount, type Shown } from "./live.ts";
import type { FetchPage, Page } from "./paging.ts";

/** Each is tried when the one before it is refused. */
const PAGE_SIZES = [1000, 200, 100, 50, 10];
const NO_SUCH_CALL = [404, 405, 501];
const BAD_QUERY = [400, 413, 422];

export class NoReads extends Failure {
  /** A 404 is also what a wrong URL gives, or a service that is switched off. */
  readonly mayBeOutage: boolean;

  /** With no status, the config has switched them off. */
  constructor(status?: number) {
    super(
      status ? `this tenant offers no reads: GET /Users answered ${status}` : "reads are off: tenant.reads is false",
      status
        ? "Most likely tenant.url is wrong, or SCIM is switched off. If both are right, set `tenant.reads: false`: plan and apply work from state alone."
        : "Remove that line if the tenant can list its users. Plan and apply work from state alone.",
    );
    this.mayBeOutage = status === 404;
  }
}

export class QueryRefused extends Failure {}

export interface Reads {
  /** Undefined until a read has shown it. */
  hasReads(): boolean | undefined;
  /** The fields that some account has shown: to any read, and on a page of the list. */
  visible: Set<FieldName>;
  listed: Set<FieldName>;
  ids: Map<string, string>;
  page: FetchPage;
  filter(userName: string): Promise<Omit<Page, "count">>;
  /** Undefined if the tenant has no such call. */
  one(live: LiveUser): Promise<LiveUser | undefined>;
  /** For someone whom the list lacks, as it may a disabled account. Undefined if this shows no more than that. */
  unlisted(userName: string): Promise<LiveUser | undefined>;
  /** Whether a listed account may have more to show. Everyone has a licence; teams are missed only if `wantsTeams`. */
  isPartial(live: LiveUser, wantsTeams?: boolean): boolean;
}

const succeeded = (result: Answer["result"]): result is HttpReply => result?.status !== undefined && isSuccess(result);

export function createReads(caller: Caller, config: Config, signal: AbortSignal): Reads {
  const [visible, listed] = [new Set<FieldName>(), new Set<FieldName>()];
  const ids = new Map<string, string>();
  const [withoutLicense, withoutTeams] = [new WeakSet<LiveUser>(), new WeakSet<LiveUser>()];
  let listsTeams = false;
  let noReads = config.tenant.reads ? undefined : new NoReads();
  let hasRead = false;
  let readsOne: boolean | undefined;
  let pageSize = Math.max(...PAGE_SIZES);

  async function get(path: string): Promise<Answer["result"]> {
    if (noReads) throw noReads;
    const { result } = await caller.call("GET", path);
    if (!succeeded(result)) signal.throwIfAborted();
    return result;
  }

  function unread(result: Answer["result"]): Failure {
    const Kind = [...BAD_QUERY, ...NO_SUCH_CALL].includes(result?.status ?? 0) ? QueryRefused : Failure;
    const remedy =
      result?.status === 403
        ? "Check that the token's owner is a global admin. If the tenant allows writes only, set `tenant.reads: false`."
        : "Check tenant.url and the network, and try again.";
    return new Kind(`users could not be read. ${caller.describe(result)}`, remedy);
  }

  function note({ user, shown }: Shown): LiveUser {
    for (const field of shown) visible.add(field);
    ids.set(user.userName, user.id ?? user.userName);
    return user;
  }

  function usersIn(result: Answer["result"], alsoInto?: Set<FieldName>): Omit<Page, "count"> {
    if (!succeeded(result)) throw unread(result);
    const totalResults = attribute(result.json, "totalresults");
    const total = /^\d+$/.test(String(totalResults)) ? Number(totalResults) : undefined;
    const rows = attribute(result.json, "resources") ?? (total === undefined ? undefined : []);
    const accounts = Array.isArray(rows) ? rows.map((row) => readAccount(row, config)) : [undefined];
    if (!accounts.every((account) => account !== undefined)) {
      throw new Failure("users could not be read: the reply is not a SCIM list of users", "Check tenant.url.");
    }
    hasRead = true;
    for (const { user, shown } of accounts) {
      for (const field of shown) alsoInto?.add(field);
      const has = (field: FieldName) => shown.includes(field) || user.unreadable?.includes(field);
      if (!has("license")) withoutLicense.add(user);
      if (has("teams")) listsTeams = true;
      else withoutTeams.add(user);
    }
    return { users: accounts.map(note), total };
  }

  async function page(startIndex: number, fixedCount?: number): Promise<Page> {
    const count = fixedCount ?? pageSize;
    const result = await get(`/Users?startIndex=${startIndex}&count=${count}`);
    const status = result?.status ?? 0;
    // Only the plain list can show that there are no reads: a tenant may just lack the filter.
    if (NO_SUCH_CALL.includes(status) && !hasRead) {
      noReads = new NoReads(status);
      throw noReads;
    }
    const smaller = PAGE_SIZES.find((size) => size < count);
    if (!BAD_QUERY.includes(status) || !smaller) return { ...usersIn(result, listed), count };
    pageSize = Math.min(pageSize, smaller);
    return page(startIndex);
  }

  async function one(live: LiveUser): Promise<LiveUser | undefined> {
    if (readsOne === false) return undefined;
    const result = await get(userPath(live.id ?? live.userName));
    const account = succeeded(result) ? readAccount(result.json, config) : undefined;
    if (account?.user.userName === live.userName) {
      readsOne = true;
      return note(account);
    }
    // A 403 may pass. Going by the list meanwhile is safe only if that shows a lock-out.
    const refusals = [...BAD_QUERY, ...NO_SUCH_CALL, ...(live.fields.isActive === undefined ? [] : [403])];
    const isRefusal = succeeded(result) || refusals.includes(result?.status ?? 0);
    // Once the call has worked, the list's copy must not pass for the whole: its gaps would read as empty.
    if (readsOne || !isRefusal) throw unread(result);
    readsOne = false;
    return undefined;
  }

  async function unlisted(userName: string): Promise<LiveUser | undefined> {
    if (readsOne === false) return undefined;
    const result = await get(userPath(ids.get(userName) ?? userName));
    const account = succeeded(result) ? readAccount(result.json, config) : undefined;
    if (account?.user.userName === userName) return note(account);
    const status = result?.status ?? 0;
    if (!succeeded(result) && ![403, ...BAD_QUERY, ...NO_SUCH_CALL].includes(status)) throw unread(result);
    if (status === 405 || status === 501) readsOne ??= false;
    return undefined;
  }

  return {
    hasReads: () => (noReads ? false : hasRead || undefined),
    visible,
    listed,
    ids,
    page,
    filter: async (userName) =>
      usersIn(await get(`/Users?filter=${encodeURIComponent(`userName eq ${JSON.stringify(userName)}`)}`)),
    one,
    unlisted,
    isPartial: (live, wantsTeams) =>
      withoutLicense.has(live) || (withoutTeams.has(live) && !listsTeams && (wantsTeams || visible.has("teams"))),
  };
}
