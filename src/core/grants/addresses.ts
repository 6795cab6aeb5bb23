// One person through any number of changes of address.
import { groupBy } from "../../lib/collections.ts";
import { type Grant, hasLeft } from "../model/grant.ts";
import { mayNotExist, type RecordedUser, type State } from "../model/state.ts";
import type { DesiredUser } from "../model/user.ts";
import { type Declarations, hasFile } from "./declarations.ts";

/** Finds the grant of an address. */
export type GrantLookup = Pick<ReadonlyMap<string, Grant>, "get">;

/** Who an old address is now. Any other address is itself. */
export function currentAddress(address: string, grants: GrantLookup): string {
  const seen = [address];
  for (let next = grants.get(address)?.move?.to; next && !seen.includes(next); next = grants.get(next)?.move?.to)
    seen.push(next);
  return seen.at(-1) as string;
}

/** For each person who has changed address, their old ones. */
export function formerAddresses(grants: ReadonlyMap<string, Grant>): Map<string, string[]> {
  const old: string[] = [];
  for (const [address, { move }] of grants) if (move) old.push(address);
  return groupBy(old, (address) => currentAddress(address, grants));
}

/** False for an address that only a `previously` has ever named. Its account, if it has one, is left alone. */
export function wasManaged({ access, holds, delayedBy }: Grant, recorded: RecordedUser | undefined): boolean {
  return Boolean(recorded ?? access.ended ?? holds ?? delayedBy) || access.days.length > 0;
}

/** The address that a file's `previously` leads to, unless that change of address is recorded already. */
function predecessorOf({ userName, previously }: DesiredUser, grants: GrantLookup): string | undefined {
  if (!previously || grants.get(previously)?.formerOwner === userName) return undefined;
  const predecessor = currentAddress(previously, grants);
  return predecessor === userName ? undefined : predecessor;
}

/**
 * The leaver whom a file names as its old address, if it does. Git sees no conflict between an offboarding and an older
 * change of address, since both delete the old file. Together they would give a leaver a new account.
 */
export function leaverNamedBy(user: DesiredUser, grants: GrantLookup): string | undefined {
  const predecessor = predecessorOf(user, grants);
  const own = grants.get(user.userName);
  if (predecessor === undefined || own?.access.days.length) return undefined;
  const old = grants.get(predecessor);
  const wasHeld = own?.holds?.some((hold) => hold.namesLeaver && hold.previously === user.previously);
  const isLeaver = old && (hasLeft(old) || old.holds?.some(({ namesLeaver }) => namesLeaver));
  return wasHeld || isLeaver ? predecessor : undefined;
}

/** An address that has a file again is no longer an old one. If its owner did move, the next file starts with nothing. */
export function withOwnFile(grant: Grant, address: string, records: State["users"], grants: GrantLookup): Grant {
  const { move, ...rest } = grant;
  if (!move) return grant;
  const hasMoved = !records.get(address)?.isActive && !mayNotExist(records.get(currentAddress(address, grants)));
  if (!hasMoved) return rest;
  const nothing = { days: [], ended: { cause: "file-removed", by: move.by } } as const;
  return { access: nothing, admin: grant.admin && nothing, formerOwner: move.to, wasFileDeleted: true };
}

/** Whether `previously` was removed before the new account was made. The old account is then a leaver's. */
export function isMoveCancelled({ move }: Grant, files: Declarations, records: State["users"], grants: GrantLookup) {
  const user = move && files.users.get(move.to);
  if (!user || !mayNotExist(records.get(user.userName))) return false;
  return !user.previously || currentAddress(user.previously, grants) !== user.userName;
}

/** What a file's `previously` adds to the grant of the address that it names. */
export function claimOn(
  user: DesiredUser,
  files: Declarations,
  records: State["users"],
  grants: GrantLookup,
): { address: string; isMove: boolean } | undefined {
  const address = predecessorOf(user, grants);
  if (address === undefined) return undefined;
  if (!hasFile(files, address)) return { address, isMove: true };
  // Both have a file and an account, so they are two people. The other's leaving must not pass for a move later.
  return records.has(user.userName) && address === user.previously ? { address, isMove: false } : undefined;
}
