// Walking through a listing so that it is complete or fails, on a server that may page carelessly.
import { Failure } from "../model/problem.ts";
import type { LiveUser } from "../model/user.ts";

export const PAGE_SIZE = 1000;
const MAX_USERS = 1_000_000;

export interface Page {
  users: LiveUser[];
  total?: number;
}

export type FetchPage = (startIndex: number, count: number) => Promise<Page>;

function incomplete(why: string): Failure {
  return new Failure(`Totango's list of users is incomplete: ${why}`, "Try again. A partial list is never acted on.");
}

/** Whether a first page that the server only repeats holds everyone: a true total does not shrink with the page. */
async function isOnlyPage(fetchPage: FetchPage, size: number): Promise<boolean> {
  return size < PAGE_SIZE && (await fetchPage(1, 1)).total === size;
}

/** Yields each page's new users and, if the total can be trusted, the pages left. Ends only if all were seen. */
export async function* walkPages(fetchPage: FetchPage): AsyncGenerator<{ users: LiveUser[]; pagesLeft?: number }> {
  const seen = new Set<string>();
  const keyOf = (user: LiveUser) => `${user.id} ${user.userName}`;
  // Users who are twice on one page. The total may count them twice too.
  const doubled = new Set<string>();
  // Set once a total exceeds its page, which shows that it is more than the page's size. The largest one stands,
  // since a user who is deleted meanwhile shifts another past us.
  let total: number | undefined;

  for (let pages = 1; ; pages++) {
    // Advancing by the new users alone means that no repeat can make us skip anyone.
    const page = await fetchPage(seen.size + 1, PAGE_SIZE);
    const distinct = new Map<string, LiveUser>();
    for (const user of page.users) {
      if (distinct.has(keyOf(user))) doubled.add(keyOf(user));
      distinct.set(keyOf(user), user);
    }
    const users = [...distinct.values()].filter((user) => !seen.has(keyOf(user)));
    if (page.total !== undefined && page.total > page.users.length) total = Math.max(total ?? 0, page.total);
    for (const user of users) seen.add(keyOf(user));
    const rows = seen.size;
    if (rows > MAX_USERS) throw incomplete(`it goes past the limit of ${MAX_USERS} users`);

    if (users.length > 0) yield { users, pagesLeft: total && Math.ceil((total - rows) / page.users.length) };
    if (total !== undefined && rows >= total) return;
    if (users.length > 0) continue;

    if (total !== undefined && rows + doubled.size >= total) return;
    if (total !== undefined) throw incomplete(`it gave ${rows} of ${total} users, then nobody new`);
    // A last page that only overlaps the one before is an end too. One that repeats the start is not.
    const startsOver = page.users[0] !== undefined && keyOf(page.users[0]) === seen.values().next().value;
    if (!startsOver || pages > 2 || (await isOnlyPage(fetchPage, rows))) return;
    throw incomplete("it repeats its first page, so it ignores startIndex");
  }
}
