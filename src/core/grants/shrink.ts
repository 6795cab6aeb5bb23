// A grant shrinks at once, to what the files still ask for. Only the removal limits and unreadable files delay that.
import { copyWith } from "../../lib/collections.ts";
import {
  type Authorizations,
  type Grant,
  type GrantEnding,
  hasLeft,
  isIgnoreHeld,
  NO_GRANT,
  withGrants,
} from "../model/grant.ts";
import { isImportedOnly, mayBeActive, mayNotExist } from "../model/state.ts";
import {
  claimOn,
  currentAddress,
  type GrantLookup,
  isMoveCancelled,
  leaverNamedBy,
  wasManaged,
  withOwnFile,
} from "./addresses.ts";
import { type Declarations, hasFile, ignores } from "./declarations.ts";
import { judgeLimits, type LimitFacts, type LimitVerdict } from "./limits.ts";
import { FILE_REMOVED, grantInForce, isStarted, narrow, wantedBy } from "./rights.ts";

/** The files that the grants are held against: those after one merge, or all of them as they are now. */
export interface Step {
  files: Declarations;
  /** Addresses that have no file among `files`, because they have none at all. */
  missing: Iterable<string>;
  /** The merge that is judged. */
  by?: string;
}

export interface Shrunk extends Omit<LimitVerdict, "refused"> {
  authorizations: Authorizations;
  /** The same, as if nothing were blocked. */
  proposed: Authorizations;
  endings: GrantEnding[];
  /** People whose file is missing, and who wait since another file cannot be read. */
  waiting: string[];
}

/** The grants of a step, as they are being worked out. */
interface Draft extends GrantLookup, LimitFacts {
  grants: ReadonlyMap<string, Grant>;
  updates: Map<string, Grant>;
  /** The grant to go on from, also for an address that has none yet. */
  of(userName: string): Grant;
  set(userName: string, grant: Grant): void;
}

function openDraft(grants: ReadonlyMap<string, Grant>, facts: LimitFacts): Draft {
  const updates = new Map<string, Grant>();
  const get = (userName: string) => updates.get(userName) ?? grants.get(userName);
  function of(userName: string): Grant {
    const recorded = facts.records.get(userName);
    return get(userName) ?? (recorded ? grantInForce(recorded) : NO_GRANT);
  }
  const set = (userName: string, grant: Grant) => void (grant !== get(userName) && updates.set(userName, grant));
  return { ...facts, grants, updates, get, of, set };
}

function oldAddresses({ grants, updates, get }: Draft): Set<string> {
  const old = new Set<string>();
  for (const known of [grants, updates]) for (const [address, { move }] of known) if (move) old.add(address);
  return new Set([...old].filter((address) => get(address)?.move));
}

/** Returns the old addresses that are leavers after all. */
function dropMoves({ files }: Step, draft: Draft): string[] {
  const cancelled: string[] = [];
  for (const address of oldAddresses(draft)) {
    const grant = draft.of(address);
    if (files.users.has(address)) draft.set(address, withOwnFile(grant, address, draft.records, draft));
    else if (isMoveCancelled(grant, files, draft.records, draft)) cancelled.push(address);
  }
  for (const address of cancelled) draft.set(address, { ...draft.of(address), move: undefined });
  return cancelled;
}

function addMoves({ files, by }: Step, draft: Draft): void {
  for (const user of files.users.values()) {
    const claim = user.previously && claimOn(user, files, draft.records, draft);
    if (!claim || ignores(files, claim.address)) continue;
    const old = draft.of(claim.address);
    const isHeld = leaverNamedBy(user, draft) && wantedBy(user, draft.today).access.length > 0;
    if (!claim.isMove) draft.set(claim.address, { ...old, formerOwner: user.userName });
    else if (!isHeld) draft.set(claim.address, { ...old, move: { to: user.userName, by: by ?? old.delayedBy } });
  }
}

/** An ignored person's grant stays as it is. Until `ignore` is approved, their file still counts. */
function isFrozen(userName: string, { files }: Step, draft: Draft): boolean {
  return ignores(files, userName) && !isIgnoreHeld(draft.get(userName));
}

function settled(grant: Grant): Grant {
  const isSettled = !grant.delayedBy && !grant.passedLimits;
  return isSettled ? grant : copyWith(grant, { delayedBy: undefined, passedLimits: undefined });
}

function shrinkToFiles(step: Step, draft: Draft): void {
  const { today, records } = draft;
  for (const user of step.files.users.values()) {
    const { userName } = user;
    if (isFrozen(userName, step, draft)) continue;
    const grant = draft.of(userName);
    const hasStarted = isStarted(grant, records.get(userName), today);
    const next = settled(narrow(grant, wantedBy(user, today, hasStarted), today, step.by ?? grant.delayedBy));
    draft.set(userName, hasStarted && next.wasFileDeleted ? { ...next, wasFileDeleted: undefined } : next);
  }
}

/** A person's present file decides for their old accounts too. Its start date is the day of the move. */
function shrinkOldAddresses({ files, by }: Step, draft: Draft): void {
  const { today, records } = draft;
  for (const address of oldAddresses(draft)) {
    const user = files.users.get(currentAddress(address, draft));
    const grant = draft.of(address);
    if (!user || !grant.move || grant.isIgnored) continue;
    const on = mayNotExist(records.get(user.userName)) ? user.startsOn : grant.move.on;
    const move = on === grant.move.on ? grant.move : { to: grant.move.to, on, by: by ?? grant.move.by };
    const wanted = wantedBy(user, today, true);
    const isOurs = wasManaged(grant, records.get(address));
    const next = isOurs ? settled(narrow(grant, wanted, today, by ?? grant.delayedBy)) : grant;
    draft.set(address, move === grant.move ? next : { ...next, move });
  }
}

/** Returns those who must wait. */
function shrinkMissing(missing: string[], step: Step, draft: Draft): string[] {
  const { files, by } = step;
  function isManaged(userName: string): boolean {
    const [grant, recorded] = [draft.get(userName), draft.records.get(userName)];
    return grant ? wasManaged(grant, recorded) : recorded !== undefined && !isImportedOnly(recorded);
  }
  const gone = new Set(missing.filter((userName) => isManaged(userName) && !draft.get(userName)?.move));
  const old = [...oldAddresses(draft)].filter(
    (address) => gone.has(currentAddress(address, draft)) && wasManaged(draft.of(address), draft.records.get(address)),
  );
  const waiting: string[] = [];
  for (const userName of [...gone, ...old]) {
    const grant = draft.of(userName);
    const isDone = hasLeft(grant) && grant.wasFileDeleted && !grant.holds;
    if (isDone || hasFile(files, userName) || isFrozen(userName, step, draft)) continue;
    if (files.hasUnreadable) {
      waiting.push(userName);
      if (by) draft.set(userName, { ...grant, delayedBy: by, wasFileDeleted: true });
    } else {
      const ended = narrow(grant, FILE_REMOVED, draft.today, by ?? grant.delayedBy);
      draft.set(userName, { ...settled(ended), wasFileDeleted: true });
    }
  }
  return waiting;
}

/** The grants that end here, although no account is left to switch off. */
export function endingsOf(before: GrantLookup, updates: ReadonlyMap<string, Grant>, { records }: LimitFacts) {
  return [...updates].flatMap(([userName, grant]): GrantEnding[] => {
    const old = before.get(userName)?.access;
    const hadGrant = old !== undefined && (old.days.length > 0 || old.ended?.cause === "away");
    const isOff = !mayBeActive(records.get(userName));
    return hadGrant && isOff && hasLeft(grant) && grant.access.ended ? [{ userName, ...grant.access.ended }] : [];
  });
}

export function shrink(authorizations: Authorizations, step: Step, facts: LimitFacts): Shrunk {
  const { grants } = authorizations;
  const draft = openDraft(grants, facts);
  const cancelled = dropMoves(step, draft);
  addMoves(step, draft);
  shrinkToFiles(step, draft);
  shrinkOldAddresses(step, draft);
  const waiting = shrinkMissing([...step.missing, ...cancelled], step, draft);

  const { refused, blocks, approved } = judgeLimits(grants, draft.updates, facts);
  const proposed = withGrants(authorizations, draft.updates);
  const unchanged = openDraft(grants, facts);
  const delayed = [...refused].map((userName): [string, Grant] => {
    const grant = unchanged.of(userName);
    return [userName, step.by ? { ...grant, delayedBy: step.by } : grant];
  });
  const passed = new Map([...draft.updates].filter(([userName]) => !refused.has(userName)));
  const endings = endingsOf(grants, passed, facts);
  return { authorizations: withGrants(proposed, new Map(delayed)), proposed, blocks, approved, endings, waiting };
}
