// Undoing what a trial did to fields that it did not name.
import { type FieldName, type Fields, setField } from "../model/user.ts";
import { EXTENSION_FIELDS } from "../totango/dialects.ts";
import { type Attempt, liveOf, standingOf } from "./attempt.ts";
import { compare, harmed } from "./compare.ts";
import type { Context } from "./context.ts";
import { readBack } from "./verify.ts";

/** Sends the account's earlier values again, with all of the extension, since that is what such a server drops. */
async function putBack(attempt: Attempt, fields: FieldName[], context: Context): Promise<FieldName[]> {
  const { change, aim, before } = attempt;
  const earlier = before?.fields ?? { ...change.desired, isAdmin: undefined };
  const values: Fields = {};
  for (const field of [...EXTENSION_FIELDS, ...fields, "givenName", "familyName"] as const) {
    if (!aim.erased.includes(field)) setField(values, field, aim.values[field] ?? earlier[field]);
  }
  if (!fields.includes("isActive")) values.isActive = liveOf(attempt.after)?.fields.isActive;
  const reply = await context.tenant.writer.patch(change.userName, values);
  const mending: Attempt = { change, aim: { ...aim, values, erased: [] }, reply, call: "patch" };
  await readBack([mending], context);
  const live = liveOf(mending.after);
  const right = live ? compare(mending, live, context.factsOf(change)).right : [];
  return fields.filter((field) => right.includes(field));
}

/** Looks for harm in a trial that was read back, and puts back what it can. `isFresh`: the write was seconds ago. */
export async function mend(attempt: Attempt, isFresh: boolean, context: Context): Promise<void> {
  const { change, before, after } = attempt;
  const live = liveOf(after);
  if (!after || after.is === "failed" || after.is === "blind" || attempt.harm) return;
  const wasShut = before?.fields.isActive === true && live?.fields.isActive !== true;
  const wasUnlocked = before?.fields.isActive === false && live?.fields.isActive && !attempt.aim.values.isActive;
  const isSwitched = wasShut || wasUnlocked;
  // After a while, that is more likely an admin's doing, and a lock-out may have cleared the other fields.
  if (isSwitched && !isFresh) return;
  const lost = live ? harmed(attempt, live, context.factsOf(change)) : [];
  const fields: FieldName[] = isSwitched ? [...lost, "isActive"] : lost;
  if (fields.length === 0) return;
  const mayBeLockOut = lost.length === 0 && standingOf(after) === "disabled";
  attempt.harm = { fields, mended: mayBeLockOut ? [] : await putBack(attempt, fields, context) };
}
