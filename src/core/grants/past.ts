// The merges from before the state had grants. They are read once, for what they ask that is not in force yet.
// They take nothing away by themselves: the files as they are now do that, within the removal limits.
import {
  type Authorizations,
  type Days,
  type Grant,
  type Hold,
  hasLeft,
  NO_AUTHORIZATIONS,
  NO_GRANT,
  type Right,
  type RightName,
  withGrants,
} from "../model/grant.ts";
import { isIgnored } from "../model/ignore.ts";
import { isImportedOnly } from "../model/state.ts";
import { beyond, includesDay, intersect, subtract, union } from "./days.ts";
import type { Merge } from "./declarations.ts";
import { assumeApproved } from "./grow.ts";
import { type Judged, judgeMerge } from "./judge.ts";
import type { LimitFacts } from "./limits.ts";
import { grantInForce } from "./rights.ts";

const NO_LIMITS = { protected: [], maxDeactivations: Infinity, maxDeactivationPercent: Infinity };

/** What the merges come to by themselves. Up to `applied`, an earlier release has checked changes of the settings. */
function replay(merges: Merge[], applied: number, { config, today }: LimitFacts): Authorizations {
  const facts = { config: { ...config, safety: { ...config.safety, ...NO_LIMITS } }, today, records: new Map() };
  let judged: Judged = { authorizations: NO_AUTHORIZATIONS, endings: [], approved: [] };
  for (const [index, merge] of merges.entries()) {
    const { authorizations } = judgeMerge(judged, merge, facts);
    const { requireApproval, switchOff } =
      index < applied && authorizations.switchOff ? assumeApproved(authorizations, today) : authorizations;
    judged = { ...judged, authorizations: { ...authorizations, requireApproval, switchOff } };
  }
  return judged.authorizations;
}

const daysOf = (holds: Hold[], right: RightName) =>
  holds.reduce<Days>((days, hold) => (hold.right === right ? union(days, hold.days ?? []) : days), []);

/** `unchecked` are later days that no apply has seen, such as those after a last day that was put off. */
function carryRight(inForce: Right | undefined, past: Right | undefined, held: Days, unchecked: Days, today: string) {
  if (!inForce && !past) return undefined;
  const own = subtract(inForce?.days ?? [], unchecked);
  // The same days, but with the merges that set their dates.
  const credited = intersect(union(union(past?.days ?? [], held), own), own);
  const days = union(credited, past?.days ?? []);
  return { days, ended: includesDay(days, today) ? undefined : (inForce?.ended ?? past?.ended) };
}

function carryGrant(inForce: Grant, past: Grant, isRecent: (hold: Hold) => boolean, today: string): Grant {
  const holds = past.holds ?? [];
  const isLater = ({ days }: Hold) => days?.every(({ from = today }) => from > today);
  const unchecked = holds.filter((hold) => isRecent(hold) && !hold.isRelease && isLater(hold));
  const carry = (right: RightName) =>
    carryRight(inForce[right], past[right], daysOf(holds, right), daysOf(unchecked, right), today);
  const rights = { access: carry("access") as Right, admin: carry("admin") };
  const isStillHeld = ({ right, days }: Hold) =>
    days ? beyond(days, rights[right as RightName]?.days ?? [], today).length > 0 : !inForce.isIgnored;
  const stillHeld = holds.filter(isStillHeld);
  const delayedBy = rights.access.ended ? undefined : (past.access.ended?.by ?? past.admin?.ended?.by);
  return { ...past, ...inForce, ...rights, holds: stillHeld.length > 0 ? stillHeld : undefined, delayedBy };
}

/** `merges` come oldest first. The first `applied` of them were applied in full by an earlier release. */
export function withPast(authorizations: Authorizations, merges: Merge[], applied: number, facts: LimitFacts) {
  const { records, today, config } = facts;
  const past = replay(merges, applied, facts);
  const recent = new Set(merges.slice(applied).map(({ commit }) => commit));
  const isRecent = ({ commit }: Hold) => applied > 0 && recent.has(commit);
  const updates = new Map<string, Grant>();
  for (const [userName, grant] of past.grants) {
    const recorded = records.get(userName);
    const known = authorizations.grants.get(userName);
    const isManaged = recorded !== undefined && !isImportedOnly(recorded);
    if (known?.isCutOff) continue;
    if (grant.isIgnored ? !known : !isManaged && isIgnored(config, userName)) continue;
    const isSettledLeaver =
      !recorded && grant.wasFileDeleted && hasLeft(grant) && !recent.has(grant.access.ended?.by ?? "");
    if (isSettledLeaver) continue;
    const carried = carryGrant(known ?? (recorded ? grantInForce(recorded) : NO_GRANT), grant, isRecent, today);
    // With no record they may have an account, so the removal limits have yet to see their leaving.
    const unseen = recorded ? {} : { access: { days: carried.access.days }, delayedBy: grant.access.ended?.by };
    updates.set(userName, { ...carried, ...unseen, isIgnored: known?.isIgnored ?? grant.isIgnored });
  }
  const { requireApproval, switchOff } = past;
  return { ...withGrants(authorizations, updates), hasUnjudgedPast: undefined, requireApproval, switchOff };
}
