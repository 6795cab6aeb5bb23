// How an account that was read back compares with what was written, and with what it was before. All of this is pure.

import { changeTo } from "../../model/change.ts";
import { isManagerKey } from "../../model/keys.ts";
import { pendingOf, triedValues } from "../../model/state.ts";
import {
  asList,
  FIELDS,
  type FieldName,
  type Fields,
  fullName,
  type LiveUser,
  PROFILE_FIELDS,
  sameInTenant,
} from "../../model/user.ts";
import type { Attempt, UserFacts } from "../attempt.ts";

export function listHas(field: FieldName, items: readonly unknown[], item: string): boolean {
  return items.some((each) => typeof each === "string" && sameInTenant(field, each, item));
}

/** The items that were there before the write, or that an earlier try may have left, and that should be gone. */
export function staleItems(field: FieldName, attempt: Attempt, live: LiveUser, facts: UserFacts): string[] {
  const { change, expected, before } = attempt;
  const { recorded, hasNewFile } = facts;
  const adopted = change.action === "create" ? before?.fields[field] : undefined;
  // Any team of an account that was switched on unseen may be an earlier owner's.
  const wasUnseen = expected.access === "reactivated" ? !before : pendingOf(recorded)?.wasDisabled;
  const mayRemain = expected.values.teams || attempt.call !== "replace";
  const unseen = field === "teams" && hasNewFile && wasUnseen && mayRemain ? live.fields.teams : undefined;
  const earlier = [changeTo(change, field)?.old, triedValues(recorded, field), adopted, unseen].flat();
  const stored = [live.fields[field]].flat().filter((item) => typeof item === "string");
  return stored.filter(
    (item) => listHas(field, earlier, item) && !listHas(field, asList(expected.values[field]), item),
  );
}

/** Undefined if the account shows nothing either way. */
function isAsWritten(field: FieldName, attempt: Attempt, live: LiveUser, facts: UserFacts): boolean | undefined {
  const written = attempt.expected.values[field];
  const stored = live.fields[field];
  const mayBeHidden = !facts.visible.has(field) || field === "isActive" || live.unreadable?.includes(field);
  if (stored === undefined && mayBeHidden) return undefined;
  if (field === "isActive") return stored === written && !live.flagsDisagree;
  if (field === "isAdmin") return (stored ?? false) === written;
  if (sameInTenant(field, stored, written)) return true;

  const stale = staleItems(field, attempt, live, facts);
  if (field === "teams") {
    // A team that Totango added by itself is no failure. One that we removed is, unless Totango may have put it back.
    const hasAll = asList(written).every((team) => listHas(field, asList(stored), team));
    return hasAll && (stale.length === 0 || facts.config.tenant.addsTeams);
  }
  if (written !== undefined) return false;
  // Where a value was erased, the server may fill in a default; only an earlier value is a failure.
  return stale.length < [stored].flat().length || (field === "displayName" && stored === fullName(live.fields));
}

/** Sorts the fields that the write named by what the account shows for them. */
export function compare(attempt: Attempt, live: LiveUser, facts: UserFacts) {
  const { change, expected } = attempt;
  const comparison: Record<"right" | "wrong" | "hidden", FieldName[]> = { right: [], wrong: [], hidden: [] };
  // With one key for the manager still declared, the server may work out the other.
  const hasManager = change.desired.managerEmail ?? change.desired.managerExternalId;
  for (const field of FIELDS) {
    const isErased = expected.erased.includes(field) && !(hasManager && isManagerKey(field));
    if (expected.values[field] === undefined && !isErased) continue;
    const isRight = isAsWritten(field, attempt, live, facts);
    if (isRight === undefined) comparison.hidden.push(field);
    else comparison[isRight ? "right" : "wrong"].push(field);
  }
  return comparison;
}

/** Whether a patch left a list with both what it sent and what it should have taken out. */
export function wasAppendedTo(field: FieldName, attempt: Attempt, live: LiveUser, facts: UserFacts): boolean {
  const written = asList(attempt.expected.values[field]);
  const stored = asList(live.fields[field]);
  const hasAll = written.length > 0 && written.every((item) => listHas(field, stored, item));
  const earlier = [...staleItems(field, attempt, live, facts), ...asList(attempt.before?.fields[field])];
  const keptEarlier = earlier.some((item) => listHas(field, stored, item) && !listHas(field, written, item));
  return attempt.call === "patch" && hasAll && keptEarlier;
}

/** Whether the account is, in every field that should have changed, as it was. */
export function isUnchanged(attempt: Attempt, live: LiveUser, facts: UserFacts): boolean {
  const { change, expected, before } = attempt;
  const { wrong, right } = compare(attempt, live, facts);
  const earlier = (field: FieldName) =>
    before ? before.fields[field] : (changeTo(change, field) ?? { old: expected.values[field] }).old;
  const isSame = (field: FieldName) =>
    sameInTenant(field, earlier(field) || undefined, live.fields[field] || undefined);
  return expected.access !== "created" && [...wrong, ...right].every(isSame);
}

/** The fields that the write did not name, less those that a server may work out from the ones it did. */
function otherFields({ expected }: Attempt, { config }: UserFacts): FieldName[] {
  const isWritten = (field: FieldName) => field in expected.values || expected.erased.includes(field);
  const changesManager = FIELDS.some((field) => isManagerKey(field) && isWritten(field));
  return PROFILE_FIELDS.filter((field) => {
    if (isWritten(field)) return false;
    if (field === "displayName") return !isWritten("givenName") && !isWritten("familyName");
    return !(changesManager && (isManagerKey(field) || (field === "teams" && config.tenant.addsTeams)));
  });
}

function isAltered(field: FieldName, earlier: Fields, { fields, unreadable }: LiveUser): boolean {
  if (unreadable?.includes(field)) return false;
  if (field === "isAdmin") return (earlier.isAdmin ?? false) !== (fields.isAdmin ?? false);
  if (field === "teams") return asList(earlier.teams).some((team) => !listHas(field, asList(fields.teams), team));
  return earlier[field] !== undefined && !sameInTenant(field, earlier[field], fields[field]);
}

/** The declared fields that the write did not name, and that are not as the file says. */
export function driftedFields(attempt: Attempt, live: LiveUser, facts: UserFacts): FieldName[] {
  const { desired } = attempt.change;
  const isComparable = (field: FieldName) => desired[field] !== undefined && facts.visible.has(field);
  return otherFields(attempt, facts).filter((field) => isComparable(field) && isAltered(field, desired, live));
}

/**
 * What the write did to fields that it did not name. If the account was not read first, a difference may be an old
 * edit by hand, so then only the loss of the licence, which no account is without, counts as a sign.
 */
export function sideEffectsOf(attempt: Attempt, live: LiveUser, facts: UserFacts): FieldName[] {
  const { before, call } = attempt;
  if (call !== "patch" && call !== "replace") return [];
  const isEmpty = (field: FieldName) => live.fields[field] === undefined && !live.unreadable?.includes(field);
  if (before) {
    const isGone = (field: FieldName) => before.unreadable?.includes(field) && isEmpty(field);
    return otherFields(attempt, facts).filter((field) => isGone(field) || isAltered(field, before.fields, live));
  }
  const lost = driftedFields(attempt, live, facts).filter((field) => isEmpty(field) && field !== "isAdmin");
  return lost.includes("license") && live.fields.isActive !== false ? lost : [];
}
