import type { FieldName, FieldValue, LiveUser } from "./user.ts";

export interface FieldDrift {
  field: FieldName;
  recorded?: FieldValue;
  live?: FieldValue;
}

/** One way in which a managed account differs from state. */
export interface DriftFinding {
  userName: string;
  kind: "active-again" | "made-admin" | "disabled" | "missing" | "changed";
  /** For `changed`, the fields that differ. */
  fields: FieldDrift[];
}

/** An account counts as active unless the tenant plainly says otherwise. */
export function mayLogIn(live: LiveUser | undefined): boolean {
  return live !== undefined && (live.fields.isActive !== false || live.flagsDisagree === true);
}

/** An account that was disabled by hand stays so until a person decides. */
export const DISABLED_BY_HAND_REMEDY =
  "To keep it that way, write `isActive: false` in their file. To undo it, enable them in Totango.";
