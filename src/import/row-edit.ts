// The least change to a user file that gives it the values of a row.
import { readYaml } from "../input/check.ts";
import { errorAt } from "../input/explain.ts";
import { type DesiredUser, type FieldValue, sameValue } from "../model/user.ts";
import type { RosterContext } from "../roster/context.ts";
import { readUser } from "../roster/user.ts";
import { KEYS, type Key, type Values, withValues } from "../roster/write.ts";

function effective(user: DesiredUser | undefined, key: Key): FieldValue | undefined {
  const isOwn = key === "userName" || key === "isActive" || key === "role" || key === "startsOn" || key === "endsOn";
  return isOwn ? user?.[key] : user?.fields[key];
}

/** `text` is empty for a new file. Values that the file or its role gives already are not written. */
export function editedText(text: string, file: string, values: Values, context: RosterContext): string {
  const readWith = (some: Values) => readUser(readYaml(withValues(text, file, some), file), file, context);
  const identity = text ? {} : { userName: values.userName };
  const current = readWith(identity).user;
  // The other values are held against the new role, not the old.
  const baseline = values.role ? readWith({ ...identity, role: values.role }).user : current;
  const { user: wanted, flaws } = readWith(values);

  const changes: Values = { ...identity };
  for (const key of KEYS) {
    if (values[key] === undefined) continue;
    // What is refused goes in as typed, so that the check of the finished file reports it.
    if (errorAt(flaws, key)) changes[key] = values[key];
    else if (!sameValue(effective(key === "role" ? current : baseline, key), effective(wanted, key))) {
      changes[key] = key === "license" ? wanted?.fields.license : values[key];
    }
  }
  // Either key takes the place of a role's manager, so they go in together.
  if (changes.managerEmail ?? changes.managerExternalId) {
    Object.assign(changes, { managerEmail: values.managerEmail, managerExternalId: values.managerExternalId });
  }
  return Object.keys(changes).length > 0 ? withValues(text, file, changes) : text;
}
