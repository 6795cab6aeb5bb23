// Undoing what a canary did to fields that it did not name.
import { type FieldName, type Fields, NAME_PARTS, setField } from "../../model/user.ts";
import { EXTENSION_FIELDS } from "../../totango/dialects.ts";
import type { Attempt } from "../attempt.ts";
import type { ApplyContext } from "../context.ts";
import { accountStatusOf, liveOf } from "../observe.ts";
import { compare, sideEffectsOf } from "../verify/compare.ts";
import { readBack } from "../verify/read-back.ts";

/** Sends all of the extension with them, since that is what such a server drops. Returns those that are back. */
async function restoreFields(fields: FieldName[], attempt: Attempt, context: ApplyContext): Promise<FieldName[]> {
  const { change, expected, before } = attempt;
  const earlier = before?.fields ?? { ...change.desired, isAdmin: undefined };
  const values: Fields = {};
  for (const field of [...EXTENSION_FIELDS, ...fields, ...NAME_PARTS])
    if (!expected.erased.includes(field)) setField(values, field, expected.values[field] ?? earlier[field]);
  if (!fields.includes("isActive")) values.isActive = liveOf(attempt.after)?.fields.isActive;
  const reply = await context.tenant.writer.patch(change.userName, values);
  const rollback: Attempt = { change, expected: { ...expected, values, erased: [] }, reply, call: "patch" };
  await readBack([rollback], context);
  const live = liveOf(rollback.after);
  const restored = live ? compare(rollback, live, context.factsOf(change)).right : [];
  return fields.filter((field) => restored.includes(field));
}

/** Sets `sideEffects` on a canary that was read back. `isRecent`: the write was seconds ago. */
export async function rollBackSideEffects(attempt: Attempt, isRecent: boolean, context: ApplyContext): Promise<void> {
  const { change, expected, before, after } = attempt;
  if (!after || after.kind === "failed" || after.kind === "write-only" || attempt.sideEffects) return;
  const live = liveOf(after);
  const wasDisabled = before?.fields.isActive === true && live?.fields.isActive !== true;
  const wasEnabled = before?.fields.isActive === false && live?.fields.isActive && !expected.values.isActive;
  const hasAccessChanged = wasDisabled || wasEnabled;
  // After a while, that is more likely an admin's doing, and a lock-out may have cleared the other fields.
  if (hasAccessChanged && !isRecent) return;
  const lost = live ? sideEffectsOf(attempt, live, context.factsOf(change)) : [];
  const fields: FieldName[] = hasAccessChanged ? [...lost, "isActive"] : lost;
  if (fields.length === 0) return;
  const mayBeLockOut = lost.length === 0 && accountStatusOf(after) === "disabled";
  attempt.sideEffects = { fields, rolledBack: mayBeLockOut ? [] : await restoreFields(fields, attempt, context) };
}
