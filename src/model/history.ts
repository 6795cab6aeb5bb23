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
