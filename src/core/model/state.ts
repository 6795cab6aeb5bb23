// The record of what was applied. schemas/state.schema.json describes each key.
import { activates } from "./change.ts";
import type { HistoryEntry } from "./history.ts";
import { FIELDS, type FieldName, type Fields, setField } from "./user.ts";

/** Each field whose live value is not known, with what writes that were given up may have left in it. */
export type Unsure = Partial<Record<FieldName, (string | boolean)[]>>;

export interface Unknowns {
  unsure?: Unsure;
  mayNotExist?: true;
}

/** Where an entry stands, unless it is settled: then it has no progress at all. */
export type Progress = Unknowns &
  (
    | { stage: "imported" } // No apply has seen this person's file.
    | { stage: "doubted" } // Nothing is under way, but some values are unknown.
    | { stage: "intended"; change: HistoryEntry } // It may or may not have been sent.
    | { stage: "accepted"; change: HistoryEntry; existed?: true } // Only the read-back is left.
  );

export interface RecordedUser extends Fields {
  isActive: boolean;
  id?: string;
  departures?: number;
  /** During a leave of absence: the account was not seen active when it began, so the return must not activate it. */
  beforeLeave?: "disabled" | "unknown";
  progress?: Progress;
}

/** What earlier applies saw in the files and the config, and a later plan cannot tell from those alone. */
export interface Memory {
  /** End dates that were still ahead when an apply saw them. */
  endDates: Record<string, string>;
  /** Leaves of absence that were still ahead when an apply saw them, as "from/until". */
  leaves?: Record<string, string>;
  /** Each `previously` that has done its work, as the old address, a space and the new one. */
  spentMoves: string[];
  /** People whose record is suspended by `ignore`. */
  ignored: string[];
  /** People who had a file when a run found no state, and were not applied since. Their account may be a lock-out. */
  unmet: string[];
}

export const NO_MEMORY: Memory = { endDates: {}, spentMoves: [], ignored: [], unmet: [] };

export interface State {
  /** Null until the first successful write or import. */
  tenant: string | null;
  /** 0 when no state was found; it rises with every save. */
  serial: number;
  /** The last commit whose changes were all applied. */
  commit?: string;
  /** Whether the tenant offers reads; missing until a run has seen that. */
  hasReads?: boolean;
  /** People whose deactivation passed the limits by approval, and is not finished. */
  approved: string[];
  /** Missing in a state that comes from format 1, until an apply has seen all the files. */
  memory?: Memory;
  users: Map<string, RecordedUser>;
}

export function emptyState(): State {
  return { tenant: null, serial: 0, approved: [], memory: NO_MEMORY, users: new Map() };
}

export function isUnsure(recorded: RecordedUser | undefined, field: FieldName): boolean {
  return recorded?.progress?.unsure?.[field] !== undefined;
}

export function mayNotExist(recorded: RecordedUser | undefined): boolean {
  return !recorded || recorded.progress?.mayNotExist === true;
}

export function asImportedOnly(entry: RecordedUser): RecordedUser {
  return { ...entry, progress: { stage: "imported" } };
}

/** Imported, and no apply has seen their file. */
export function isImportedOnly(recorded: RecordedUser | undefined): boolean {
  return recorded?.progress?.stage === "imported";
}

export function mayBeActive(recorded: RecordedUser | undefined): boolean {
  return recorded?.isActive === true || isUnsure(recorded, "isActive");
}

export function isSurelyActive(recorded: RecordedUser | undefined): boolean {
  return recorded?.isActive === true && !isUnsure(recorded, "isActive");
}

/** The change that was begun and is not confirmed. */
export function pendingOf(recorded: RecordedUser | undefined): HistoryEntry | undefined {
  const progress = recorded?.progress;
  return progress && "change" in progress ? progress.change : undefined;
}

/** Totango accepted a write that gave access, and it is not confirmed yet. It must never be sent again. */
export function wasActivated(recorded: RecordedUser | undefined): boolean {
  return recorded?.progress?.stage === "accepted" && activates(recorded.progress.change);
}

/** The files took access away, and the deactivation may have taken effect. A change of address takes none away. */
export function mayBeRevoked(recorded: RecordedUser | undefined): boolean {
  const pending = pendingOf(recorded);
  const isPending = pending?.action === "deactivate" && pending.cause !== "moved";
  return isPending || recorded?.progress?.unsure?.isActive?.includes(false) === true;
}

/** What writes of ours that were never confirmed may have left in a field. */
export function triedValues(recorded: RecordedUser | undefined, field: FieldName): (string | boolean)[] {
  const pending = pendingOf(recorded)?.fields.find((each) => each.field === field)?.new;
  return [recorded?.progress?.unsure?.[field] ?? [], pending ?? []].flat();
}

/** The fields of an entry, without its bookkeeping. */
export function fieldsOf(recorded: Fields): Fields {
  const fields: Fields = {};
  for (const field of FIELDS) setField(fields, field, recorded[field]);
  return fields;
}

/** The entry with other unknowns. It keeps its stage, but with nothing under way and nothing unknown it is settled. */
export function withUnknowns(entry: RecordedUser, unknowns: Unknowns): RecordedUser {
  const progress: Progress = { stage: "doubted", ...entry.progress, ...unknowns };
  if (progress.unsure && Object.keys(progress.unsure).length === 0) progress.unsure = undefined;
  const isSettled = progress.stage === "doubted" && !progress.unsure && !progress.mayNotExist;
  return { ...entry, progress: isSettled ? undefined : progress };
}

/** The live values that take the place of an entry's, in a plan with --refresh. */
export type Refreshed = Fields & { isActive: boolean; mayNotExist?: true };

export function withRefreshed(entry: RecordedUser, refreshed: Refreshed): RecordedUser {
  const { id, departures, beforeLeave, progress } = entry;
  const next = { ...fieldsOf(refreshed), isActive: refreshed.isActive, id, departures, beforeLeave, progress };
  // A create that may have activated the account stays a create, so that it is not taken for a reactivation.
  const staysCreate = isUnsure(entry, "isActive") ? progress?.mayNotExist : undefined;
  return withUnknowns(next, { mayNotExist: refreshed.mayNotExist ?? staysCreate });
}

/** A copy of the state with some entries exchanged and others left out. */
export function withEntries(state: State, entries: Record<string, RecordedUser>, without: string[] = []): State {
  const users = new Map(state.users);
  for (const [userName, entry] of Object.entries(entries)) users.set(userName, entry);
  for (const userName of without) users.delete(userName);
  return { ...state, users };
}

/** The state that a plan is made against: with the live values of --refresh, and without those who are ignored. */
export function managedState(state: State, refreshed: Record<string, Refreshed>, ignore: string[]): State {
  const entries = Object.entries(refreshed).flatMap(([userName, values]) => {
    const entry = state.users.get(userName);
    return entry ? [[userName, withRefreshed(entry, values)] as const] : [];
  });
  const isSame = entries.length === 0 && !ignore.some((userName) => state.users.has(userName));
  return isSame ? state : withEntries(state, Object.fromEntries(entries), ignore);
}
