// What history says about an account that was adopted or reactivated. All of this is pure.
import { copyWith } from "../../lib/collections.ts";
import { changeTo, type FieldChange } from "../model/change.ts";
import type { HistoryEntry } from "../model/history.ts";
import { type Fields, PROFILE_FIELDS, setField } from "../model/user.ts";
import type { Attempt } from "./attempt.ts";
import { accountStatusOf, liveOf } from "./observe.ts";
import { confirmOverwritten } from "./overwritten.ts";

/** The values that the account held, and that its file neither declares nor erases. */
function keptValues({ before, after, expected, change }: Attempt): Fields | undefined {
  const { values, erased } = expected;
  const kept: Fields = {};
  for (const field of PROFILE_FIELDS) {
    const isManaged = field in values || field in change.desired || erased.includes(field);
    if (!isManaged) setField(kept, field, (liveOf(after) ?? before)?.fields[field] || undefined);
  }
  return Object.keys(kept).length > 0 ? kept : undefined;
}

/** The pending history entry, with what was observed. It still names the same write, so that a later plan knows it. */
export function withExistingAccount(entry: HistoryEntry, attempt: Attempt): HistoryEntry {
  const { expected, existing, before, statusBefore } = attempt;
  if (!existing && expected.access !== "reactivated") return entry;
  const wasDisabled = entry.wasDisabled ?? (expected.access === "reactivated" && statusBefore === "disabled");
  const losesAdmin = before?.fields.isAdmin === true && expected.values.isAdmin === false;
  const planned: FieldChange = changeTo(entry, "isAdmin") ?? { field: "isAdmin", new: false, byDefault: true };
  const otherFields = entry.fields.filter(({ field }) => field !== "isAdmin");
  return {
    ...entry,
    fields: losesAdmin ? [...otherFields, { ...planned, old: true }] : entry.fields,
    adopted: entry.adopted ?? (existing === "another" || undefined),
    wasDisabled: wasDisabled || undefined,
    kept: entry.kept ?? (wasDisabled ? keptValues(attempt) : undefined),
  };
}

/** For a change that is done. An adopted account was sent no default, and may have been left disabled. */
export function finalHistoryEntry(entry: HistoryEntry, attempt: Attempt, time: string): HistoryEntry {
  const { after } = attempt;
  const overwritten = confirmOverwritten(entry.overwritten, liveOf(after));
  if (!entry.adopted && !entry.wasDisabled) return copyWith(entry, { time, overwritten });
  const staysDisabled = !entry.wasDisabled && after !== undefined && accountStatusOf(after) === "disabled";
  const fields = entry.fields.flatMap(({ byDefault, ...field }) => {
    const wasSent = field.field === "isActive" ? !staysDisabled : !byDefault || field.old === true;
    return wasSent ? field : [];
  });
  const kept = entry.wasDisabled && liveOf(after) ? keptValues(attempt) : entry.kept;
  return { ...entry, time, fields, kept, overwritten };
}
