// A grant grows only through a merge. With `requireApproval`, what a merge asks for is held until GitHub has answered.
import {
  type Authorizations,
  type Days,
  type Grant,
  type Hold,
  isIgnoreHeld,
  isOpen,
  type MergeRef,
  RIGHTS,
  type RightName,
  updateGrants,
  withGrants,
} from "../model/grant.ts";
import { isImportedOnly } from "../model/state.ts";
import { dayBefore, FIELDS, sameValue } from "../model/user.ts";
import { currentAddress, leaverNamedBy, wasManaged } from "./addresses.ts";
import { beyond, givenBy, intersect, notOver, spanOn } from "./days.ts";
import { type Declarations, type DeclaredUser, ignores, type Merge } from "./declarations.ts";
import type { LimitFacts } from "./limits.ts";
import { grantInForce, grantOn, hasToday, isStarted, wantedBy, wantedIn, widen } from "./rights.ts";

/** Why something is held that no merge asked for, as after a force push. */
export const UNREVIEWED = "no pull request asked for it";

const refOf = ({ commit, parent }: MergeRef): MergeRef => ({ commit, parent });

function withHolds(grant: Grant, more: Hold[]): Grant {
  return more.length > 0 ? { ...grant, holds: [...(grant.holds ?? []), ...more] } : grant;
}

/** The days that a file asks for, and its grant lacks. */
export function excessOf(user: DeclaredUser, grant: Grant, { records, today }: LimitFacts): Record<RightName, Days> {
  const wanted = wantedBy(user, today, isStarted(grant, records.get(user.userName), today));
  return {
    access: beyond(wanted.access, grant.access.days, today),
    admin: beyond(wanted.admin, grant.admin?.days ?? [], today),
  };
}

function give(user: DeclaredUser, grant: Grant, by: string | undefined, facts: LimitFacts): Grant {
  const excess = excessOf(user, grant, facts);
  const missing = RIGHTS.filter((right) => excess[right].length > 0);
  return missing.reduce((next, right) => widen(next, right, givenBy(excess[right], by), facts.today), grant);
}

/** A merge asks for the days that it adds. If it changes someone's file, it asks again for all that is held for them. */
function holdsOf(user: DeclaredUser, grant: Grant, merge: Merge, facts: LimitFacts): Hold[] {
  const { today, records } = facts;
  const { userName, previously } = user;
  const excess = excessOf(user, grant, facts);
  const before = wantedIn(merge.before, userName, today, isStarted(grant, records.get(userName), today));
  return RIGHTS.flatMap((right) => {
    const holdOf = (days: Days, isRelease?: true): Hold[] =>
      days.length > 0 ? [{ right, ...refOf(merge), days: givenBy(days, merge.commit), previously, isRelease }] : [];
    const older = merge.touched.has(userName) ? notOver(intersect(excess[right], before[right]), today) : [];
    return [...holdOf(beyond(excess[right], before[right], today)), ...holdOf(older, true)];
  });
}

function changesValues({ userName, fields }: DeclaredUser, { before }: Merge): boolean {
  const old = before.users.get(userName)?.fields;
  return !old || FIELDS.some((field) => field !== "isAdmin" && !sameValue(old[field], fields[field]));
}

export function grow(authorizations: Authorizations, merge: Merge, facts: LimitFacts): Authorizations {
  const { grants, requireApproval } = authorizations;
  const files = merge.after;
  function grown(user: DeclaredUser, grant: Grant): Grant {
    const namesLeaver = (user.previously && leaverNamedBy(user, grants) && true) || undefined;
    if (!requireApproval && !namesLeaver) return give(user, grant, merge.commit, facts);
    const holds = holdsOf(user, grant, merge, facts);
    return withHolds(grant, namesLeaver ? holds.map((hold) => ({ ...hold, namesLeaver })) : holds);
  }
  const updates = new Map<string, Grant>();
  for (const user of files.users.values()) {
    const grant = grants.get(user.userName);
    if (!grant || grant.isCutOff || ignores(files, user.userName)) continue;
    const next = grown(user, changesValues(user, merge) ? { ...grant, editedBy: merge.commit } : grant);
    if (next !== grant) updates.set(user.userName, next);
  }
  return withGrants(authorizations, updates);
}

/** To switch it on needs no approval. To switch it off is held like any other right. */
export function followRequireApproval(authorizations: Authorizations, files: Declarations, merge?: Merge) {
  if (files.config.safety.requireApproval) return { ...authorizations, requireApproval: true, switchOff: undefined };
  if (!authorizations.requireApproval || !merge?.before.config.safety.requireApproval) return authorizations;
  const switchOff: Hold = { right: "requireApproval", ...refOf(merge) };
  return { ...authorizations, switchOff };
}

function withoutIgnore(grant: Grant): Grant {
  if (!grant.isIgnored && !isIgnoreHeld(grant)) return grant;
  const holds = grant.holds?.filter(({ right }) => right !== "ignore");
  return { ...grant, isIgnored: undefined, holds: holds?.length ? holds : undefined };
}

/** The change that may have put people in `ignore`. Without `before`, nobody reviewed it. */
type IgnoreChange = Partial<MergeRef> & Partial<Pick<Merge, "before">>;

/** To ignore someone who is managed exempts them from every removal, so that is held like any other right. */
export function followIgnore(
  authorizations: Authorizations,
  files: Declarations,
  { records, today }: LimitFacts,
  { commit = "", parent, before }: IgnoreChange = {},
): Authorizations {
  function follow(grant: Grant, userName: string): Grant {
    if (!ignores(files, userName)) return grant.isIgnored ? grantOn(withoutIgnore(grant), today) : withoutIgnore(grant);
    if (grant.isIgnored) return grant;
    const isFree = !authorizations.requireApproval || !wasManaged(grant, records.get(userName));
    if (isFree) return { ...withoutIgnore(grant), isIgnored: true };
    if (before && !ignores(before, userName)) return withHolds(grant, [{ right: "ignore", commit, parent }]);
    return isIgnoreHeld(grant) ? grant : withHolds(grant, [{ right: "ignore", commit, refusal: UNREVIEWED }]);
  }
  const ungranted =
    files.config.ignore.length === 0
      ? []
      : [...records].filter(
          ([userName, recorded]) =>
            !authorizations.grants.has(userName) && !isImportedOnly(recorded) && ignores(files, userName),
        );
  const inForce = new Map(ungranted.map(([userName, recorded]) => [userName, grantInForce(recorded)]));
  return updateGrants(withGrants(authorizations, inForce), follow);
}

/** The grant with what one of its holds asks for. `by` is given where that is not the doing of the hold's own merge. */
export function release(grant: Grant, { right, days }: Hold, today: string, by?: string): Grant {
  if (!days) return { ...withoutIgnore(grant), isIgnored: true };
  return widen(grant, right as RightName, givenBy(days, by), today);
}

/** For a plan that is only shown: as if GitHub had approved all that it has not been asked about. */
export function assumeApproved(authorizations: Authorizations, today: string): Authorizations {
  const released = updateGrants(authorizations, (grant) =>
    (grant.holds ?? []).filter(isOpen).reduce((next, hold) => release(next, hold, today), grant),
  );
  return isOpen(released.switchOff) ? { ...released, requireApproval: false, switchOff: undefined } : released;
}

/**
 * An old account is the one in use until the new one starts. A right that it has today, and that the new address has
 * from its first day, is not interrupted in between, unless their file says so.
 */
export function followMoves(authorizations: Authorizations, files: Declarations, today: string): Authorizations {
  const { grants } = authorizations;
  return updateGrants(authorizations, (grant, address) => {
    const start = grant.move?.on;
    const current = start && start > today && !grant.isIgnored ? currentAddress(address, grants) : undefined;
    if (!start || !current) return grant;
    const wanted = wantedIn(files, current, today, true);
    return RIGHTS.reduce((next, right) => {
      const span = spanOn(grants.get(current)?.[right]?.days ?? [], start);
      const gap = beyond(intersect(wanted[right], [{ until: dayBefore(start) }]), next[right]?.days ?? [], today);
      const isBridged = span && hasToday(next[right], today) && gap.length > 0;
      return isBridged
        ? widen(next, right, givenBy(intersect(wanted[right], [{ until: span.until }]), span.givenBy), today)
        : next;
    }, grant);
  });
}

/** All that the files ask for, with no approval. Without `by`, what was held is put down to the merge that asked for it. */
export function giveAll(authorizations: Authorizations, files: Declarations, facts: LimitFacts, by?: string) {
  const updates = new Map<string, Grant>();
  for (const user of files.users.values()) {
    const grant = authorizations.grants.get(user.userName);
    if (!grant || grant.isCutOff || ignores(files, user.userName)) continue;
    if (user.previously && leaverNamedBy(user, authorizations.grants)) continue;
    const next = give(user, grant, by ?? grant.holds?.at(-1)?.commit, facts);
    if (next !== grant) updates.set(user.userName, next);
  }
  return withGrants(authorizations, updates);
}
