// The least change to a user file that gives it the values of a row.
import { type Changes, KEYS, type UserKey, withValues } from "../../core/edit/user-file.ts";
import { readYaml } from "../../core/input/check.ts";
import { errorAt } from "../../core/input/explain.ts";
import { type DesiredUser, type FieldName, type FieldValue, isNamePart, sameValue } from "../../core/model/user.ts";
import type { UserFilesContext } from "../../core/users/context.ts";
import { readUser } from "../../core/users/user.ts";
import { isRecord } from "../../lib/text.ts";

export function effective(user: DesiredUser | undefined, key: UserKey): FieldValue | undefined {
  return user?.[key as keyof DesiredUser & UserKey] ?? user?.fields[key as FieldName];
}

/** A file's data as it would be with these changes, which is far quicker to try than its text. */
function changed(typed: unknown, changes: Changes): unknown {
  const data = { ...(typed as Record<string, unknown>) };
  for (const [key, value] of Object.entries(changes)) {
    if (value === undefined) continue;
    if (value === null) delete data[key];
    else if (isNamePart(key)) data.name = { ...(isRecord(data.name) ? data.name : {}), [key]: value };
    else data[key] = value;
  }
  return data;
}

/** `text` is empty for a new file. Values that the file or its role gives already are not written. */
export function editedText(
  text: string,
  file: string,
  values: Changes,
  context: UserFilesContext,
  isLeaver: boolean,
): string {
  const identity = text ? {} : { userName: values.userName };
  const typed = text ? readYaml(text, file) : identity;
  const readWith = (some: Changes) => readUser(changed(typed, some), file, context);
  const current = readWith({}).user;
  // The other values are held against the new role, not the old.
  const baseline = values.role ? readWith({ role: values.role }).user : current;
  const { user: wanted, flaws } = readWith(values);

  const changes: Changes = { ...identity };
  for (const key of KEYS) {
    if (values[key] === undefined) continue;
    // What is refused goes in as typed, for the check of the finished file to report, unless it would hold up a leaver.
    if (errorAt(flaws, key)) changes[key] = isLeaver && key !== "endsOn" ? undefined : values[key];
    else if (!sameValue(effective(key === "role" ? current : baseline, key), effective(wanted, key))) {
      changes[key] = key === "license" ? wanted?.fields.license : values[key];
    }
  }
  // Either key takes the place of a role's manager, so they go in together.
  if ((changes.managerEmail ?? changes.managerExternalId) && !errorAt(flaws, "managerEmail")) {
    Object.assign(changes, { managerEmail: values.managerEmail, managerExternalId: values.managerExternalId });
  }
  return Object.keys(changes).length > 0 ? withValues(text, file, changes) : text;
}
