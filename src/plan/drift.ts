import { changeTo } from "../model/change.ts";
import type { Config } from "../model/config.ts";
import type { Drift, FieldDrift, Finding } from "../model/drift.ts";
import { isSurelyActive, isUnsure, mayBeActive, type RecordedUser, type State } from "../model/state.ts";
import { byUserName } from "../model/text.ts";
import {
  asList,
  type FieldName,
  type Listing,
  type LiveUser,
  PROFILE_FIELDS,
  sameValue,
  setField,
} from "../model/user.ts";

function changedFields(recorded: RecordedUser, live: LiveUser, listing: Listing, config: Config): FieldDrift[] {
  return PROFILE_FIELDS.flatMap((field) => {
    const value = recorded[field];
    if (value === undefined || isUnsure(recorded, field) || !listing.visible.has(field)) return [];
    let shown = live.fields[field];
    if (field === "teams" && config.tenant.addsTeams) {
      const kept = asList(shown).filter((team) => asList(value).includes(team));
      shown = kept.length > 0 ? kept : undefined;
    }
    // Becoming an admin is a finding of its own.
    const differs = field === "isAdmin" ? value === true && !shown : !sameValue(value, shown);
    return differs ? { field, recorded: value, live: field === "isAdmin" ? false : shown } : [];
  });
}

function findingsFor(userName: string, recorded: RecordedUser, listing: Listing, config: Config): Finding[] {
  const live = listing.users.get(userName);
  const finding = (kind: Finding["kind"], fields: FieldDrift[] = []) => [{ userName, kind, fields }];
  // What an unfinished run of ours may have given is no drift.
  const isGiven = (field: "isActive" | "isAdmin") =>
    recorded[field] || changeTo(recorded.pending ?? { fields: [] }, field)?.new;
  if (live?.fields.isActive && !isGiven("isActive")) return finding("active-again");
  if (!mayBeActive(recorded)) return [];
  if (!live) return isSurelyActive(recorded) ? finding("missing") : [];

  const fields = changedFields(recorded, live, listing, config);
  return [
    ...(live.fields.isAdmin && !isGiven("isAdmin") ? finding("made-admin") : []),
    ...(live.fields.isActive === false && isSurelyActive(recorded) ? finding("disabled") : []),
    ...(fields.length > 0 ? finding("changed", fields) : []),
  ];
}

const BY_URGENCY: Finding["kind"][] = ["active-again", "made-admin", "disabled", "missing", "changed"];

export function findDrift(state: State, listing: Listing, config: Config): Drift {
  const ignored = new Set(config.ignore);
  const managed = [...state.users].filter(([userName]) => !ignored.has(userName));
  const isManaged = (field: FieldName) => managed.some(([, recorded]) => recorded[field] !== undefined);
  return {
    hasState: state.serial > 0,
    findings: managed
      .flatMap(([userName, recorded]) => findingsFor(userName, recorded, listing, config))
      .sort((a, b) => BY_URGENCY.indexOf(a.kind) - BY_URGENCY.indexOf(b.kind) || byUserName(a, b)),
    unmanaged: [...listing.users.values()]
      .filter(
        ({ userName, fields }) => fields.isActive !== false && !state.users.has(userName) && !ignored.has(userName),
      )
      .map(({ userName, fields }) => ({ userName, isAdmin: fields.isAdmin === true }))
      .sort((a, b) => Number(b.isAdmin) - Number(a.isAdmin) || byUserName(a, b)),
    unobservable: [...PROFILE_FIELDS, "isActive" as const].filter(
      (field) => !listing.visible.has(field) && isManaged(field),
    ),
  };
}

/**
 * The state entries as they would be with the live values, so that planning against them puts the drift right.
 * Someone disabled by hand stays recorded as active: no plan then sends `isActive`, and the lock-out holds.
 */
export function refreshedEntries(state: State, findings: Finding[]): Record<string, RecordedUser> {
  const entries: Record<string, RecordedUser> = {};
  for (const { userName, kind, fields } of findings) {
    if (kind === "disabled") continue;
    const entry = entries[userName] ?? { ...(state.users.get(userName) as RecordedUser) };
    entries[userName] = entry;
    if (kind === "missing") entry.mayNotExist = true;
    else delete entry.mayNotExist;
    if (kind === "active-again") entry.isActive = true;
    if (kind === "made-admin") entry.isAdmin = true;
    for (const { field, live } of fields) setField(entry, field, live);
  }
  return entries;
}
