// Step one: what is there. A failed look is never taken for an absence, nor one empty answer of the filter.
import { Failure } from "../../lib/problem.ts";
import type { FieldName, Listing } from "../model/user.ts";
import { type Lookup, NoReads, type Reader } from "../totango/reader.ts";
import type { Seen } from "./attempt.ts";

export interface Eyes {
  /** Someone whom the filter does not find is looked for in the list, which is read once for all such looks. */
  look(userName: string): Promise<Seen>;
  /** In as few calls as may be. Here `unlisted` is only what the filter says, until `search` bears it out. */
  glance(userNames: string[], wantsTeams?: boolean): Promise<Map<string, Seen>>;
  /** By a new reading of the whole list. */
  search(userNames: string[]): Promise<Map<string, Seen>>;
  /** For someone whom the list lacks. A tenant that lists no disabled accounts may still show one when asked. */
  alone(userName: string): Promise<Seen>;
  /** Reads other accounts, to tell a field that is hidden from one that is empty. Returns why it could not. */
  lookFor(fields: FieldName[], pages: number): Promise<Seen | undefined>;
}

/** If `hadReads`, a tenant that says it has none is out of order. */
export function openEyes(reader: Reader, hadReads: boolean): Eyes {
  let listing: Promise<Listing> | undefined;

  function unseen(cause: unknown): Seen {
    if (!(cause instanceof Failure)) throw cause;
    if (!(cause instanceof NoReads)) {
      const remedy = cause.problems[0]?.remedy?.replace(/\.$/, "");
      return { is: "failed", reason: [cause.message.replace(/\.$/, ""), remedy].filter(Boolean).join(". ") };
    }
    const reason = `it used to have reads, and now ${cause.message}. If that is for good, set \`tenant.reads: false\``;
    return hadReads ? { is: "failed", reason } : { is: "blind", mayBeOutage: cause.mayBeOutage };
  }

  async function seen(found: Lookup, wantsTeams = true): Promise<Seen> {
    if (found instanceof Failure) return unseen(found);
    if (!found) return { is: "unlisted" };
    return reader.whole(found, wantsTeams).then((live): Seen => ({ is: "account", live }), unseen);
  }

  async function each(userNames: string[], see: (userName: string) => Promise<Seen>): Promise<Map<string, Seen>> {
    const all = new Map<string, Seen>();
    for (const userName of userNames) all.set(userName, await see(userName));
    return all;
  }

  async function inList(userName: string): Promise<Seen> {
    const isNew = !listing;
    listing ??= reader.list();
    const { users } = await listing.catch((cause) => {
      listing = undefined;
      throw cause;
    });
    if (isNew || !users.has(userName)) return seen(users.get(userName) ?? (await reader.unlisted(userName)));
    // That copy of the account may be minutes old.
    listing = undefined;
    return inList(userName);
  }

  return {
    look: (userName) =>
      reader
        .find(userName)
        .then((live) => (live ? seen(live) : inList(userName)))
        .catch(unseen),
    async glance(userNames, wantsTeams = false) {
      const found = await reader.findAll(userNames);
      return each(userNames, (userName) => seen(found.get(userName), wantsTeams));
    },
    async search(userNames) {
      try {
        const { users } = await reader.list();
        const unlisted: Seen = { is: "unlisted", others: users };
        return await each(userNames, async (userName) => (users.has(userName) ? seen(users.get(userName)) : unlisted));
      } catch (cause) {
        return each(userNames, async () => unseen(cause));
      }
    },
    alone: (userName) => reader.unlisted(userName).then((live) => seen(live), unseen),
    lookFor: (fields, pages) => reader.lookFor(fields, pages).then(() => undefined, unseen),
  };
}
