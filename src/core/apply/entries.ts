// What a state entry becomes at each step of a change. Entries are never altered in place.

import { copyWith } from "../../lib/collections.ts";
import { type Change, changeTo } from "../model/change.ts";
import type { HistoryEntry } from "../model/history.ts";
import { type RecordedUser, triedValues, type Unsure, wasActivated, withUnknowns } from "../model/state.ts";
import { FIELDS, type FieldName, type Fields, PROFILE_FIELDS, setField } from "../model/user.ts";

/** The entry's fields in doubt, with `more` and without `less`. */
function unsureOf(entry: RecordedUser | undefined, more: FieldName[], less: FieldName[] = []): Unsure {
  const unsure: Unsure = {};
  for (const field of FIELDS) {
    const tried = entry?.progress?.unsure?.[field] ?? (more.includes(field) ? [] : undefined);
    if (tried && !less.includes(field)) unsure[field] = tried;
  }
  return unsure;
}

/** Before anything is sent. It is true whether or not the write lands, so the next plan is right either way. */
export function intended(before: RecordedUser | undefined, change: Change, pending: HistoryEntry): RecordedUser {
  const unsure = unsureOf(
    before,
    change.fields.flatMap(({ field, byDefault }) => (byDefault ? [] : field)),
  );
  // Once the files have taken access away, giving it again is a new opening.
  if (change.action === "deactivate") unsure.isActive = [];
  const mayNotExist = !before || before.progress?.mayNotExist;
  return copyWith(before ?? { isActive: false }, {
    progress: { stage: "intended", unsure, mayNotExist, change: pending },
  });
}

/** Access was given, whatever became of the rest, so no later run may give it again: that could undo a lock-out. */
export function opened(entry: RecordedUser): RecordedUser {
  return withUnknowns({ ...entry, isActive: true }, { unsure: unsureOf(entry, [], ["isActive"]) });
}

/** Not confirmed after all: the next plan offers the change again, and writes `also`. */
export function unconfirmed(entry: RecordedUser, also: Unsure = {}): RecordedUser {
  const next = wasActivated(entry) ? opened(entry) : entry;
  const { progress } = next;
  if (!progress || !("change" in progress)) return next;
  const unsure = unsureOf(next, []);
  for (const field of PROFILE_FIELDS) {
    if (also[field]) unsure[field] = [...new Set([...(unsure[field] ?? []), ...also[field]])];
  }
  return withUnknowns(
    { ...next, progress: { stage: "intended", mayNotExist: progress.mayNotExist, change: progress.change } },
    { unsure },
  );
}

/** The pending change is given up. Its values are kept, so that a later look knows them for ours. */
export function abandoned(entry: RecordedUser): RecordedUser {
  const next = wasActivated(entry) ? opened(entry) : entry;
  const unsure = unsureOf(next, []);
  for (const field of FIELDS) if (unsure[field]) unsure[field] = [...new Set(triedValues(next, field))];
  return withUnknowns({ ...next, progress: undefined }, { unsure, mayNotExist: next.progress?.mayNotExist });
}

/** An apply has seen the file of someone who was imported. */
export function claimed(entry: RecordedUser): RecordedUser {
  const { unsure, mayNotExist } = entry.progress ?? {};
  return withUnknowns({ ...entry, progress: undefined }, { unsure, mayNotExist });
}

/** Access or admin rights that were gained by hand are never recorded as ours, or `drift` would stop reporting them. */
export function withDriftInDoubt(refreshed: RecordedUser, recorded: RecordedUser, change?: Change): RecordedUser {
  const gained = (["isActive", "isAdmin"] as const).filter(
    (field) => refreshed[field] && !recorded[field] && change && changeTo(change, field)?.new === false,
  );
  const entry = { ...refreshed, ...Object.fromEntries(gained.map((field) => [field, false])) };
  return withUnknowns(entry, { unsure: unsureOf(refreshed, gained) });
}

/** The change is done. Only what was sent is recorded: `sent` says whether the default of no admin rights was. */
export function applied(entry: RecordedUser, change: Change, sent: Fields, isAbsent = false): RecordedUser {
  const next = copyWith(entry, { progress: undefined });
  const written = change.fields.filter(({ byDefault }) => !byDefault);
  for (const { field, new: value } of written) setField(next, field, value);
  if (sent.isAdmin === false) next.isAdmin = false;
  if (change.action === "deactivate") next.departures = (entry.departures ?? 0) + 1;
  const unsure = unsureOf(
    entry,
    [],
    written.map(({ field }) => field),
  );
  // A create that is still in doubt stays one, so that it is not taken for a reactivation.
  const isSettled = !isAbsent && Object.keys(unsure).length === 0;
  return isSettled
    ? next
    : withUnknowns(next, { unsure, mayNotExist: isAbsent || (unsure.isActive && entry.progress?.mayNotExist) });
}
