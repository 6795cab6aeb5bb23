// How an account that was read back compares with what was written, and with what it was before. All of this is pure.
import { triedValues } from "../model/state.ts";
import {
  asList,
  FIELDS,
  type FieldName,
  fullName,
  type LiveUser,
  PROFILE_FIELDS,
  sameInTenant,
} from "../model/user.ts";
import type { Attempt, Facts } from "./attempt.ts";

export interface Comparison {
  /** The account shows something other than what was written. */
  wrong: FieldName[];
  /** It shows nothing either way. */
  unseen: FieldName[];
  right: FieldName[];
}

const isManager = (field: FieldName) => field.startsWith("manager");

export function listHas(field: FieldName, items: readonly unknown[], item: string): boolean {
  return items.some((each) => typeof each === "string" && sameInTenant(field, each, item));
}

/** The items of a list that were there before the write, or that an earlier try may have left, and are there still. */
export function leftOver(
  field: FieldName,
  { change, aim, before }: Attempt,
  live: LiveUser,
  { recorded }: Facts,
): string[] {
  const old = change.fields.find((each) => each.field === field)?.old;
  const earlier = [
    old ?? [],
    triedValues(recorded, field),
    (change.action === "create" && before?.fields[field]) || [],
  ].flat();
  const isWritten = (item: string) => listHas(field, asList(aim.values[field]), item);
  return [live.fields[field] ?? []].flat().flatMap((item) => {
    return typeof item === "string" && listHas(field, earlier, item) && !isWritten(item) ? item : [];
  });
}

function shows(field: FieldName, attempt: Attempt, live: LiveUser, facts: Facts): boolean | undefined {
  const [written, shown] = [attempt.aim.values[field], live.fields[field]];
  const isHidden = !facts.visible.has(field) || field === "isActive" || live.unreadable?.includes(field);
  if (shown === undefined && isHidden) return undefined;
  if (field === "isActive") return shown === written && !live.flagsDisagree;
  if (field === "isAdmin") return (shown ?? false) === written;
  if (sameInTenant(field, shown, written)) return true;

  const remains = leftOver(field, attempt, live, facts);
  if (field === "teams") {
    // A team that Totango added by itself is no failure. One that we removed is, unless Totango may have put it back.
    const hasAll = asList(written).every((team) => listHas(field, asList(shown), team));
    return hasAll && (remains.length === 0 || facts.config.tenant.addsTeams);
  }
  if (written !== undefined) return false;
  // Where a value was erased, the server may fill in a default; only an earlier value is a failure.
  return remains.length < [shown].flat().length || (field === "displayName" && shown === fullName(live.fields));
}

/** Every field that the write named. */
export function compare(attempt: Attempt, live: LiveUser, facts: Facts): Comparison {
  const { change, aim } = attempt;
  const comparison: Comparison = { wrong: [], unseen: [], right: [] };
  // With one key for the manager still declared, the server may work out the other.
  const hasManager = change.desired.managerEmail ?? change.desired.managerExternalId;
  for (const field of FIELDS) {
    const isErased = aim.erased.includes(field) && !(hasManager && isManager(field));
    if (aim.values[field] === undefined && !isErased) continue;
    const verdict = shows(field, attempt, live, facts);
    comparison[verdict === undefined ? "unseen" : verdict ? "right" : "wrong"].push(field);
  }
  return comparison;
}

/** The fields that the write did not name, less those that a server may work out from the ones it did. */
function bystanders({ aim }: Attempt, { config }: Facts): FieldName[] {
  const isWritten = (field: FieldName) => field in aim.values || aim.erased.includes(field);
  const movesManager = FIELDS.some((field) => isManager(field) && isWritten(field));
  return PROFILE_FIELDS.filter((field) => {
    if (isWritten(field)) return false;
    if (field === "displayName") return !isWritten("givenName") && !isWritten("familyName");
    return !(movesManager && (isManager(field) || (field === "teams" && config.tenant.addsTeams)));
  });
}

/** The declared fields that the write did not name, and that are not as the file says. */
export function drifted(attempt: Attempt, live: LiveUser, facts: Facts): FieldName[] {
  const { desired } = attempt.change;
  return bystanders(attempt, facts).filter((field) => {
    if (desired[field] === undefined || !facts.visible.has(field) || live.unreadable?.includes(field)) return false;
    return isAltered(field, desired, live);
  });
}

function isAltered(field: FieldName, earlier: LiveUser["fields"], { fields }: LiveUser): boolean {
  if (field === "isAdmin") return (earlier.isAdmin ?? false) !== (fields.isAdmin ?? false);
  if (field === "teams") return asList(earlier.teams).some((team) => !listHas(field, asList(fields.teams), team));
  return earlier[field] !== undefined && !sameInTenant(field, earlier[field], fields[field]);
}

/**
 * What the write did to fields that it did not name. With no look before it, a difference may be an old edit by hand,
 * so then only the loss of the licence, which no account is without, counts as a sign.
 */
export function harmed(attempt: Attempt, live: LiveUser, facts: Facts): FieldName[] {
  const { before, call } = attempt;
  if (call !== "patch" && call !== "replace") return [];
  if (before) {
    const isReadable = (field: FieldName) => !live.unreadable?.includes(field);
    const gone = (before.unreadable ?? []).filter((field) => isReadable(field) && live.fields[field] === undefined);
    return bystanders(attempt, facts).filter(
      (field) => gone.includes(field) || (isReadable(field) && isAltered(field, before.fields, live)),
    );
  }
  const lost = drifted(attempt, live, facts).filter((field) => live.fields[field] === undefined && field !== "isAdmin");
  return lost.includes("license") && live.fields.isActive !== false ? lost : [];
}
