// The state and history of one run, as its changes start and end.
import { copyWith } from "../../lib/collections.ts";
import { currentAddress, formerAddresses } from "../grants/addresses.ts";
import { attributionOf, mergesBehind, withMerges } from "../grants/credits.ts";
import { type Change, changeTo, continues, type FieldChange, type Overwritten, takesAccess } from "../model/change.ts";
import { type GrantEnding, hasLeft, NO_GRANT } from "../model/grant.ts";
import type { Attribution, HistoryEntry } from "../model/history.ts";
import type { Plan, PlanRecords } from "../model/plan.ts";
import {
  pendingOf,
  type RecordedUser,
  type State,
  withAuthorizations,
  withEntries,
  withUnknowns,
} from "../model/state.ts";
import { asList } from "../model/user.ts";
import { newRun, timestamp } from "../state/history.ts";
import type { Attempt, EntryUpdate } from "./attempt.ts";
import {
  markAbandoned,
  markAccepted,
  markApplied,
  markIntended,
  markLeft,
  markManaged,
  markRefreshed,
  markUnconfirmed,
  markUnknown,
  withPending,
} from "./entries.ts";
import { finalHistoryEntry, withExistingAccount } from "./existing-account.ts";
import { overwrittenByRefresh, withEarlier } from "./overwritten.ts";

export interface Ledger {
  state: State;
  /** The state as it was read. */
  recorded: State;
  /** Each entry as it was before this run's intent. */
  before: ReadonlyMap<string, RecordedUser>;
  /** History that is not saved yet. */
  history: HistoryEntry[];
  /** Rises with every change to the above. */
  revision: number;
  run: string;
  tenant: State["tenant"];
}

/** A copy of the state, with everything in the plan that needs no call. */
function withBookkeeping(recorded: State, plan: Plan, changes: Map<string, Change>): State {
  const { authorizations, predatesState, endings } = plan.records;
  const state = { ...withAuthorizations(withEntries(recorded, {}), authorizations), predatesState };
  const entryOf = (userName: string) => state.users.get(userName) as RecordedUser;
  for (const userName of plan.claimed) state.users.set(userName, markManaged(entryOf(userName)));
  for (const [userName, values] of Object.entries(plan.refreshed))
    state.users.set(userName, markRefreshed(entryOf(userName), values, changes.get(userName)));
  for (const { userName } of endings)
    if (state.users.has(userName)) state.users.set(userName, markLeft(entryOf(userName)));
  return state;
}

/** A person leaves once, under their present address. If that never had a grant, the end of an old one stands for it. */
function leaversIn({ endings, authorizations: { grants } }: PlanRecords, changes: Map<string, Change>): GrantEnding[] {
  const own = endings.filter(({ userName }) => !grants.get(userName)?.move);
  const deactivated = [...changes.values()].filter(takesAccess);
  const logged = new Set([...own, ...deactivated].map(({ userName }) => currentAddress(userName, grants)));
  const moved = new Map<string, GrantEnding>();
  for (const ending of endings) {
    const userName = currentAddress(ending.userName, grants);
    if (!logged.has(userName) && hasLeft(grants.get(userName) ?? NO_GRANT))
      moved.set(userName, { ...ending, userName });
  }
  return [...own, ...moved.values()];
}

/** History for each grant that ends, or grows without an approval, with no write to show it. */
function unwrittenEntries({ records }: Plan, changes: Map<string, Change>, run: Attribution): HistoryEntry[] {
  const isOff: FieldChange = { field: "isActive", old: false, new: false };
  const ended = leaversIn(records, changes).map(({ by, ...ending }) => ({
    ...({ action: "deactivate", fields: [isOff], ...ending } as const),
    ...attributionOf(by ? [by] : [], records.authorizations.merges, run),
  }));
  const unchanged = records.unapproved.filter((userName) => !changes.has(userName));
  const grown = unchanged.map((userName) => ({ userName, action: "patch" as const, fields: [], ...run }));
  // The same person may have a change in this run too, so each entry gets an id of its own.
  return [...ended, ...grown].map((entry) => ({ ...newRun(), ...entry, fields: [...entry.fields], noWrite: true }));
}

/** Each change that an earlier run began is either continued or given up. Returns history for the latter. */
function resolvePending({ users, grants }: State, plan: Plan, changes: Map<string, Change>): HistoryEntry[] {
  const history: HistoryEntry[] = [];
  const awaiting = new Set(plan.awaiting.map(({ userName }) => userName));
  for (const [userName, entry] of users) {
    const pending = pendingOf(entry);
    const change = changes.get(userName);
    const isOutsidePlan = !change && (plan.isPartial || grants.get(userName)?.isIgnored);
    if (!pending || awaiting.has(userName) || isOutsidePlan) continue;
    const isContinued = change && continues(change, pending) && change.cause === pending.cause;
    users.set(userName, isContinued ? markUnconfirmed(entry) : markAbandoned(entry));
    if (!isContinued) history.push({ ...pending, unconfirmed: true });
  }
  return history;
}

/** It keeps the earlier run's pull request and actor. What was a default then may be asked for by now. */
function continued(pending: HistoryEntry, change: Change): HistoryEntry {
  return { ...pending, fields: pending.fields.map((each) => (each.byDefault && changeTo(change, each.field)) || each) };
}

/** Starts with the intent of every change in `state`, ready to be saved before the first write. */
export function openLedger(plan: Plan, recorded: State, origin: Attribution): Ledger {
  const changes = new Map([...plan.changes, ...plan.awaiting].map((change) => [change.userName, change]));
  const state = withBookkeeping(recorded, plan, changes);
  const history = [...resolvePending(state, plan, changes), ...unwrittenEntries(plan, changes, origin)];
  const before = new Map(state.users);
  const { time, run } = newRun();
  const former = formerAddresses(state.grants);
  for (const change of plan.changes) {
    const { userName, action, fields, cause, endsOn, away, reason, takesBack, movedTo } = change;
    // During a leave the old account is off, so the move has no deactivation.
    const oldAccount = action === "create" ? former.get(userName)?.find((address) => before.has(address)) : undefined;
    const details = { cause, endsOn, away, reason, takesBack, movedFrom: change.movedFrom ?? oldAccount, movedTo };
    const attribution = attributionOf(mergesBehind(change, plan), state.merges, origin);
    const earlier = pendingOf(before.get(userName));
    const pending = earlier
      ? continued(earlier, change)
      : { time, userName, action, fields, ...details, ...attribution, run };
    state.users.set(userName, markIntended(before.get(userName), change, pending));
  }
  const ledger = { state, recorded, before, history, revision: 0, run, tenant: plan.tenant };
  for (const change of plan.changes) {
    const live = plan.refreshed[change.userName];
    if (live)
      recordOverwritten(ledger, change, overwrittenByRefresh(change, live, recorded.users.get(change.userName)));
  }
  return ledger;
}

const entryFor = (ledger: Ledger, { userName }: Change) => ledger.state.users.get(userName) as RecordedUser;

function setEntry(ledger: Ledger, { userName }: Change, entry: RecordedUser | undefined): void {
  if (entry) ledger.state.users.set(userName, entry);
  else ledger.state.users.delete(userName);
  ledger.revision++;
}

/** What GitHub has said about the merges, which may come long after the first write. */
export function recordAttribution(ledger: Ledger, plan: Plan, merges: State["merges"], origin: Attribution): void {
  ledger.state.merges = withMerges(ledger.state, merges).merges;
  const known = { ...plan.records.authorizations.merges, ...merges };
  for (const change of [...plan.awaiting, ...plan.changes]) {
    const entry = entryFor(ledger, change);
    const pending = pendingOf(entry);
    if (!pending) continue;
    const found = attributionOf(mergesBehind(change, plan), known, origin);
    const isThisRun = pending.run === ledger.run;
    // An earlier run may have ended before it heard of the pull request.
    if (!isThisRun && (pending.pullRequest || !found.pullRequest)) continue;
    setEntry(ledger, change, withPending(entry, { ...found, actor: isThisRun ? found.actor : pending.actor }));
  }
}

/** Before the write, since its reply may be lost. */
export function recordOverwritten(ledger: Ledger, change: Change, found: Overwritten[]): void {
  const entry = entryFor(ledger, change);
  const overwritten = withEarlier(pendingOf(entry)?.overwritten, found);
  if (found.length > 0) setEntry(ledger, change, withPending(entry, { overwritten }));
}

/** The change takes away teams that the plan did not know of. Until it is done, they count as values that must go. */
export function recordOldTeams(ledger: Ledger, change: Change): void {
  const entry = entryFor(ledger, change);
  const teams = changeTo(change, "teams") as FieldChange;
  const others = (pendingOf(entry) as HistoryEntry).fields.filter(({ field }) => field !== "teams");
  const earlier = entry.progress?.unsure;
  const unsure = { ...earlier, teams: [...new Set([...(earlier?.teams ?? []), ...asList(teams.old)])] };
  setEntry(ledger, change, withPending(withUnknowns(entry, { unsure }), { fields: [...others, teams] }));
}

/** Admin rights were taken from an account whose own change is still to come. */
export function recordDemotion(ledger: Ledger, { userName }: Change): void {
  const fields: FieldChange[] = [{ field: "isAdmin", old: true, new: false }];
  ledger.history.push({ ...newRun(), userName, action: "patch", fields, unconfirmed: true });
  ledger.revision++;
}

export function recordBeforeLeave(ledger: Ledger, change: Change, beforeLeave: RecordedUser["beforeLeave"]): void {
  setEntry(ledger, change, copyWith(entryFor(ledger, change), { beforeLeave }));
}

/** Totango accepted a write; the read-back is still to come. */
export function recordAccepted(ledger: Ledger, attempt: Attempt): void {
  const entry = entryFor(ledger, attempt.change);
  const pending = copyWith(pendingOf(entry) as HistoryEntry, { time: timestamp() });
  // An earlier try may have read an account that has since been deleted.
  if (attempt.expected.access === "created") pending.overwritten = undefined;
  ledger.state.tenant = ledger.tenant;
  setEntry(ledger, attempt.change, markAccepted(entry, withExistingAccount(pending, attempt), attempt));
}

function recordDone(ledger: Ledger, attempt: Attempt, isAbsent: boolean): HistoryEntry {
  const { change, expected, existing, reply } = attempt;
  if (reply.kind !== "accepted" && !isAbsent) recordAccepted(ledger, attempt);
  const entry = entryFor(ledger, change);
  const historyEntry = finalHistoryEntry(pendingOf(entry) as HistoryEntry, attempt, attempt.observedAt ?? timestamp());
  // What was accepted in an earlier run was sent without admin rights if it created or reactivated the account.
  const setsAdmin = historyEntry.wasDisabled || (change.action === "create" && !existing);
  const sent = setsAdmin ? { isAdmin: change.desired.isAdmin ?? false, ...expected.values } : expected.values;
  setEntry(ledger, change, markApplied(entry, change, sent, isAbsent));
  ledger.history.push(historyEntry);
  return historyEntry;
}

/** Returns the history entry of a change that is done. `id` is the server's name for the account. */
export function recordResult(ledger: Ledger, attempt: Attempt, update: EntryUpdate, id: string | undefined) {
  const { change } = attempt;
  const before = ledger.before.get(change.userName);
  if (update.to === "unchanged") setEntry(ledger, change, before);
  if (update.to === "unchanged" || update.to === "accepted") return undefined;
  if (id) setEntry(ledger, change, copyWith(entryFor(ledger, change), { id }));
  if (update.to === "done") return recordDone(ledger, attempt, update.isAbsent);
  setEntry(ledger, change, markUnknown(entryFor(ledger, change), before, attempt, update));
  return undefined;
}
