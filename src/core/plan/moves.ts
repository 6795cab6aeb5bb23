// Changes of address that still have work to do.
import { currentAddress } from "../grants/addresses.ts";
import { mayBeActive, type State } from "../model/state.ts";
import type { DesiredUser, DesiredUsers } from "../model/user.ts";

/** Each old address that is still to be deactivated, with the person who moves away from it. */
export type Successors = ReadonlyMap<string, DesiredUser>;

/** Also those that only the files know of so far. */
export function successorsOf(desired: DesiredUsers, { grants, users }: State): Successors {
  const successors = new Map<string, DesiredUser>();
  for (const [address, { move }] of grants) {
    const user = move && desired.get(currentAddress(address, grants));
    if (user) successors.set(address, user);
  }
  for (const user of desired.values())
    if (user.previously && grants.get(user.previously)?.formerOwner !== user.userName)
      successors.set(user.previously, user);
  for (const address of successors.keys()) {
    // A lock-out from before a leave has to follow the person to their new address.
    const old = users.get(address);
    if (desired.has(address) || (old && !mayBeActive(old) && !old.beforeLeave)) successors.delete(address);
  }
  return successors;
}
