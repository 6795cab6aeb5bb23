// Who changes, before order. Removals follow from the grants alone, so they can be planned while the files are broken.
import { currentAddress, formerAddresses, wasManaged } from "../grants/addresses.ts";
import { hasToday } from "../grants/rights.ts";
import { activates, type Change } from "../model/change.ts";
import type { Grant } from "../model/grant.ts";
import { mayBeActive, mayHaveAccount, type State } from "../model/state.ts";
import type { DesiredUser, DesiredUsers } from "../model/user.ts";
import { deactivation, demotion, diffUser } from "./diff.ts";

/** The deactivation of an account whose grant has ended. `files` only add the person's name and the reason. */
export function revocation(userName: string, state: State, files: DesiredUsers): Change {
  const { cause, endsOn, away } = state.grants.get(userName)?.access.ended ?? { cause: "moved" as const };
  const reason = away ? undefined : files.get(currentAddress(userName, state.grants))?.reason;
  return { ...deactivation(userName, cause, state.users.get(userName), files.get(userName)), endsOn, away, reason };
}

function removalOf(userName: string, { access, admin }: Grant, state: State, files: DesiredUsers): Change | undefined {
  const recorded = state.users.get(userName);
  if (access.ended) return mayHaveAccount(recorded, access.ended) ? revocation(userName, state, files) : undefined;
  if (!admin?.ended || !mayBeActive(recorded)) return undefined;
  return demotion(userName, recorded, files.get(currentAddress(userName, state.grants))?.file);
}

/** `state` has today's grants. */
export function findRemovals(state: State, files: DesiredUsers): Map<string, Change> {
  const removals = new Map<string, Change>();
  const former = formerAddresses(state.grants);
  // Their account is the old one, until an apply has made the new one.
  const isStillToCome = (userName: string) =>
    !state.users.has(userName) && former.get(userName)?.some((address) => state.users.has(address));
  for (const [userName, grant] of state.grants) {
    const removal = grant.isIgnored || isStillToCome(userName) ? undefined : removalOf(userName, grant, state, files);
    if (removal) removals.set(userName, removal);
  }
  return removals;
}

/** An old account stays in use until the new one starts. Then it is deactivated, once the new one works. */
function addMove(user: DesiredUser, oldAddresses: string[], state: State, changes: Map<string, Change>): void {
  const { userName } = user;
  const isOpen = (address: string) => {
    const [grant, recorded] = [state.grants.get(address) as Grant, state.users.get(address)];
    return !grant.isIgnored && !grant.access.ended && (recorded ? mayBeActive(recorded) : wasManaged(grant, recorded));
  };
  const open = oldAddresses.filter(isOpen);
  for (const address of open)
    changes.set(address, { ...deactivation(address, "moved", state.users.get(address)), movedTo: userName });

  const arrival = changes.get(userName);
  if (!arrival || !(activates(arrival) || arrival.action === "create")) return;
  arrival.movedFrom = open.find((address) => state.users.has(address)) ?? open[0];
  // A lock-out follows the person, from before a leave or from an account that no apply has seen.
  const isUnseen = (address: string) => !state.users.has(address) && address === (arrival.movedFrom ?? user.previously);
  const suspect = oldAddresses.find((address) => state.users.get(address)?.beforeLeave) ?? oldAddresses.find(isUnseen);
  if (activates(arrival)) arrival.previously = suspect ?? ignoredOldAddress(user, state);
}

/** An old address in `ignore` has no move, since it is not deactivated. */
function ignoredOldAddress({ previously }: DesiredUser, { grants, users }: State): string | undefined {
  const grant = grants.get(previously ?? "");
  return previously && (grant ? grant.isIgnored : !users.has(previously)) ? previously : undefined;
}

/** `desired` is limited by the grants in `state`, and both hold managed people only. */
export function findChanges(desired: DesiredUsers, state: State, today: string): Map<string, Change> {
  const changes = findRemovals(state, desired);
  const former = formerAddresses(state.grants);
  for (const user of desired.values()) {
    const { userName } = user;
    if (!hasToday(state.grants.get(userName)?.access, today)) continue;
    const change = diffUser(user, state.users.get(userName));
    if (change) changes.set(userName, change);
    if (user.previously || former.has(userName)) addMove(user, former.get(userName) ?? [], state, changes);
  }
  return changes;
}
