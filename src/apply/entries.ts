// What a state entry becomes at each step of a change. Entries are never altered in place.
import { activates, type Change, changeTo } from "../model/change.ts";
import { copyWith } from "../model/copy.ts";
import type { HistoryEntry } from "../model/history.ts";
import type { RecordedUser } from "../model/state.ts";
import { cleanList } from "../model/text.ts";
import { FIELDS, type FieldName, setField } from "../model/user.ts";

/** Finishes an entry that is being made. */
function withUnsure(draft: RecordedUser, isUnsure: (field: FieldName) => boolean | undefined): RecordedUser {
  const unsure = FIELDS.filter(isUnsure);
  draft.unsure = unsure.length > 0 ? unsure : undefined;
  if (unsure.length === 0) draft.tried = undefined;
  return draft;
}

/** Before anything is sent. It is true whether or not the write lands, so the next plan is right either way. */
export function intended(before: RecordedUser | undefined, change: Change, pending: HistoryEntry): RecordedUser {
  const entry: RecordedUser = { isActive: false, ...before, pending, accepted: undefined };
  if (!before) entry.mayNotExist = true;
  const touches = (name: FieldName) => change.fields.some(({ field, byDefault }) => field === name && !byDefault);
  return withUnsure(entry, (field) => touches(field) || before?.unsure?.includes(field));
}

/** Another change takes the place of the pending one. Its values are kept, so that a read-back knows them for ours. */
export function superseded(entry: RecordedUser): RecordedUser {
  const tried = { ...entry.tried };
  for (const { field, new: value } of entry.pending?.fields ?? []) {
    if (value && value !== true) tried[field] = cleanList([tried[field] ?? [], value].flat());
  }
  return {
    ...entry,
    tried: Object.keys(tried).length > 0 ? tried : undefined,
    pending: undefined,
    accepted: undefined,
  };
}

/** The account was made active. Unless it was also seen, it may not exist. */
export function opened(entry: RecordedUser, isSeen: boolean): RecordedUser {
  const next = { ...entry, isActive: true, mayNotExist: isSeen ? undefined : entry.mayNotExist };
  return withUnsure(next, (field) => field !== "isActive" && entry.unsure?.includes(field));
}

/** Access or admin rights that were gained by hand are never recorded as ours, or `drift` would stop reporting them. */
export function withDriftInDoubt(refreshed: RecordedUser, recorded?: RecordedUser, change?: Change): RecordedUser {
  const gained = (["isActive", "isAdmin"] as const).filter(
    (field) => refreshed[field] && !recorded?.[field] && change && changeTo(change, field)?.new === false,
  );
  const entry = { ...refreshed, ...Object.fromEntries(gained.map((field) => [field, false])) };
  return withUnsure(entry, (field) => refreshed.unsure?.includes(field) || gained.some((each) => each === field));
}

/** The change is done. Only what was sent is recorded, and an adopted account is sent no defaults. */
export function applied(entry: RecordedUser, change: Change, adopted: boolean): RecordedUser {
  const next = copyWith(entry, {
    pending: undefined,
    accepted: undefined,
    approved: undefined,
    mayNotExist: undefined,
  });
  const sent = change.fields.filter(({ byDefault }) => !(adopted && byDefault));
  for (const { field, new: value } of sent) setField(next, field, value);
  if (change.action === "deactivate") next.departures = (entry.departures ?? 0) + 1;
  return withUnsure(next, (name) => entry.unsure?.includes(name) && !sent.some(({ field }) => field === name));
}

/** An update met 404. The next plan offers a create, or a deactivation if the file is gone by then. */
export function notFound(entry: RecordedUser, change: Change): RecordedUser {
  const isUnsure = (field: FieldName) => entry.unsure?.includes(field) || (field === "isActive" && activates(change));
  return withUnsure({ ...entry, mayNotExist: true }, isUnsure);
}
