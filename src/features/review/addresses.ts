// Who an old address is now: by the grants, and then by the changes of address that are only in the files so far.
import { currentAddress, formerAddresses } from "../../core/grants/addresses.ts";
import { NO_GRANT } from "../../core/model/grant.ts";
import type { State } from "../../core/model/state.ts";
import type { DesiredUsers } from "../../core/model/user.ts";

export interface AddressBook {
  /** Any address that is not an old one is itself. */
  currentOf(address: string): string;
  formerOf(address: string): string[];
}

export function addressBook(files: DesiredUsers, state: State | undefined): AddressBook {
  // An address that has a file is no old one, even if it was.
  const moved = new Map([...(state?.grants ?? [])].filter(([address, { move }]) => move && !files.has(address)));
  for (const { userName, previously } of files.values()) {
    if (!previously || state?.grants.get(previously)?.formerOwner === userName) continue;
    const old = currentAddress(previously, moved);
    if (!files.has(old)) moved.set(old, { ...NO_GRANT, move: { to: userName } });
  }
  const former = formerAddresses(moved);
  return {
    currentOf: (address) => currentAddress(address, moved),
    formerOf: (address) => former.get(address)?.sort() ?? [],
  };
}
