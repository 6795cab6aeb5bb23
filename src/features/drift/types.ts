import type { Change } from "../../core/model/change.ts";
import type { Policy } from "../../core/model/config.ts";
import type { DriftFinding } from "../../core/model/drift.ts";
import type { FieldName } from "../../core/model/user.ts";

/** A leaver whom no apply has deactivated. */
export interface Overdue {
  userName: string;
  cause: NonNullable<Change["cause"]>;
  endsOn?: string;
}

export interface Drift {
  hasState: boolean;
  findings: DriftFinding[];
  /** Active accounts that are not ignored, and are either not in state or imported with no file; admins first. */
  unmanaged: { userName: string; isAdmin: boolean }[];
  /** Fields that matter here but that the tenant does not show, and that were therefore not compared. */
  unobservable: FieldName[];
  policy: Policy["unmanaged"];
  /** Those of `unmanaged` that the policy does not allow. */
  forbidden: string[];
  /** Imported people who have no file, active or not. */
  unclaimed: string[];
  overdue: Overdue[];
}

/** How many things someone has to put right. */
export function countDrift({ findings, forbidden, overdue }: Drift): number {
  return findings.length + forbidden.length + overdue.length;
}
