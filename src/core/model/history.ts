import type { Action, Change, FieldChange, Overwritten } from "./change.ts";
import type { Fields } from "./user.ts";

/** Where a change came from, as far as that is known. */
export interface Attribution {
  commit?: string;
  pullRequest?: number;
  /** Other pull requests that had a part in this change. */
  otherPullRequests?: number[];
  /** Who wrote the pull request. */
  author?: string;
  /** Who asked for it, if the pull request was opened from a request form. */
  requestedBy?: string;
  /** Everyone whose latest decisive review is an approval. Never a bot, the author or the requester. */
  approvedBy?: string[];
  mergedBy?: string;
  /** When the pull request was merged, in ISO 8601. */
  mergedAt?: string;
  /** Who started the run. */
  actor?: string;
  /** The reason that was given to `apply --skip-approval`. */
  skippedApproval?: string;
}

/** What an apply is told about where its changes came from. */
export interface Provenance {
  /** What is known of the run itself. */
  run: Attribution;
  /** Who is behind each merge, by its commit. It may take a while to find out, and never rejects. */
  merges?: Promise<Record<string, Attribution>>;
}

export interface HistoryEntry extends Attribution {
  time: string;
  userName: string;
  action: Action | "import";
  fields: FieldChange[];
  cause?: Change["cause"];
  /** The person's last day, on a deactivation after their end date. */
  endsOn?: string;
  away?: Change["away"];
  reason?: string;
  takesBack?: true;
  /** Only the grant changed. Nothing had to be sent to Totango. */
  noWrite?: true;
  adopted?: true;
  /** The account was there already, and disabled. */
  wasDisabled?: true;
  /** Values that a reactivated account kept, and that its file does not declare. */
  kept?: Fields;
  overwritten?: Overwritten[];
  /** The run ended before it knew whether this took effect, and a later change took its place. */
  unconfirmed?: true;
  movedFrom?: string;
  movedTo?: string;
  /** The run that first set out to make this change. With `userName`, it identifies the entry. */
  run: string;
}
