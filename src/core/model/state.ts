// The record of what is allowed, and of what was applied. schemas/state.schema.json describes each key.
import { activates } from "./change.ts";
import { type Authorizations, type Ending, isIgnoreHeld, NO_AUTHORIZATIONS } from "./grant.ts";
import type { HistoryEntry } from "./history.ts";
import { isIgnored } from "./ignore.ts";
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
    | { stage: "uncertain" } // Nothing is under way, but some values are unknown.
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

/** An active account that no file manages. */
export type OtherAccount = Pick<Fields, "license" | "displayName">;

export interface State extends Authorizations {
  /** Null until the first successful write or import. */
  tenant: string | null;
  /** 0 when no state was found; it rises with every save. */
  serial: number;
  /** People who had a file when a run found no state, and were not applied since. Their account may be a lock-out. */
  predatesState: string[];
  /** As the last apply or import listed them, so that a plan can count their seats. */
  otherAccounts?: Record<string, OtherAccount>;
  users: Map<string, RecordedUser>;
}

export function emptyState(): State {
  return { tenant: null, serial: 0, ...NO_AUTHORIZATIONS, predatesState: [], users: new Map() };
}

/** The state with other grants. A key that they lack is gone from it too. */
export function withAuthorizations(state: State, authorizations: Authorizations): State {
  const { tenant, serial, predatesState, otherAccounts, users } = state;
  return { ...authorizations, tenant, serial, predatesState, otherAccounts, users };
}

export function authorizationsOf(state: State): Authorizations {
  const { tenant, serial, predatesState, otherAccounts, users, ...authorizations } = state;
  return authorizations;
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

/** With no record, someone may have an account that was made by hand, unless all that is known is a missing file. */
export function mayHaveAccount(recorded: RecordedUser | undefined, { cause, by }: Ending): boolean {
  return recorded ? mayBeActive(recorded) : cause !== "file-removed" || by !== undefined;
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
  const progress: Progress = { stage: "uncertain", ...entry.progress, ...unknowns };
  if (progress.unsure && Object.keys(progress.unsure).length === 0) progress.unsure = undefined;
  const isSettled = progress.stage === "uncertain" && !progress.unsure && !progress.mayNotExist;
  return { ...entry, progress: isSettled ? undefined : progress };
}

/** The live values that take the place of an entry's, in a plan with --refresh. */
export type Refreshed = Fields & { isActive: boolean };

export function withRefreshed(entry: RecordedUser, refreshed: Refreshed): RecordedUser {
  const { id, departures, beforeLeave, progress } = entry;
  const next = { ...fieldsOf(refreshed), isActive: refreshed.isActive, id, departures, beforeLeave, progress };
  // A create that may have activated the account stays a create, so that it is not taken for a reactivation.
  return withUnknowns(next, { mayNotExist: isUnsure(entry, "isActive") ? progress?.mayNotExist : undefined });
}

/** A copy of the state with some entries exchanged and others left out. */
export function withEntries(state: State, entries: Record<string, RecordedUser>, without: string[] = []): State {
  const users = new Map(state.users);
  for (const [userName, entry] of Object.entries(entries)) users.set(userName, entry);
  for (const userName of without) users.delete(userName);
  return { ...state, users };
}

/**
 * The state that a plan is made against: with the live values of --refresh, and without those who are ignored.
 * Someone whose `ignore` is held stays in it.
 */
export function managedState(state: State, refreshed: Record<string, Refreshed>, ignore: string[]): State {
  const entries = Object.entries(refreshed).flatMap(([userName, values]) => {
    const entry = state.users.get(userName);
    return entry ? [[userName, withRefreshed(entry, values)] as const] : [];
  });
  const isHeld = (userName: string) => isIgnoreHeld(state.grants.get(userName));
  const ignored = [...state.users.keys()].filter((userName) => isIgnored({ ignore }, userName) && !isHeld(userName));
  const isSame = entries.length === 0 && ignored.length === 0;
  return isSame ? state : withEntries(state, Object.fromEntries(entries), ignored);
}
