// What the files alone do not show: whose file was deleted, and who an old address is now.
import { PERSON } from "../../../core/model/ending.ts";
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
    return successors.get(address) ?? address;
  }

  const deleted = new Map<string, DesiredUser>();
  for (const userName of state.users.keys()) {
    const recorded = state.users.get(userName);
    if (users.has(userName) || addressNow(userName) !== userName || isImportedOnly(recorded)) continue;
    const writtenBy = { [PERSON]: { isActive: false as const } };
    deleted.set(userName, { userName, file: "", isActive: false, fields: fieldsOf(recorded ?? {}), writtenBy });
  }
  return { state, deleted, addressNow };
}
