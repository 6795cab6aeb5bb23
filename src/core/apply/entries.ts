// What a state entry becomes at each step of a change. Entries are never altered in place.
import { copyWith } from "../../lib/collections.ts";
import { activates, type Change, changeTo } from "../model/change.ts";
import type { HistoryEntry } from "../model/history.ts";
import {
  isSurelyActive,
  isUnsure,
  mayBeRevoked,
  type RecordedUser,
  type Refreshed,
  triedValues,
  type Unsure,
  wasActivated,
  withRefreshed,
  withUnknowns,
} from "../model/state.ts";
import { FIELDS, type FieldName, type Fields, PROFILE_FIELDS, setField } from "../model/user.ts";
import type { Attempt, EntryUpdate } from "./attempt.ts";

/** The entry's fields whose live value is unknown, with `more` and without `less`. */
function unsureOf(entry: RecordedUser | undefined, more: FieldName[] = [], less: FieldName[] = []): Unsure {
  const unsure: Unsure = {};
  for (const field of FIELDS) {
    const tried = entry?.progress?.unsure?.[field] ?? (more.includes(field) ? [] : undefined);
    if (tried && !less.includes(field)) unsure[field] = tried;
  }
  return unsure;
}

const writtenFields = ({ fields }: Change) => fields.filter(({ byDefault }) => !byDefault).map(({ field }) => field);

/** A leave starts as `unknown` until the account is read. Leaving for good ends the leave, and what it remembers. */
function beforeLeaveOf(before: RecordedUser | undefined, { cause }: Change): RecordedUser["beforeLeave"] {
  if (cause === "away" && !mayBeRevoked(before)) return "unknown";
  return !cause || cause === "away" || cause === "moved" ? before?.beforeLeave : undefined;
}

/** Before anything is sent. It is true whether or not the write takes effect, so the next plan is right either way. */
export function markIntended(before: RecordedUser | undefined, change: Change, pending: HistoryEntry): RecordedUser {
  const unsure = unsureOf(before, writtenFields(change));
  // With no record the account may be active, even if this change does not make it so.
  if (!before) unsure.isActive ??= [];
  // Once the files have taken access away, an earlier activation no longer counts against the next.
  if (change.action === "deactivate") unsure.isActive = mayBeRevoked(before) ? [false] : [];
  const progress = { unsure, mayNotExist: !before || before.progress?.mayNotExist, change: pending };
  const beforeLeave = beforeLeaveOf(before, change);
  return copyWith(before ?? { isActive: false }, { beforeLeave, progress: { stage: "intended", ...progress } });
}

export function withPending(entry: RecordedUser, more: Partial<HistoryEntry>): RecordedUser {
  const { progress } = entry;
  if (!progress || !("change" in progress)) return entry;
  return copyWith(entry, { progress: { ...progress, change: { ...progress.change, ...more } } });
}

/** A write may leave an adopted account's own teams in place, and the read-back may fall to a run that never saw them. */
function withAdoptedTeams(unsure: Unsure | undefined, { change, before }: Attempt): Unsure | undefined {
  if (change.action !== "create" || !unsure?.teams || !before?.fields.teams) return unsure;
  return { ...unsure, teams: [...new Set([...unsure.teams, ...before.fields.teams])] };
}

export function markAccepted(entry: RecordedUser, change: HistoryEntry, attempt: Attempt): RecordedUser {
  const { existing } = attempt;
  const { mayNotExist } = entry.progress ?? {};
  const unsure = withAdoptedTeams(entry.progress?.unsure, attempt);
  return copyWith(entry, { progress: { stage: "accepted", unsure, mayNotExist, existed: existing && true, change } });
}

/** Access was given, whatever became of the rest, so no later run may give it again: that could undo a lock-out. */
function activated(entry: RecordedUser): RecordedUser {
  return withUnknowns(
    { ...entry, isActive: true, beforeLeave: undefined },
    { unsure: unsureOf(entry, [], ["isActive"]) },
  );
}

/** Not confirmed after all: the next plan offers the change again, and writes the fields in `rewrite` too. */
export function markUnconfirmed(entry: RecordedUser, rewrite: Unsure = {}): RecordedUser {
  const next = wasActivated(entry) ? activated(entry) : entry;
  if (!next.progress || !("change" in next.progress)) return next;
  const { mayNotExist, change } = next.progress;
  const unsure = unsureOf(next);
  for (const field of PROFILE_FIELDS)
    if (rewrite[field]) unsure[field] = [...new Set([...(unsure[field] ?? []), ...rewrite[field]])];
  return withUnknowns({ ...next, progress: { stage: "intended", mayNotExist, change } }, { unsure });
}

/** The same, with what the attempt has shown of the account. `before` is the entry from before this run. */
export function markUnknown(
  entry: RecordedUser,
  before: RecordedUser | undefined,
  { reply, expected }: Attempt,
  { rewrite, account }: EntryUpdate & { to: "unknown" },
): RecordedUser {
  if (account === "missing") {
    // A 404 to the first try shows that nothing was written.
    const base = before && !reply.isOutcomeUnknown ? { ...before, id: entry.id } : entry;
    return withUnknowns(markUnconfirmed(base, rewrite), { mayNotExist: true });
  }
  const next = account === "active" ? activated(markUnconfirmed(entry, rewrite)) : markUnconfirmed(entry, rewrite);
  // A create that may have activated the account stays a create, so that it is not taken for a reactivation.
  const staysCreate = isUnsure(next, "isActive") && expected.access !== "reactivated";
  return account && !staysCreate ? withUnknowns(next, { mayNotExist: undefined }) : next;
}

/** The pending change is given up. Its values are kept, so that a later run knows them for ours. */
export function markAbandoned(entry: RecordedUser): RecordedUser {
  const next = wasActivated(entry) ? activated(entry) : entry;
  const unsure = unsureOf(next);
  for (const field of FIELDS) if (unsure[field]) unsure[field] = [...new Set(triedValues(next, field))];
  if (unsure.isActive && !mayBeRevoked(next)) unsure.isActive = unsure.isActive.filter((tried) => tried === true);
  return withUnknowns({ ...next, progress: undefined }, { unsure, mayNotExist: next.progress?.mayNotExist });
}

/** An apply has seen the file of someone who was imported. */
export function markManaged(entry: RecordedUser): RecordedUser {
  const { unsure, mayNotExist } = entry.progress ?? {};
  return withUnknowns({ ...entry, progress: undefined }, { unsure, mayNotExist });
}

/** They have left while their account was off. A lock-out from before their leave does not outlast that. */
export function markLeft(entry: RecordedUser): RecordedUser {
  return { ...entry, beforeLeave: undefined };
}

/** Access or admin rights that were gained by hand are never recorded as ours, or `drift` would stop reporting them. */
export function markRefreshed(recorded: RecordedUser, values: Refreshed, change: Change | undefined): RecordedUser {
  const live = withRefreshed(recorded, values);
  const gained = (["isActive", "isAdmin"] as const).filter(
    (field) => live[field] && !recorded[field] && change && changeTo(change, field)?.new === false,
  );
  const entry = { ...live, ...Object.fromEntries(gained.map((field) => [field, false])) };
  return withUnknowns(entry, { unsure: unsureOf(live, gained) });
}

/** The change is done. Only what was sent is recorded: `sent` says whether the default of no admin rights was. */
export function markApplied(entry: RecordedUser, change: Change, sent: Fields, isAbsent: boolean): RecordedUser {
  const next = copyWith(entry, { progress: undefined });
  for (const { field, new: value, byDefault } of change.fields) if (!byDefault) setField(next, field, value);
  // A replace also sends it to keep a demotion that was made by hand. If that were recorded, the next apply would undo it.
  if (sent.isAdmin === false && !change.desired.isAdmin) next.isAdmin = false;
  // A demotion may come while the deactivation for a leave is still unconfirmed.
  if (isAbsent || activates(change) || isSurelyActive(entry)) next.beforeLeave = undefined;
  if (change.action === "deactivate") next.departures = (entry.departures ?? 0) + 1;
  const unsure = unsureOf(entry, [], writtenFields(change));
  // A create that is still to come, or whose outcome is unknown, must not be taken for a reactivation.
  const staysCreate = (change.action === "patch" || unsure.isActive) && entry.progress?.mayNotExist;
  if (!isAbsent && !staysCreate && Object.keys(unsure).length === 0) return next;
  return withUnknowns(next, { unsure, mayNotExist: isAbsent || staysCreate || undefined });
}
