// Walking through a listing so that it is complete or fails, on a server that may page carelessly.
import { Failure } from "../../lib/problem.ts";
import type { LiveUser } from "../model/user.ts";

const MAX_USERS = 1_000_000;
/** Pages in a row with nobody new. */
const MAX_STALLS = 5;

export interface Page {
  users: LiveUser[];
  total?: number;
  /** How many were asked for. */
  count: number;
}

/** With no count, as many as the server allows. */
export type FetchPage = (startIndex: number, count?: number) => Promise<Page>;

function incomplete(why: string): Failure {
  return new Failure(`Totango's list of users is incomplete: ${why}`, "Try again. A partial list is never acted on.");
}

/** Whether a first page that the server only repeats holds everyone: a true total does not shrink with the page. */
async function isOnlyPage(fetchPage: FetchPage, { users, count }: Page): Promise<boolean> {
  return users.length < count && (await fetchPage(1, 1)).total === users.length;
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

  let previous = "";
  let stalls = 0;

  for (let start = 1; ; ) {
    const page = await fetchPage(start);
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
    stalls = users.length > 0 ? 0 : stalls + 1;
    const content = page.users.map(keyOf).join();
    const isStuck = content === previous;
    previous = content;
    // Advancing by the new users alone means that no overlap can make us skip anyone. A page of repeats is stepped over.
    start += users.length || page.users.length;
    if (page.users.length > 0 && !isStuck && stalls <= MAX_STALLS) continue;
    if (stalls > MAX_STALLS) throw incomplete("its pages keep repeating the same users");

    if (total !== undefined && rows + doubled.size < total)
      throw incomplete(`it gave ${rows} of ${total} users, then nobody new`);
    // A server may answer past the end with its last page. If that is also its first, it may not page at all.
    if (!isStuck || distinct.size < rows || (await isOnlyPage(fetchPage, page))) return;
    throw incomplete("it repeats its first page, so it ignores startIndex");
  }
}
