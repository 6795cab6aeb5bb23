import type { Problem } from "../../lib/problem.ts";

/** One of a leaver's reports. */
export interface DirectReport {
  userName: string;
  /** Their new manager, or null for none. Missing if they were not moved. */
  manager?: string | null;
}

/** What there is to say about an edit. */
export interface EditNotes {
  /** Whole sentences. */
  summary: string[];
  warnings: Problem[];
  /** For an offboarding. */
  reports?: DirectReport[];
}

export interface EditResult extends EditNotes {
  updated: string[];
  dryRun: boolean;
}
