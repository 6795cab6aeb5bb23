// Which changes made by hand in Totango a write undoes. All of this is pure.

import { type Change, erasedFields, type Overwritten } from "../model/change.ts";
import { isUnsure, type RecordedUser, triedValues } from "../model/state.ts";
import {
  type FieldName,
  type Fields,
  type FieldValue,
  isFieldReadable,
  type LiveUser,
  PROFILE_FIELDS,
} from "../model/user.ts";
import type { WriteRequest } from "./attempt.ts";
import { valuesToWrite } from "./decide/decide.ts";
import { listHas } from "./verify/compare.ts";

/** A single value is a list of one, and `false` is none. */
const itemsOf = (value: FieldValue | undefined) => (value ? [value].flat().map(String) : []);

/** The part of `value` that is in none of `others`, if any. */
function without(field: FieldName, value: FieldValue | undefined, ...others: (FieldValue | undefined)[]) {
  const rest = itemsOf(value).filter((item) => !listHas(field, others.flatMap(itemsOf), item));
  if (rest.length === 0) return undefined;
  return Array.isArray(value) ? rest : value;
}

const isChange = ({ lost, restored }: Overwritten) => lost !== undefined || restored !== undefined;

/** `recorded` is what the tool last applied. A value that is missing counts only if the tenant shows that field. */
export function overwrittenBy(
  write: Pick<WriteRequest, "fields" | "erased">,
  live: Pick<LiveUser, "fields" | "unreadable">,
  recorded: RecordedUser | undefined,
  visible: ReadonlySet<FieldName>,
): Overwritten[] {
  const written = PROFILE_FIELDS.filter((field) => field in write.fields || write.erased?.includes(field));
  // A reactivation says by itself that it took admin rights away.
  const isReported = (field: FieldName) => field === "isAdmin" && write.fields.isActive && !live.fields.isActive;
  const readable = written.filter((field) => isFieldReadable(field, visible, live) && !isReported(field));
  // A deactivation may clear fields, which is nobody's change.
  const isIntact = recorded?.isActive && live.fields.isActive !== false;
  return readable
    .map((field) => {
      const sent = write.fields[field];
      const shown = live.fields[field];
      const lost = without(field, shown, sent, recorded?.[field], ...triedValues(recorded, field));
      const added = without(field, sent, recorded?.[field]);
      const mayBeRestored = isIntact && !isUnsure(recorded, field) && (Array.isArray(sent) || !lost);
      return { field, lost, restored: mayBeRestored ? without(field, sent, shown, added) : undefined };
    })
    .filter(isChange);
}

/** The same by the live values of --refresh, which are about to take the place of the recorded ones. */
export function overwrittenByRefresh(change: Change, live: Fields, recorded: RecordedUser | undefined): Overwritten[] {
  const write = { fields: valuesToWrite(change), erased: erasedFields(change) };
  return overwrittenBy(write, { fields: live }, recorded, new Set(PROFILE_FIELDS));
}

/** An earlier try may have overwritten other fields, which the account no longer shows. */
export function withEarlier(earlier: Overwritten[] = [], now: Overwritten[]): Overwritten[] {
  return [...earlier.filter(({ field }) => !now.some((each) => each.field === field)), ...now];
}

/** Leaves out what the read-back disproves, such as a team that Totango has added again by itself. */
export function confirmOverwritten(overwritten: Overwritten[] = [], after: LiveUser | undefined) {
  const confirmed = overwritten.map(({ field, lost, restored }) => {
    const shown = after?.fields[field];
    const isMissing = after && without(field, restored, shown);
    return { field, lost: without(field, lost, shown), restored: isMissing ? undefined : restored };
  });
  return confirmed.some(isChange) ? confirmed.filter(isChange) : undefined;
}
