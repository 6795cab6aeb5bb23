import type { Problem } from "../../lib/problem.ts";
import { asList, type FieldName, type Fields, type FieldValue, sameValue } from "./user.ts";

export type Action = "create" | "patch" | "replace" | "deactivate";

export interface FieldChange {
  field: FieldName;
  old?: FieldValue;
  new?: FieldValue;
  /** An earlier write to this field may or may not have taken effect, so `old` may not be the live value. */
  unsure?: true;
  /** Not declared: a new account gets it, an adopted one does not. */
  byDefault?: true;
  /** The role that supplies the new value. */
  role?: string;
}

export interface Change {
  action: Action;
  userName: string;
  name?: string;
  file?: string;
  fields: FieldChange[];
  /** Every declared field; empty for a deactivation. */
  desired: Fields;
  reactivates?: true;
  role?: string;
  cause?: "file-removed" | "marked-inactive" | "ended" | "moved" | "away" | "cut-off";
  /** The last day, for a deactivation of someone whose end date has passed. */
  endsOn?: string;
  /** The first and last day, for a deactivation by a leave of absence. */
  away?: { from: string; until: string };
  /** For a deactivation: why access ended, in the words of their file. */
  reason?: string;
  /** The right had ended, and someone gave it again in Totango. */
  takesBack?: true;
  /** For a deactivation: how to notice the account under another address. */
  externalId?: string;
  movedFrom?: string;
  /** An old address that is not managed. It is not deactivated, but a lock-out there still holds the new account back. */
  previously?: string;
  movedTo?: string;
  /** The people whose changes must be over before this one starts. */
  after?: string[];
}

export function changeTo(change: Pick<Change, "fields">, field: FieldName): FieldChange | undefined {
  return change.fields.find((candidate) => candidate.field === field);
}

/** The old account of a change of address is deactivated too, but its owner keeps access. */
export function takesAccess({ action, movedTo }: Change): boolean {
  return action === "deactivate" && !movedTo;
}

export function activates(change: Pick<Change, "fields">): boolean {
  return changeTo(change, "isActive")?.new === true;
}

/** Also true when an admin comes back: the flag is not new, but the power is. */
export function grantsAdmin(change: Change): boolean {
  return change.desired.isAdmin === true && (activates(change) || changeTo(change, "isAdmin") !== undefined);
}

export function removesAdmin(change: Change): boolean {
  const admin = changeTo(change, "isAdmin");
  return admin?.new === false && !admin.byDefault;
}

export function erasedFields(change: Change): FieldName[] {
  return change.fields.filter((field) => field.new === undefined).map(({ field }) => field);
}

/** Whether two changes write the same values. */
export function sameWrite(a: Pick<Change, "fields">, b: Pick<Change, "fields">): boolean {
  return (
    a.fields.length === b.fields.length &&
    a.fields.every((ours) => b.fields.some((theirs) => theirs.field === ours.field && sameValue(theirs.new, ours.new)))
  );
}

/** Whether a change finishes an earlier, pending one: it writes the same, less what is known to have taken effect. */
export function continues(change: Pick<Change, "fields">, pending: Pick<Change, "fields">): boolean {
  const isOutstanding = ({ field, byDefault }: FieldChange) =>
    changeTo(change, field) || !(byDefault || field === "isActive");
  return change.fields.length > 0 && sameWrite(change, { fields: pending.fields.filter(isOutstanding) });
}

/** A change that was made in Totango, and that a write undid. For a list, only the items concerned are given. */
export interface Overwritten {
  field: FieldName;
  /** What was set in Totango, and is gone. */
  lost?: FieldValue;
  /** What was removed in Totango, and is back. */
  restored?: FieldValue;
}

export interface Outcome {
  change: Change;
  /** `unconfirmed`: it may have taken effect. `skipped`: it was never sent. */
  status: "done" | "failed" | "unconfirmed" | "skipped";
  /** The create found an account that already existed. */
  adopted?: boolean;
  /** The account was disabled, and this change activated it. */
  wasDisabled?: boolean;
  /** What it held then that its file does not declare, and still holds. */
  kept?: Fields;
  overwritten?: Overwritten[];
  reason?: string;
  /** What Totango answered to the write. */
  httpStatus?: number;
  notes?: string[];
}

/**
 * Changes of a lower phase finish before those of a higher one start: first what removes access,
 * then what frees a seat, then whatever may need one.
 */
export function phaseOf(change: Change): number {
  if (change.action === "deactivate") return 0;
  const license = activates(change) ? undefined : changeTo(change, "license");
  return asList(license?.old).some((held) => !asList(license?.new).includes(held)) ? 1 : 2;
}

/** How an apply ended. */
export interface Result {
  outcomes: Outcome[];
  /** What stopped the run, or kept it from saving. */
  problems: Problem[];
}

export function isComplete({ outcomes, problems }: Result): boolean {
  return problems.length === 0 && outcomes.every(({ status }) => status === "done");
}
