import type { HistoryEntry } from "../../../core/model/history.ts";
import type { Capacity } from "../../../core/model/plan.ts";
import type { FieldName, FieldValue, Leave } from "../../../core/model/user.ts";

/** One way in which an account is not as the files say. */
export type AccountDifference =
  | { kind: "leaver-active"; wasDeactivated: boolean; endsOn?: string }
  | { kind: "undeclared-admin"; adminUntil?: string }
  | { kind: "early" | "not-started"; startsOn: string }
  | { kind: "disabled" | "missing" | "away-active" }
  | { kind: "changed"; field: FieldName; declared?: FieldValue; actual?: FieldValue };

export interface ReportRow {
  userName: string;
  name: string | null;
  /**
   * `unconfirmed`: a change to this person's access may or may not have landed, or the tenant does not plainly say.
   * `missing`: they should have access, and the tenant lists no account.
   */
  status: "active" | "inactive" | "unconfirmed" | "missing";
  license: string[];
  /** Null where that is not known, as for an adopted account whose file does not say. */
  isAdmin: boolean | null;
  teams: string[];
  /** An address, or else an external id. */
  manager: string | null;
  endsOn: string | null;
  lastChange: Pick<HistoryEntry, "time" | "action"> | null;
  management: "managed" | "ignored" | "unmanaged";
  isProtected: boolean;
  holdsSeat: boolean;
  title: string | null;
  /** The manager's address, however they are named. */
  reportsTo: string | null;
  adminUntil: string | null;
  /** The change that gave the admin rights that they hold, if history has it. */
  adminGrant: Pick<HistoryEntry, "time" | "pullRequest" | "approvedBy"> | null;
  /** Their leave of absence, unless it is over. */
  away: Leave | null;
  /** The account is off for that leave, and comes back by itself. */
  isOnLeave: boolean;
  formerAddresses: string[];
  differences: AccountDifference[];
}

/** Someone whose start date is still to come. */
export interface Starter extends Pick<ReportRow, "userName" | "name" | "license" | "teams"> {
  isAdmin: boolean;
  startsOn: string;
}

/** Days in the config's time zone. Both count, and either end may be open. */
export interface Period {
  since?: string;
  until?: string;
}

export type EventKind =
  | "joiner"
  | "leaver"
  | "move"
  | "leave"
  | "return"
  | "admin grant"
  | "admin removal"
  | "licence change"
  | "team change"
  | "take-back"
  | "approval skipped";

/** An entry of history, with what an auditor would call it. */
export interface AccessEvent extends HistoryEntry {
  kinds: EventKind[];
  /** For a confirmed leaver, if history knows when their access should have ended. */
  removal?: { from: "merge" | "end date"; hours: number };
}

/** What `report` prints. */
export interface Report {
  tenant: string | null;
  serial: number;
  users: ReportRow[];
  /** Active holders of each licence, managed or not. */
  seats: Record<string, number>;
  /** By the clock, whatever `--today` says. */
  madeAt: string;
  source: "live" | "state";
  config: string;
  timezone: string;
  /** The last commit that was applied in full. */
  commit: string | null;
  /** The later day that `--today` gave, against which the files' dates were read. */
  assumedDay: string | null;
  /** Fields that the tenant does not show, and that come from the state instead. */
  unobservable: FieldName[];
  starters: Starter[];
  /** The seats that `starters` will take. */
  futureSeats: Record<string, number>;
  seatLimits: Record<string, number>;
  /** For each licence that has a cap. */
  capacity: Capacity[];
  period: Period | null;
  /** The entries of the period that have a kind. */
  events: AccessEvent[];
}

export function mayHaveAccess({ status }: Pick<ReportRow, "status">): boolean {
  return status === "active" || status === "unconfirmed";
}
