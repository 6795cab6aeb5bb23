import type { HistoryEntry } from "./history.ts";

export interface ReviewRow {
  userName: string;
  name: string | null;
  /** `unconfirmed`: a change to this person's access was started and may or may not have landed. */
  status: "active" | "inactive" | "unconfirmed";
  license: string[];
  /** Null where state does not know, as for an adopted account whose file does not say. */
  isAdmin: boolean | null;
  teams: string[];
  manager: string | null;
  endsOn: string | null;
  lastChange: Pick<HistoryEntry, "time" | "action"> | null;
}

/** The access review that `report` prints. */
export interface Review {
  tenant: string | null;
  serial: number;
  users: ReviewRow[];
  /** Active holders of each licence. */
  seats: Record<string, number>;
}
