// The state and history of one run, as its changes start and end.
import { copyWith } from "../../lib/collections.ts";
import { type Change, changeTo, continues, type Overwritten } from "../model/change.ts";
import type { Attribution, HistoryEntry } from "../model/history.ts";
import type { Plan } from "../model/plan.ts";
import { NO_MEMORY, pendingOf, type RecordedUser, type State, withEntries } from "../model/state.ts";
import { newRun, timestamp } from "../state/history.ts";
import type { Attempt, EntryUpdate } from "./attempt.ts";
import {
  markAbandoned,
  markAccepted,
  markApplied,
  markIntended,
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

/** A plan that an earlier version saved has no memory, but says who is ignored and whether there was a state. */
function memoryAfter(plan: Plan, { memory }: State): State["memory"] {
  if (plan.memory || plan.isPartial || !memory) return plan.memory ?? memory;
  const creates = plan.changes.flatMap(({ action, userName }) => (action === "create" ? userName : []));
  return plan.state.found ? memory : { ...NO_MEMORY, unmet: creates };
}

/** A copy of the state, with everything in the plan that needs no call. */
function withBookkeeping(recorded: State, plan: Plan, changes: Map<string, Change>): State {
  const state = withEntries(recorded, {});
  const entryOf = (userName: string) => state.users.get(userName) as RecordedUser;
  state.memory = memoryAfter(plan, recorded);
  const isUnfinished = (userName: string) => plan.isPartial || changes.get(userName)?.action === "deactivate";
  state.approved = [...new Set([...recorded.approved.filter(isUnfinished), ...plan.approved])].sort();
  for (const userName of plan.claimed) state.users.set(userName, markManaged(entryOf(userName)));
  for (const [userName, values] of Object.entries(plan.refreshed))
    state.users.set(userName, markRefreshed(entryOf(userName), values, changes.get(userName)));
  return state;
}

/** Each change that an earlier run began is either continued or given up. Returns history for the latter. */
function resolvePending({ users, memory }: State, plan: Plan, changes: Map<string, Change>): HistoryEntry[] {
  const history: HistoryEntry[] = [];
  const suspended = new Set([...(memory?.ignored ?? []), ...plan.released]);
  const awaiting = new Set(plan.awaiting.map(({ userName }) => userName));
  for (const [userName, entry] of users) {
    const pending = pendingOf(entry);
    const change = changes.get(userName);
    const isOutsidePlan = !change && (plan.isPartial || suspended.has(userName));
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
export function openLedger(plan: Plan, recorded: State, attribution: Attribution): Ledger {
  const changes = new Map([...plan.changes, ...plan.awaiting].map((change) => [change.userName, change]));
  const state = withBookkeeping(recorded, plan, changes);
  const history = resolvePending(state, plan, changes);
  const before = new Map(state.users);
  const { time, run } = newRun();
  for (const change of plan.changes) {
    const { userName, action, fields, cause, endsOn, away, movedFrom, movedTo } = change;
    const earlier = pendingOf(before.get(userName));
    const pending = earlier
      ? continued(earlier, change)
      : { time, userName, action, fields, cause, endsOn, away, movedFrom, movedTo, ...attribution, run };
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

export function recordAttribution(ledger: Ledger, changes: Change[], attributionOf: (change: Change) => Attribution) {
  for (const change of changes) {
    const entry = entryFor(ledger, change);
    const pending = pendingOf(entry);
    if (!pending) continue;
    const found = attributionOf(change);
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
