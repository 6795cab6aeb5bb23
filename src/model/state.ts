import type { HistoryEntry } from "./history.ts";
import type { FieldName, Fields } from "./user.ts";

/** What was last applied for one person. schemas/state.schema.json describes each key. */
export interface RecordedUser extends Fields {
  isActive: boolean;
  id?: string;
  unsure?: FieldName[];
  tried?: Partial<Record<FieldName, string[]>>;
  mayNotExist?: true;
  pending?: HistoryEntry;
  accepted?: "as planned" | "adopted";
  approved?: true;
  unclaimed?: true;
  departures?: number;
}

export interface State {
  /** Null until the first successful write or import. */
  tenant: string | null;
  /** 0 when no state was found; it rises with every save. */
  serial: number;
  /** The last commit whose changes were all applied. */
  commit?: string;
  users: Map<string, RecordedUser>;
}

export function emptyState(): State {
  return { tenant: null, serial: 0, users: new Map() };
}

export function isUnsure(recorded: RecordedUser | undefined, field: FieldName): boolean {
  return recorded?.unsure?.includes(field) ?? false;
}

export function mayNotExist(recorded: RecordedUser | undefined): boolean {
  return !recorded || recorded.mayNotExist === true;
}

export function asUnclaimed(entry: RecordedUser): RecordedUser {
  return { ...entry, unclaimed: true };
}

/** Imported, and no apply has seen their file. */
export function isUnclaimed(recorded: RecordedUser | undefined): boolean {
  return recorded?.unclaimed === true;
}

export function mayBeActive(recorded: RecordedUser | undefined): boolean {
  return recorded?.isActive === true || isUnsure(recorded, "isActive");
}

export function isSurelyActive(recorded: RecordedUser | undefined): boolean {
  return recorded?.isActive === true && !isUnsure(recorded, "isActive");
}

/** A copy of the state with some entries exchanged and others left out. */
export function amended(state: State, entries: Record<string, RecordedUser>, without: string[] = []): State {
  const users = new Map(state.users);
  for (const [userName, entry] of Object.entries(entries)) users.set(userName, entry);
  for (const userName of without) users.delete(userName);
  return { ...state, users };
}
