// Walking through a listing so that it is complete or fails, on a server that may page carelessly.
import { Failure } from "../../lib/problem.ts";
import type { LiveUser } from "../model/user.ts";

const MAX_USERS = 1_000_000;
/** Pages in a row with nobody new. */
const MAX_STALLS = 5;

export interface UserPage {
  users: LiveUser[];
  total?: number;
  /** How many were asked for. */
  count: number;
}

/** With no count, as many as the server allows. */
export type FetchPage = (startIndex: number, count?: number) => Promise<UserPage>;

interface Walk {
  seen: Set<string>;
  /** Users who are twice on one page. The total may count them twice too. */
  duplicates: Set<string>;
  /** Set once a total exceeds its page, which shows that it is more than the page's size. */
  total?: number;
  stalls: number;
}

const keyOf = (user: LiveUser) => `${user.id} ${user.userName}`;
const incomplete = (why: string) =>
  new Failure(`Totango's list of users is incomplete: ${why}`, "Try again later. The tool uses only a complete list.");

/** Returns the users who are new. */
function addPage(walk: Walk, { users, total = 0 }: UserPage): LiveUser[] {
  const distinct = new Map<string, LiveUser>();
  for (const user of users) {
    if (distinct.has(keyOf(user))) walk.duplicates.add(keyOf(user));
    distinct.set(keyOf(user), user);
  }
  const newUsers = [...distinct.values()].filter((user) => !walk.seen.has(keyOf(user)));
  for (const user of newUsers) walk.seen.add(keyOf(user));
  // The largest total stands, since a user who is deleted meanwhile shifts another past us.
  if (total > users.length) walk.total = Math.max(walk.total ?? 0, total);
  walk.stalls = newUsers.length > 0 ? 0 : walk.stalls + 1;
  if (walk.seen.size > MAX_USERS) throw incomplete(`it goes past the limit of ${MAX_USERS} users`);
  if (walk.stalls > MAX_STALLS) throw incomplete("its pages keep repeating the same users");
  return newUsers;
}

/** For a `last` page that is empty, or the same as the one before it. */
async function assertComplete({ seen, duplicates, total = 0 }: Walk, last: UserPage, fetchPage: FetchPage) {
  if (seen.size + duplicates.size < total) throw incomplete(`it gave ${seen.size} of ${total} users, then nobody new`);
  // A server may answer past the end with its last page. If that is also its first, it may not page at all.
  const isFirstPage = last.users.length > 0 && new Set(last.users.map(keyOf)).size === seen.size;
  if (!isFirstPage) return;
  // A true total does not shrink with the page.
  const holdsEveryone = last.users.length < last.count && (await fetchPage(1, 1)).total === last.users.length;
  if (!holdsEveryone) throw incomplete("it repeats its first page, so it ignores startIndex");
}

/** Yields each page's new users and, if the total can be trusted, the pages left. Ends only if all were seen. */
export async function* walkPages(fetchPage: FetchPage): AsyncGenerator<{ users: LiveUser[]; pagesLeft?: number }> {
  const walk: Walk = { seen: new Set(), duplicates: new Set(), stalls: 0 };
  let previousKeys = "";
  for (let startIndex = 1; walk.seen.size < (walk.total ?? Infinity); ) {
    const page = await fetchPage(startIndex);
    const users = addPage(walk, page);
    const keys = page.users.map(keyOf).join();
    if (keys === "" || keys === previousKeys) return await assertComplete(walk, page, fetchPage);
    const pagesLeft = walk.total && Math.ceil((walk.total - walk.seen.size) / page.users.length);
    if (users.length > 0) yield { users, pagesLeft };
    previousKeys = keys;
    // Advancing by the new users alone means that no overlap can make us skip anyone. A page of repeats is stepped over.
    startIndex += users.length || page.users.length;
  }
}
