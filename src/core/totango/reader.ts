// Finding accounts in as few calls as the tenant allows, without taking a poor answer for an absence.
import PQueue from "p-queue";
import { Failure } from "../../lib/problem.ts";
import type { FieldName, Listing, LiveUser } from "../model/user.ts";
import { walkPages } from "./paging.ts";
import { type Queries, QueryRefused } from "./queries.ts";

export const CONCURRENCY = 4;

/** A user, undefined for one who is surely not listed, or why that is not known. */
export type AccountLookup = LiveUser | undefined | Failure;

export interface Reader extends Queries {
  list(): Promise<Listing>;
  find(userName: string): Promise<LiveUser | undefined>;
  /** Where the list left Totango's attributes out of this account, reads it alone, if the tenant has that call. */
  whole(live: LiveUser, wantsTeams?: boolean): Promise<LiveUser>;
  /** By filter or by listing, whichever takes fewer calls. */
  findAll(userNames: string[]): Promise<Map<string, AccountLookup>>;
  /** Lists until some account has shown each of these fields, or everyone was seen, or `maxPages` were read. */
  lookFor(fields: FieldName[], maxPages: number): Promise<void>;
}

interface Finder extends Queries {
  filterWorks: boolean;
  /** Whether the filter finds anyone. One that does not would confirm every deactivation. */
  filterFindsUsers?: Promise<boolean>;
}

/** Of two accounts whose addresses differ only in case, the active one matters. */
function collect(into: Map<string, AccountLookup>, user: LiveUser): void {
  if (!into.get(user.userName) || user.fields.isActive !== false) into.set(user.userName, user);
}

export function accountOf(userName: string, users: LiveUser[]): LiveUser | undefined {
  const matches = users.filter((user) => user.userName === userName);
  return matches.find(({ fields }) => fields.isActive !== false) ?? matches[0];
}

async function list({ page, listed }: Queries): Promise<Listing> {
  const users = new Map<string, LiveUser>();
  for await (const each of walkPages(page)) for (const user of each.users) collect(users, user);
  return { users, visible: listed };
}

/** Null if the filter was refused, or answered with other people: neither shows that this one is absent. */
async function findByFilter(finder: Finder, userName: string): Promise<LiveUser | undefined | null> {
  try {
    const { users, total } = await finder.filter(userName);
    const user = accountOf(userName, users);
    if (user) finder.filterFindsUsers = Promise.resolve(true);
    return user ?? (users.length === 0 && !total ? undefined : null);
  } catch (cause) {
    if (cause instanceof QueryRefused) return null;
    throw cause;
  }
}

async function testFilter(finder: Finder): Promise<boolean> {
  const [listed] = (await finder.page(1, 1)).users;
  return !listed || Boolean(await findByFilter(finder, listed.userName));
}

async function find(finder: Finder, userName: string, fallback = () => list(finder)): Promise<LiveUser | undefined> {
  if (finder.filterWorks) {
    const user = await findByFilter(finder, userName);
    if (user) return user;
    if (user === undefined) finder.filterFindsUsers ??= testFilter(finder);
    if (user === undefined && (await finder.filterFindsUsers)) return undefined;
    finder.filterWorks = false;
  }
  return (await fallback()).users.get(userName);
}

/** Returns whether the listing was complete. */
async function listWhileCheaper(
  finder: Finder,
  wanted: Set<string>,
  found: Map<string, AccountLookup>,
): Promise<boolean> {
  let pagesRead = 0;
  for await (const { users, pagesLeft } of walkPages(finder.page)) {
    for (const user of users) if (wanted.has(user.userName)) collect(found, user);
    const missing = wanted.size - found.size;
    // With no total to go by, assume that as many pages are left as were read.
    pagesRead++;
    if (missing === 0 || (finder.filterWorks && (pagesLeft ?? pagesRead) > missing)) return false;
  }
  return true;
}

async function findAll(finder: Finder, userNames: string[]): Promise<Map<string, AccountLookup>> {
  const found = new Map<string, AccountLookup>();
  const asLookup = (cause: unknown) => (cause instanceof Failure ? cause : Promise.reject(cause));
  // The first page costs a call before it says how many there are, which one or two look-ups cannot win back.
  const listed = userNames.length > 2 && (await listWhileCheaper(finder, new Set(userNames), found).catch(asLookup));
  let listing: Promise<Listing> | undefined;
  const listOnce = () => {
    listing ??= list(finder);
    return listing;
  };
  const lookUp = (userName: string) => async () =>
    found.set(userName, listed === true ? undefined : await find(finder, userName, listOnce).catch(asLookup));
  const rest = userNames.filter((userName) => !found.has(userName));
  await new PQueue({ concurrency: finder.hasReads() ? CONCURRENCY : 1 }).addAll(rest.map(lookUp));
  return found;
}

async function whole(finder: Finder, live: LiveUser, wantsTeams = true): Promise<LiveUser> {
  if (!finder.isPartial(live, wantsTeams)) return live;
  const filterShowsMore = finder.filterWorks && finder.visible.has("license") && !finder.listed.has("license");
  return (await finder.one(live)) ?? ((filterShowsMore && (await findByFilter(finder, live.userName))) || live);
}

export function createReader(queries: Queries): Reader {
  const finder: Finder = { ...queries, filterWorks: true };
  return {
    ...queries,
    list: () => list(finder),
    find: (userName) => find(finder, userName),
    whole: (live, wantsTeams) => whole(finder, live, wantsTeams),
    findAll: (userNames) => findAll(finder, userNames),
    async lookFor(fields, maxPages) {
      let pagesRead = 0;
      for await (const _ of walkPages(queries.page))
        if (++pagesRead >= maxPages || fields.every((field) => queries.visible.has(field))) return;
    },
  };
}
