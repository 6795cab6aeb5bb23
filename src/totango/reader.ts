// Reading the tenant. Documented: GET /Users and its filter exist. Assumed: what they return.
import PQueue from "p-queue";
import type { Config } from "../model/config.ts";
import { Failure } from "../model/problem.ts";
import type { FieldName, Listing, LiveUser } from "../model/user.ts";
import type { Caller } from "./caller.ts";
import { isSuccess } from "./http.ts";
import { readLiveUser } from "./live.ts";
import { type Page, walkPages } from "./paging.ts";

export const CONCURRENCY = 4;

export class NoReads extends Failure {
  constructor(status: number) {
    super(
      `this tenant offers no reads: GET /Users answered ${status}`,
      "Most likely tenant.url is wrong, or SCIM is switched off. If both are right, plan and apply still work, from state alone.",
    );
  }
}

class FilterRefused extends Failure {}

/** A user, undefined for one who is surely not listed, or why that is not known. */
export type Lookup = LiveUser | undefined | Failure;

export interface Reader {
  /** Undefined until a read has shown it. */
  hasReads: boolean | undefined;
  /** The fields that some account has shown in this run. */
  visible: Set<FieldName>;
  /** The ids that the server gave to the users it has shown. */
  ids: Map<string, string>;
  list(): Promise<Listing>;
  find(userName: string): Promise<LiveUser | undefined>;
  /** By filter or by listing, whichever takes fewer calls. */
  findAll(userNames: string[]): Promise<Map<string, Lookup>>;
  /** Lists until some account has shown each of these fields, or everyone was seen, or `pages` were read. */
  lookFor(fields: FieldName[], pages: number): Promise<void>;
}

/** Of two accounts whose addresses differ only in case, the active one matters. */
function collect(into: Map<string, Lookup>, user: LiveUser): void {
  if (!into.get(user.userName) || user.fields.isActive !== false) into.set(user.userName, user);
}

export function createReader(caller: Caller, config: Config, signal: AbortSignal): Reader {
  let noReads: NoReads | undefined;
  let filterWorks = true;
  let filterFinds: Promise<boolean> | undefined;

  async function get(query: string): Promise<Page> {
    if (noReads) throw noReads;
    const { result } = await caller.call("GET", `/Users?${query}`);
    if (result?.status === undefined || !isSuccess(result)) {
      signal.throwIfAborted();
      const status = result?.status ?? 0;
      const isMissing = [404, 405, 501].includes(status);
      // Only the plain list can show that there are no reads: a tenant may just lack the filter.
      if (isMissing && !reader.hasReads && !query.startsWith("filter=")) {
        noReads = new NoReads(status);
        reader.hasReads = false;
        throw noReads;
      }
      const Kind = status === 400 || isMissing ? FilterRefused : Failure;
      throw new Kind(
        `users could not be read. ${caller.describe(result)}`,
        "Check tenant.url and the network, and try again.",
      );
    }
    const { totalResults, Resources, resources } = result.json ?? {};
    const total = /^\d+$/.test(String(totalResults)) ? Number(totalResults) : undefined;
    const rows = Resources ?? resources ?? (total === undefined ? undefined : []);
    const users = Array.isArray(rows) ? rows.map((row) => readLiveUser(row, config, reader.visible)) : [undefined];
    if (!users.every((user) => user !== undefined)) {
      throw new Failure("users could not be read: the reply is not a SCIM list of users", "Check tenant.url.");
    }
    reader.hasReads = true;
    for (const { userName, id } of users) if (id) reader.ids.set(userName, id);
    return { users, total };
  }

  const pages = () => walkPages((startIndex, count) => get(`startIndex=${startIndex}&count=${count}`));

  async function list(): Promise<Listing> {
    const users = new Map<string, LiveUser>();
    for await (const page of pages()) for (const user of page.users) collect(users, user);
    return { users, visible: reader.visible };
  }

  /** Null if the filter was refused, or answered with other people: neither shows that this one is absent. */
  async function filter(userName: string): Promise<LiveUser | undefined | null> {
    try {
      const { users, total } = await get(`filter=${encodeURIComponent(`userName eq ${JSON.stringify(userName)}`)}`);
      const user = users.find((candidate) => candidate.userName === userName);
      if (user) filterFinds = Promise.resolve(true);
      return user ?? (users.length === 0 && !total ? undefined : null);
    } catch (cause) {
      if (cause instanceof FilterRefused) return null;
      throw cause;
    }
  }

  /** A filter that finds nobody at all would confirm every deactivation. */
  async function findsSomeoneListed(): Promise<boolean> {
    const [listed] = (await get("startIndex=1&count=1")).users;
    return !listed || Boolean(await filter(listed.userName));
  }

  async function find(userName: string, fallback = list): Promise<LiveUser | undefined> {
    if (filterWorks) {
      const user = await filter(userName);
      if (user === undefined) filterFinds ??= findsSomeoneListed();
      if (user || (user === undefined && (await filterFinds))) return user ?? undefined;
      filterWorks = false;
    }
    return (await fallback()).users.get(userName);
  }

  /** Lists while that is the cheaper way. Returns whether the listing was complete. */
  async function listWhileCheaper(wanted: Set<string>, found: Map<string, Lookup>): Promise<boolean> {
    let pagesRead = 0;
    for await (const { users, pagesLeft } of pages()) {
      for (const user of users) if (wanted.has(user.userName)) collect(found, user);
      const missing = wanted.size - found.size;
      // With no total to go by, assume that as many pages are left as were read.
      pagesRead++;
      if (missing === 0 || (filterWorks && (pagesLeft ?? pagesRead) > missing)) return false;
    }
    return true;
  }

  async function findAll(userNames: string[]): Promise<Map<string, Lookup>> {
    const found = new Map<string, Lookup>();
    const asLookup = (cause: unknown) => (cause instanceof Failure ? cause : Promise.reject(cause));
    // The first page costs a call before it says how many there are, which one or two look-ups cannot win back.
    const listed = userNames.length > 2 && (await listWhileCheaper(new Set(userNames), found).catch(asLookup));
    let listing: Promise<Listing> | undefined;
    const listOnce = () => {
      listing ??= list();
      return listing;
    };
    const lookUp = async (userName: string) =>
      found.set(userName, listed === true ? undefined : await find(userName, listOnce).catch(asLookup));
    const rest = userNames.filter((userName) => !found.has(userName));
    await new PQueue({ concurrency: reader.hasReads ? CONCURRENCY : 1 }).addAll(
      rest.map((userName) => () => lookUp(userName)),
    );
    return found;
  }

  async function lookFor(fields: FieldName[], mostPages: number): Promise<void> {
    let pagesRead = 0;
    for await (const _ of pages())
      if (++pagesRead >= mostPages || fields.every((field) => reader.visible.has(field))) return;
  }

  const reader: Reader = { hasReads: undefined, visible: new Set(), ids: new Map(), list, find, findAll, lookFor };
  return reader;
}
