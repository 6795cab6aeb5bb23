import type { Action, FieldChange } from "./change.ts";

/** Where a change came from, as far as that is known. */
export interface Origin {
  commit?: string;
  pullRequest?: number;
  /** Earlier pull requests of the same run that also changed this person's file. */
  earlierPullRequests?: number[];
  /** Who wrote the pull request. */
  author?: string;
  /** Who started the run. */
  actor?: string;
}

export interface HistoryEntry extends Origin {
  time: string;
  userName: string;
  action: Action | "import";
  fields: FieldChange[];
  adopted?: true;
  /** The run ended before it knew whether this landed, and a later change took its place. */
  unconfirmed?: true;
  movedFrom?: string;
  movedTo?: string;
  /** The run that first set out to make this change. With `userName`, it identifies the entry. */
  run: string;
}
