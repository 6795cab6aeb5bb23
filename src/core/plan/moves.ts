// Changes of address: which `previously` lines still have work to do.
import { mayBeActive, type State } from "../model/state.ts";
import type { DesiredUser, DesiredUsers } from "../model/user.ts";

/**
 * The moves, as "old new", that have done their work. Once someone has the new account and the old address has been
 * given to someone else, `previously` must not hold up or excuse the other person's leaving.
 */
export function spentMoves(desired: DesiredUsers, state: State): string[] {
  const known = new Set(state.memory?.spentMoves);
  const spent: string[] = [];
  for (const { userName, previously } of desired.values()) {
    if (!previously) continue;
    const isReused = desired.has(previously) && state.users.has(userName);
    if (isReused || known.has(`${previously} ${userName}`)) spent.push(`${previously} ${userName}`);
  }
  return spent.sort();
}

/** Each old address that is still to be deactivated, with the person who moves away from it. */
export type Successors = ReadonlyMap<string, DesiredUser>;

export function successorsOf(desired: DesiredUsers, state: State): Successors {
  const spent = new Set(state.memory?.spentMoves);
  const successors = new Map<string, DesiredUser>();
  for (const user of desired.values()) {
    const { userName, previously } = user;
    if (!previously || desired.has(previously) || spent.has(`${previously} ${userName}`)) continue;
    // A lock-out from before a leave has to follow the person to their new address.
    const old = state.users.get(previously);
    const isClosed = old && !mayBeActive(old) && !old.beforeLeave;
    if (!isClosed) successors.set(previously, user);
  }
  return successors;
}
