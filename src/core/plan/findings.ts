// How the managed accounts differ from their records.

import { byUserName } from "../../lib/text.ts";
import { changeTo } from "../model/change.ts";
import type { Config } from "../model/config.ts";
import type { DriftFinding, FieldDrift } from "../model/drift.ts";
import { isIgnored } from "../model/ignore.ts";
import {
  fieldsOf,
  isSurelyActive,
  isUnsure,
  mayBeActive,
  pendingOf,
  type RecordedUser,
  type Refreshed,
  type State,
} from "../model/state.ts";
import {
  asList,
  isFieldReadable,
  type Listing,
  type LiveUser,
  PROFILE_FIELDS,
  sameInTenant,
  setField,
} from "../model/user.ts";

function changedFields(recorded: RecordedUser, live: LiveUser, listing: Listing, config: Config): FieldDrift[] {
  return PROFILE_FIELDS.flatMap((field) => {
    const value = recorded[field];
    const isReadable = isFieldReadable(field, listing.visible, live);
    if (value === undefined || isUnsure(recorded, field) || !isReadable) return [];
    let shown = live.fields[field];
    if (field === "teams" && config.tenant.addsTeams) {
      const kept = asList(shown).filter((team) => asList(value).some((ours) => sameInTenant(field, ours, team)));
      shown = kept.length > 0 ? kept : undefined;
    }
    // Becoming an admin is a finding of its own.
    const differs = field === "isAdmin" ? value === true && !shown : !sameInTenant(field, value, shown);
    return differs ? { field, recorded: value, live: field === "isAdmin" ? false : shown } : [];
  });
}

function findingsFor(userName: string, recorded: RecordedUser, listing: Listing, config: Config): DriftFinding[] {
  const live = listing.users.get(userName);
  const finding = (kind: DriftFinding["kind"], fields: FieldDrift[] = []) => [{ userName, kind, fields }];
  // What an unfinished run of ours may have given is no drift.
  const isGiven = (field: "isActive" | "isAdmin") =>
    recorded[field] || changeTo(pendingOf(recorded) ?? { fields: [] }, field)?.new;
  if ((live?.fields.isActive || live?.flagsDisagree) && !isGiven("isActive")) return finding("active-again");
  if (!mayBeActive(recorded)) return [];
  if (!live) return isSurelyActive(recorded) ? finding("missing") : [];

  const fields = changedFields(recorded, live, listing, config);
  return [
    ...(live.fields.isAdmin && !isGiven("isAdmin") ? finding("made-admin") : []),
    ...(live.fields.isActive === false && isSurelyActive(recorded) ? finding("disabled") : []),
    ...(fields.length > 0 ? finding("changed", fields) : []),
  ];
}

const BY_URGENCY: DriftFinding["kind"][] = ["active-again", "made-admin", "disabled", "missing", "changed"];

/** The most urgent first. */
export function compareWithLive(state: State, listing: Listing, config: Config): DriftFinding[] {
  return [...state.users]
    .flatMap(([userName, recorded]) =>
      isIgnored(config, userName) ? [] : findingsFor(userName, recorded, listing, config),
    )
    .sort((a, b) => BY_URGENCY.indexOf(a.kind) - BY_URGENCY.indexOf(b.kind) || byUserName(a, b));
}

/** What else differs in an account that is active again. It matters only if the account is to stay. */
export function findingsOnceActive(userName: string, state: State, listing: Listing, config: Config): DriftFinding[] {
  const recorded = state.users.get(userName);
  return recorded ? findingsFor(userName, { ...recorded, isActive: true }, listing, config) : [];
}

/** The state entries as they would be with the live values, so that planning against them puts the drift right. */
export function refreshedEntries(state: State, findings: DriftFinding[]): Record<string, Refreshed> {
  const entries: Record<string, Refreshed> = {};
  for (const { userName, kind, fields } of findings) {
    const recorded = state.users.get(userName) as RecordedUser;
    const entry: Refreshed = entries[userName] ?? { ...fieldsOf(recorded), isActive: recorded.isActive };
    entries[userName] = entry;
    if (kind === "active-again") entry.isActive = true;
    if (kind === "made-admin") entry.isAdmin = true;
    for (const { field, live } of fields) setField(entry, field, live);
  }
  return entries;
}
