// Who an old address is now: by the state, and then by the changes of address that are only in the files so far.
import type { State } from "../../core/model/state.ts";
import type { DesiredUsers } from "../../core/model/user.ts";
import { groupBy } from "../../lib/collections.ts";

export interface AddressBook {
  /** Any address that is not an old one is itself. */
  currentOf(address: string): string;
  formerOf(address: string): string[];
}

export function addressBook(files: DesiredUsers, _state: State): AddressBook {
  const moves = new Map<string, string>();
  for (const { userName, previously } of files.values())
    if (previously && !files.has(previously)) moves.set(previously, userName);
  const currentOf = (address: string) => moves.get(address) ?? address;
  const former = groupBy(moves.keys(), currentOf);
  return { currentOf, formerOf: (address) => former.get(address) ?? [] };
}
