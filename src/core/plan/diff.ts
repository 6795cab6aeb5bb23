// The change for one person.
import type { Change, FieldChange } from "../model/change.ts";
import { fieldsOf, isSurelyActive, isUnsure, mayNotExist, type RecordedUser } from "../model/state.ts";
import { asList, type DesiredUser, type FieldName, nameOf, PROFILE_FIELDS, sameValue } from "../model/user.ts";

function comesFromRole({ field, old }: FieldChange, user: DesiredUser): boolean {
  const supplied = user.fromRole?.[field];
  return field === "teams" ? asList(supplied).some((team) => !asList(old).includes(team)) : supplied !== undefined;
}

function diffField(field: FieldName, user: DesiredUser, recorded: RecordedUser | undefined, isCreate: boolean) {
  const old = recorded?.[field];
  const unsure = isUnsure(recorded, field);
  let wanted = user.fields[field];
  if (field === "isAdmin" && wanted === undefined) {
    if (!old && !unsure) return isCreate ? ({ field, new: false, byDefault: true } as const) : undefined;
    wanted = false;
  }
  const isSent = isCreate && wanted !== undefined;
  if (!isSent && !unsure && sameValue(old, wanted)) return undefined;

  const change: FieldChange = { field, old, new: wanted };
  if (unsure) change.unsure = true;
  if (comesFromRole(change, user)) change.role = user.role;
  return change;
}

function activeChange(recorded: RecordedUser | undefined, isActive: boolean): FieldChange {
  const old = recorded?.isActive;
  return { field: "isActive", old, new: isActive, ...(isUnsure(recorded, "isActive") && { unsure: true }) };
}

/** For someone who should have access. A field whose live value is unknown is always written, whatever it last held. */
export function diffUser(user: DesiredUser, recorded: RecordedUser | undefined): Change | undefined {
  const isCreate = mayNotExist(recorded);
  const fields: FieldChange[] = [];
  for (const field of PROFILE_FIELDS) {
    const change = diffField(field, user, recorded, isCreate);
    if (change) fields.push(change);
  }
  // Left out for someone recorded as active, so that no other edit undoes a lock-out made by hand.
  if (!isSurelyActive(recorded)) fields.push(activeChange(recorded, true));
  if (fields.length === 0 && !isCreate) return undefined;

  const update = fields.some((field) => field.new === undefined) ? "replace" : "patch";
  return {
    action: isCreate ? "create" : update,
    userName: user.userName,
    name: nameOf(user.fields),
    file: user.file,
    role: user.role,
    reactivates: !isCreate && !isSurelyActive(recorded) ? true : undefined,
    fields,
    desired: user.fields,
  };
}

export function deactivation(
  userName: string,
  cause: Change["cause"],
  recorded: RecordedUser | undefined,
  user?: DesiredUser,
): Change {
  const name = nameOf(recorded ?? user?.fields ?? {});
  const fields = [activeChange(recorded, false)];
  const externalId = recorded?.externalId ?? user?.fields.externalId;
  return { action: "deactivate", userName, name, file: user?.file, cause, externalId, fields, desired: {} };
}

/** Takes admin rights away and changes nothing else. Undefined if the record shows none. */
export function demotion(userName: string, recorded: RecordedUser | undefined, file?: string): Change | undefined {
  const unsure = isUnsure(recorded, "isAdmin") || undefined;
  if (!recorded || !(recorded.isAdmin || unsure)) return undefined;
  const { isActive: _, ...desired } = { ...fieldsOf(recorded), isAdmin: false };
  // A replace keeps the live value of what it is not given, and a recorded one may have been erased since.
  for (const field of PROFILE_FIELDS) if (field !== "isAdmin" && isUnsure(recorded, field)) delete desired[field];
  const fields: FieldChange[] = [{ field: "isAdmin", old: recorded.isAdmin, new: false, unsure }];
  return { action: "patch", userName, name: nameOf(recorded), file, fields, desired };
}
