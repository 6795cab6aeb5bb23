import type { Change } from "./change.ts";
import type { Policy } from "./config.ts";
import type { FieldName, FieldValue, LiveUser } from "./user.ts";

export interface FieldDrift {
  field: FieldName;
  recorded?: FieldValue;
  live?: FieldValue;
}

/** One way in which a managed account differs from state. */
export interface Finding {
  userName: string;
  kind: "active-again" | "made-admin" | "disabled" | "missing" | "changed";
  /** For `changed`, the fields that differ. */
  fields: FieldDrift[];
}

/** A leaver whom no apply has deactivated. */
export interface Overdue {
  userName: string;
  cause: NonNullable<Change["cause"]>;
  endsOn?: string;
}

export interface Drift {
  hasState: boolean;
  findings: Finding[];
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

/** An account counts as open unless the tenant plainly says otherwise. */
export function mayLogIn(live: LiveUser | undefined): boolean {
  return live !== undefined && (live.fields.isActive !== false || live.flagsDisagree === true);
}

/** How many things someone has to put right. */
export function countDrift({ findings, forbidden, overdue }: Drift): number {
  return findings.length + forbidden.length + overdue.length;
}

/** How to settle a lock-out made by hand, which nothing undoes by itself. */
export const DISABLED_BY_HAND_REMEDY =
  "To keep it that way, write `isActive: false` in their file. To undo it, enable them in Totango.";
