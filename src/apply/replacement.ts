// What a replace must send, given that Totango deletes whatever it does not.
import { activates, type Change, changeTo, erasedFields } from "../model/change.ts";
import type { RecordedUser } from "../model/state.ts";
import { FIELDS, type FieldName, type Fields, type LiveUser, setField } from "../model/user.ts";

/** The fields that neither the file nor this change speaks for. */
function undeclared(change: Change): FieldName[] {
  const isDecided = (field: FieldName) => {
    const fieldChange = changeTo(change, field);
    return change.desired[field] !== undefined || (fieldChange !== undefined && !fieldChange.byDefault);
  };
  // Both manager keys name one person: keeping the one would undo a change to the other.
  const movesManager = changeTo(change, "managerEmail") ?? changeTo(change, "managerExternalId");
  return FIELDS.filter((field) => !isDecided(field) && !(movesManager && field.startsWith("manager")));
}

export function replacementFields(change: Change, recorded: RecordedUser, live: LiveUser | undefined): Fields {
  const fields: Fields = { ...change.desired, isActive: true };
  for (const field of undeclared(change)) {
    const value = live?.fields[field] ?? (field === "isAdmin" ? recorded.isAdmin : undefined);
    if (value !== undefined) setField(fields, field, value);
  }
  const admin = changeTo(change, "isAdmin");
  if (admin && !admin.byDefault) setField(fields, "isAdmin", admin.new);
  // A tenant can be set to keep what a replace omits, so an emptied list is stated outright.
  for (const field of erasedFields(change)) if (field === "teams" || field === "license") fields[field] = [];
  return fields;
}

/** What the replace may have lost for want of seeing it. */
export function preservationNotes(
  change: Change,
  live: LiveUser | undefined,
  visible: ReadonlySet<FieldName>,
): string[] {
  const unseen = undeclared(change).filter((field) => !live || !visible.has(field));
  if (unseen.length === 0) return [];
  const lockOut =
    unseen.includes("isActive") && !activates(change) ? " If they were disabled by hand, they are active again." : "";
  // Every account has these three, so a reply without one of them is hiding things.
  const hides = (["isActive", "isAdmin", "license"] as const).some(
    (field) => !visible.has(field) && unseen.includes(field),
  );
  if (live && !hides && !unseen.includes("teams"))
    return [`Totango showed no ${unseen.join(", ")}. If it hides a value there, that could not be preserved.`];
  const why = live ? "Totango does not show them" : "this tenant offers no reads";
  return [`Could not preserve values set by hand in ${unseen.join(", ")}: ${why}.${lockOut}`];
}
