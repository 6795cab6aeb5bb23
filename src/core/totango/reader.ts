// Finding accounts in as few calls as the tenant allows, without taking a poor answer for an absence.
import PQueue from "p-queue";
import { Failure } from "../../lib/problem.ts";
import type { FieldName, Listing, LiveUser } from "../model/user.ts";
import { walkPages } from "./paging.ts";
import { QueryRefused, type Reads } from "./reads.ts";

export { NoReads } from "./reads.ts";

export const CONCURRENCY = 4;

/** A user, undefined for one who is surely not listed, or why that is not known. */
export type Lookup = LiveUser | undefined | Failure;

export interface Reader {
  /** Undefined until a read has shown it. */
  readonly hasReads: boolean | undefined;
  /** The fields that some account has shown in this run. */
  visible: Set<FieldName>;
  /** What names each user that the server has shown: their id, or their address if it gave none. */
  ids: Map<string, string>;
  list(): Promise<Listing>;
  find(userName: string): Promise<LiveUser | undefined>;
  unlisted: Reads["unlisted"];
  /** Where the list left Totango's attributes out of this account, reads it alone, if the tenant has that call. */
  whole(live: LiveUser, wantsTeams?: boolean): Promise<LiveUser>;
  /** By filter or by listing, whichever takes fewer calls. */
  findAll(userNames: string[]): Promise<Map<string, Lookup>>;
  /** Lists until some account has shown each of these fields, or everyone was seen, or `pages` were read. */
  lookFor(fields: FieldName[], pages: number): Promise<void>;
}

/** Of two accounts whose addresses differ only in case, the active one matters. */
function collect(into: Map<string, Lookup>, user: LiveUser): void {
  if (!into.get(user.userName) || user.fields.isActive !== false) into.set(user.userName, user);
}

export function accountOf(userName: string, users: LiveUser[]): LiveUser | undefined {
  const matches = users.filter((user) => user.userName === userName);
  return matches.find(({ fields }) => fields.isActive !== false) ?? matches[0];
}

export function createReader(reads: Reads): Reader {
  let filterWorks = true;
  let filterFinds: Promise<boolean> | undefined;

  const pages = () => walkPages(reads.page);

  async function list(): Promise<Listing> {
    const users = new Map<string, LiveUser>();
    for await (const page of pages()) for (const user of page.users) collect(users, user);
    return { users, visible: reads.listed };
  }

  /** Null if the filter was refused, or answered with other people: neither shows that this one is absent. */
  async function filter(userName: string): Promise<LiveUser | undefined | null> {
    try {
      const { users, total } = await reads.filter(userName);
      const user = accountOf(userName, users);
      if (user) filterFinds = Promise.resolve(true);
      return user ?? (users.length === 0 && !total ? undefined : null);
    } catch (cause) {
      if (cause instanceof QueryRefused) return null;
      throw cause;
    }
  }

  /** A filter that finds nobody at all would confirm every deactivation. */
  async function findsSomeoneListed(): Promise<boolean> {
    const [listed] = (await reads.page(1, 1)).users;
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
    await new PQueue({ concurrency: reads.hasReads() ? CONCURRENCY : 1 }).addAll(
      rest.map((userName) => () => lookUp(userName)),
    );
    return found;
  }

  async function lookFor(fields: FieldName[], mostPages: number): Promise<void> {
    let pagesRead = 0;
    for await (const _ of pages())
      if (++pagesRead >= mostPages || fields.every((field) => reads.visible.has(field))) return;
  }

  async function whole(live: LiveUser, wantsTeams = true): Promise<LiveUser> {
    if (!reads.isPartial(live, wantsTeams)) return live;
    const filterShowsMore = filterWorks && reads.visible.has("license") && !reads.listed.has("license");
    return (await reads.one(live)) ?? ((filterShowsMore && (await filter(live.userName))) || live);
  }

  const { visible, ids, unlisted } = reads;
  return {
    get hasReads() {
      return reads.hasReads();
    },
    visible,
    ids,
    list,
    find,
    unlisted,
    whole,
    findAll,
    lookFor,
  };
}
