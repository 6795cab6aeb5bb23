// What the files alone do not show: whose file was deleted, and who an old address is now.
import { currentAddress, wasManaged } from "../../../core/grants/addresses.ts";
import { PERSON } from "../../../core/model/ending.ts";
import { NO_GRANT } from "../../../core/model/grant.ts";
import { fieldsOf, isImportedOnly, type State } from "../../../core/model/state.ts";
import type { DesiredUser, DesiredUsers } from "../../../core/model/user.ts";

export interface Past {
  state: State;
  /** Each as if a person had offboarded them, with the values that they last had, and an empty `file`. */
  deleted: DesiredUsers;
  /** Any other address is itself. */
  addressNow(address: string): string;
}

export function pastOf(users: DesiredUsers, state: State): Past {
  const successors = new Map([...users.values()].map(({ previously, userName }) => [previously, userName]));
  function addressNow(address: string): string {
    if (users.has(address)) return address;
    // The files may have one more change of address than was applied.
    const applied = currentAddress(address, state.grants);
    return users.has(applied) ? applied : (successors.get(applied) ?? successors.get(address) ?? applied);
  }

  const deleted = new Map<string, DesiredUser>();
  for (const userName of new Set([...state.users.keys(), ...state.grants.keys()])) {
    const recorded = state.users.get(userName);
    if (users.has(userName) || addressNow(userName) !== userName || isImportedOnly(recorded)) continue;
    if (!wasManaged(state.grants.get(userName) ?? NO_GRANT, recorded)) continue;
    const writtenBy = { [PERSON]: { isActive: false as const } };
    deleted.set(userName, { userName, file: "", isActive: false, fields: fieldsOf(recorded ?? {}), writtenBy });
  }
  return { state, deleted, addressNow };
}
