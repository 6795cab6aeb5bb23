// What a replace must send, given that Totango deletes whatever it does not. All of this is pure.
import { type Change, changeTo } from "../model/change.ts";
import { FIELDS, type FieldName, type Fields, type LiveUser, setField } from "../model/user.ts";
import type { Aim, Facts, Write } from "./attempt.ts";

/** The fields that neither the file nor this change speaks for. */
function undeclared(change: Change, { values, erased }: Aim): FieldName[] {
  const isDecided = (field: FieldName) => field in change.desired || field in values || erased.includes(field);
  // Both manager keys name one person: keeping the one would undo a change to the other.
  const movesManager = changeTo(change, "managerEmail") ?? changeTo(change, "managerExternalId");
  return FIELDS.filter((field) => !isDecided(field) && !(movesManager && field.startsWith("manager")));
}

export function replacementObstacle(change: Change, aim: Aim, live: LiveUser | undefined, facts: Facts) {
  const open = undeclared(change, aim);
  const seesLicense = live && (facts.visible.has("license") || live.unreadable?.includes("license"));
  if (open.includes("license") && !seesLicense)
    return "a replace would erase the licence, which Totango does not show and the file does not declare. Add `license:` to the file";
  if (open.includes("teams") && live?.extras.core.groups !== undefined)
    return "a replace could erase the teams, whose names Totango does not show. Add `teams:` to the file";
  if (open.includes("isActive") && live?.flagsDisagree)
    return "its `isActive` and `active` disagree, so a replace could undo a lock-out. Name the one that counts in `tenant.activeFlag`";
  return undefined;
}

export function replacement(change: Change, aim: Aim, live: LiveUser | undefined, facts: Facts): Write {
  const fields: Fields = { ...change.desired, isActive: true, ...aim.values };
  for (const field of undeclared(change, aim)) {
    const value = live?.fields[field] ?? (field === "isAdmin" ? facts.recorded?.isAdmin : undefined);
    if (value !== undefined) setField(fields, field, value);
  }
  // Admin rights that were taken away by hand come back only by a plan that shows it.
  const wasDemoted = live && facts.visible.has("isAdmin") && !live.fields.isAdmin;
  if (fields.isAdmin && wasDemoted && !aim.values.isAdmin) fields.isAdmin = false;
  // A tenant can be set to keep what a replace omits, so an emptied list is stated outright.
  for (const field of aim.erased) if (field === "teams" || field === "license") fields[field] = [];
  return { call: "replace", fields, erased: aim.erased, extras: live?.extras };
}

/** What the replace may have lost for want of seeing it. */
export function preservationNotes(change: Change, aim: Aim, live: LiveUser | undefined, visible: Facts["visible"]) {
  const isSeen = (field: FieldName) => live && (visible.has(field) || live.unreadable?.includes(field));
  const unseen = undeclared(change, aim).filter((field) => !isSeen(field));
  if (unseen.length === 0) return [];
  // Every account has these, so a reply without one of them is hiding things.
  const hides = (["isActive", "isAdmin", "license", "teams"] as const).some((field) => unseen.includes(field));
  if (live && !hides)
    return [`Totango showed no ${unseen.join(", ")}. If it hides a value there, that could not be preserved.`];
  const why = live ? "Totango does not show them" : "this tenant offers no reads";
  const lockOut = unseen.includes("isActive") ? " If they were disabled by hand, they are active again." : "";
  return [`Could not preserve values set by hand in ${unseen.join(", ")}: ${why}.${lockOut}`];
}
