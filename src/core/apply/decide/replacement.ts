// What a replace must send, given that Totango deletes whatever it does not. All of this is pure.

import { type Change, changeTo } from "../../model/change.ts";
import { isManagerKey } from "../../model/keys.ts";
import { mayNotExist } from "../../model/state.ts";
import {
  FIELDS,
  type FieldName,
  type Fields,
  isFieldReadable,
  type LiveUser,
  PROFILE_FIELDS,
  setField,
} from "../../model/user.ts";
import type { Attempt, Expectation, UserFacts, WriteRequest } from "../attempt.ts";
import { withReadsOffAdvice } from "../reads-off.ts";

/** The fields that neither the file nor this change sets. */
function undeclaredFields(change: Change, { values, erased }: Expectation): FieldName[] {
  const isSet = (field: FieldName) => field in change.desired || field in values || erased.includes(field);
  // Both manager keys name one person: keeping the one would undo a change to the other.
  const changesManager = changeTo(change, "managerEmail") ?? changeTo(change, "managerExternalId");
  return FIELDS.filter((field) => !isSet(field) && !(changesManager && isManagerKey(field)));
}

function canPreserve(field: FieldName, live: LiveUser | undefined, { visible }: UserFacts): boolean {
  return live !== undefined && (visible.has(field) || live.unreadable?.includes(field) === true);
}

/** The rights that a replace would set blindly, although the account was read. */
function hiddenRightObstacle(change: Change, expected: Expectation, live: LiveUser, facts: UserFacts) {
  const undeclared = undeclaredFields(change, expected);
  const setsAdmin = "isAdmin" in expected.values || change.desired.isAdmin === false;
  if (undeclared.includes("isActive") && live.fields.isActive === undefined)
    return "rewriting the account could undo a lock-out, since Totango does not show if it is active";
  if (!setsAdmin && !isFieldReadable("isAdmin", facts.visible, live))
    return "rewriting the account could give or take admin rights, since Totango does not show who is an admin. If they are none, write `isAdmin: false` in the file";
  if (undeclared.includes("teams") && !canPreserve("teams", live, facts))
    return "rewriting the account could erase its teams, since Totango shows none for anyone. Add `teams:` to the file";
  return undefined;
}

export function replacementObstacle(
  change: Change,
  expected: Expectation,
  live: LiveUser | undefined,
  facts: UserFacts,
) {
  const undeclared = undeclaredFields(change, expected);
  if (undeclared.includes("license") && !canPreserve("license", live, facts))
    return "rewriting the account would erase the licence, which Totango does not show and the file does not declare. Add `license:` to the file";
  if (undeclared.includes("teams") && live?.extras.core.groups !== undefined)
    return "rewriting the account could erase the teams, whose names Totango does not show. Add `teams:` to the file";
  if (undeclared.includes("isActive") && live?.flagsDisagree)
    return "the account's `isActive` and `active` disagree, so rewriting the account could enable someone who was disabled by hand. Set `tenant.activeFlag` to the one that controls login";
  if (undeclared.includes("isActive") && !live && mayNotExist(facts.recorded) && change.action === "patch")
    return "rewriting the account could activate it, and no apply has given it access. Make the change in Totango";
  const hidden = live && hiddenRightObstacle(change, expected, live, facts);
  return hidden && withReadsOffAdvice(hidden);
}

export function replacement(change: Change, expected: Expectation, live: LiveUser | undefined, facts: UserFacts) {
  const fields: Fields = { ...change.desired, isActive: true, ...expected.values };
  for (const field of undeclaredFields(change, expected)) {
    const value = live?.fields[field] ?? (field === "isAdmin" ? facts.recorded?.isAdmin : undefined);
    if (value !== undefined) setField(fields, field, value);
  }
  // Admin rights that were taken away by hand stay away.
  const wasDemoted = live && facts.visible.has("isAdmin") && !live.fields.isAdmin;
  if (fields.isAdmin && wasDemoted && !expected.values.isAdmin) fields.isAdmin = false;
  // A tenant can be set to keep what a replace omits, so an emptied list is stated outright.
  for (const field of expected.erased) if (field === "teams" || field === "license") fields[field] = [];
  return { call: "replace", fields, erased: expected.erased, extras: live?.extras } satisfies WriteRequest;
}

/** What a replace may have lost because it could not be read. The text is about the tenant, so the same for all. */
export function preservationNotes({ change, expected, call, before }: Attempt, facts: UserFacts): string[] {
  if (call !== "replace") return [];
  const unread = undeclaredFields(change, expected).filter((field) => !canPreserve(field, before, facts));
  const hidden = PROFILE_FIELDS.filter((field) => !facts.visible.has(field)).join(", ");
  const what = before
    ? `Totango showed no ${hidden}. If it hides a value there that is not in the file, that value could not be kept.`
    : "Values that were set by hand and are not in the file, such as teams, could not be kept, since `tenant.reads` is false.";
  const lockOut = "If the account was disabled by hand, it is active again, since `tenant.reads` is false.";
  return [
    ...(unread.some((field) => field !== "isActive") ? [what] : []),
    ...(unread.includes("isActive") ? [lockOut] : []),
  ];
}
