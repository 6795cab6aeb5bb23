import type { Action, Change, FieldChange } from "./change.ts";

/** Where a change came from, as far as that is known. */
export interface Attribution {
  commit?: string;
  pullRequest?: number;
  /** Other pull requests that had a part in this change. */
  otherPullRequests?: number[];
  /** Who wrote the pull request. */
  author?: string;
  /** Who started the run. */
  actor?: string;
}

/** What an apply is told about where its changes came from. */
export interface Provenance {
  /** What is known of the run itself. */
  run: Attribution;
  /** What is behind each change. It may take a while to find out, and never rejects. */
  changes?: Promise<(change: Change) => Attribution>;
  /** The commit that counts as applied in full if every change is done. */
  completes?: string;
}

export interface HistoryEntry extends Attribution {
  time: string;
  userName: string;
  action: Action | "import";
  fields: FieldChange[];
  cause?: Change["cause"];
  adopted?: true;
  /** The run ended before it knew whether this landed, and a later change took its place. */
  unconfirmed?: true;
  movedFrom?: string;
  movedTo?: string;
  /** The run that first set out to make this change. With `userName`, it identifies the entry. */
  run: string;
}
