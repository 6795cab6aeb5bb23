import type { FieldName, FieldValue } from "./user.ts";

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

export interface Drift {
  hasState: boolean;
  findings: Finding[];
  /** Active accounts that are neither in state nor ignored; admins first. */
  unmanaged: { userName: string; isAdmin: boolean }[];
  /** Managed fields that the tenant does not show, and that were therefore not compared. */
  unobservable: FieldName[];
}

/** How to settle a lock-out made by hand, which nothing undoes by itself. */
export const DISABLED_BY_HAND_REMEDY =
  "To keep it that way, write `isActive: false` in their file. To undo it, enable them in Totango.";
