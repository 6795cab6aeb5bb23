import type { ImportKey } from "../../core/model/config.ts";
import type { Problem } from "../../lib/problem.ts";

export interface UsedColumn {
  header: string;
  key: ImportKey;
  /** How it is read, where that is not plain. */
  note?: string;
}

/** Someone with access whom a staff list does not name. */
export interface Unlisted {
  userName: string;
  /** Why `--complete` leaves them as they are. */
  kept?: string;
  markedInactive: boolean;
}

/** What an import writes, and what it leaves. */
export interface Imported {
  /** The text of each file, by path. */
  created: Map<string, string>;
  updated: Map<string, string>;
  /** People who have a file that stays as it is. */
  unchanged: number;
  skipped: { userName: string; reason: string }[];
  columns: UsedColumn[];
  ignoredColumns: string[];
  /** People with access whose row says that they have left. */
  leavers: string[];
  notInSheet: Unlisted[];
  warnings: Problem[];
}

export function emptyImport(): Imported {
  return {
    created: new Map(),
    updated: new Map(),
    unchanged: 0,
    skipped: [],
    columns: [],
    ignoredColumns: [],
    leavers: [],
    notInSheet: [],
    warnings: [],
  };
}
