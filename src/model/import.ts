import type { Problem } from "./problem.ts";

/** What an import writes, and what it leaves. */
export interface Imported {
  /** The text of each file, by path. */
  created: Map<string, string>;
  updated: Map<string, string>;
  /** People who have a file that stays as it is. */
  unchanged: number;
  skipped: { userName: string; reason: string }[];
  ignoredColumns: string[];
  warnings: Problem[];
}

export function emptyImport(): Imported {
  return { created: new Map(), updated: new Map(), unchanged: 0, skipped: [], ignoredColumns: [], warnings: [] };
}
