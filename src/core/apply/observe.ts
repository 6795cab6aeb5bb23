// Step one: read the account. Neither a failed read nor one empty answer of the filter is taken for "no account".
import { Failure } from "../../lib/problem.ts";
import type { FieldName, Listing, LiveUser } from "../model/user.ts";
import type { AccountLookup, Reader } from "../totango/reader.ts";

export type Observation =
  | { kind: "account"; live: LiveUser }
  /** The whole list lacks it: there is no such account, or it is disabled and the tenant lists only the active. */
  | { kind: "unlisted"; others?: ReadonlyMap<string, LiveUser> }
  /** The config says `tenant.reads: false`. Only for a read-back will the tenant's own word do. */
  | { kind: "write-only" }
  | { kind: "failed"; reason: string };

export type AccountStatus = "active" | "disabled" | "unknown";

export const liveOf = (observed?: Observation) => (observed?.kind === "account" ? observed.live : undefined);

/** Whether someone can log in. Flags that disagree count as disabled, since one of them may be a lock-out. */
export function accountStatusOf(observed: Observation): AccountStatus {
  if (observed.kind !== "account") return observed.kind === "unlisted" ? "disabled" : "unknown";
  const { fields, flagsDisagree } = observed.live;
  if (fields.isActive === undefined) return "unknown";
  return fields.isActive && !flagsDisagree ? "active" : "disabled";
}

/** The account was read, and does not show whether it is active. */
export const hidesStatus = (observed: Observation) =>
  observed.kind === "account" && accountStatusOf(observed) === "unknown";

export interface AccountReader {
  /** Someone whom the filter does not find is looked for in the list, which is read once for all of them. */
  observe(userName: string): Promise<Observation>;
  /** In the fewest calls. Here `unlisted` is only what the filter says, until `observeInList` confirms it. */
  observeMany(userNames: string[], wantsTeams?: boolean): Promise<Map<string, Observation>>;
  /** Reads the whole list again. */
  observeInList(userNames: string[]): Promise<Map<string, Observation>>;
  /** A tenant that lists no disabled accounts may still show one when asked for it by name. */
  observeUnlisted(userName: string): Promise<Observation>;
  /** Reads other accounts, to tell a field that is hidden from one that is empty. Returns why it could not. */
  sampleFields(fields: FieldName[], pages: number): Promise<Observation | undefined>;
}

async function observeEach(userNames: string[], observe: (userName: string) => Promise<Observation>) {
  const observations = new Map<string, Observation>();
  for (const userName of userNames) observations.set(userName, await observe(userName));
  return observations;
}

export function createAccountReader(reader: Reader, isWriteOnly: boolean): AccountReader {
  let listing: Promise<Listing> | undefined;

  function fromError(cause: unknown): Observation {
    if (!(cause instanceof Failure)) throw cause;
    if (isWriteOnly) return { kind: "write-only" };
    const sentences = [cause.message, cause.problems[0]?.remedy ?? []].flat();
    return { kind: "failed", reason: sentences.map((sentence) => sentence.replace(/\.$/, "")).join(". ") };
  }

  async function fromLookup(found: AccountLookup, wantsTeams = true): Promise<Observation> {
    if (found instanceof Failure) return fromError(found);
    if (!found) return { kind: "unlisted" };
    return reader.whole(found, wantsTeams).then((live): Observation => ({ kind: "account", live }), fromError);
  }

  async function fromSharedList(userName: string): Promise<Observation> {
    const isFresh = !listing;
    listing ??= reader.list();
    const { users } = await listing.catch((cause) => {
      listing = undefined;
      throw cause;
    });
    if (isFresh || !users.has(userName)) return fromLookup(users.get(userName) ?? (await reader.unlisted(userName)));
    // That copy of the account may be minutes old.
    listing = undefined;
    return fromSharedList(userName);
  }

  return {
    observe: (userName) =>
      reader
        .find(userName)
        .then((live) => (live ? fromLookup(live) : fromSharedList(userName)))
        .catch(fromError),
    async observeMany(userNames, wantsTeams = false) {
      const found = await reader.findAll(userNames);
      return observeEach(userNames, (userName) => fromLookup(found.get(userName), wantsTeams));
    },
    async observeInList(userNames) {
      try {
        const { users } = await reader.list();
        return await observeEach(userNames, async (userName) =>
          users.has(userName) ? fromLookup(users.get(userName)) : { kind: "unlisted", others: users },
        );
      } catch (cause) {
        return observeEach(userNames, async () => fromError(cause));
      }
    },
    observeUnlisted: (userName) => reader.unlisted(userName).then(fromLookup, fromError),
    sampleFields: (fields, pages) => reader.lookFor(fields, pages).then(() => undefined, fromError),
  };
}
