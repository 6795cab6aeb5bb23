// The state and history of one run, as its changes start and end.

import { type Change, continues } from "../model/change.ts";
import { copyWith } from "../model/copy.ts";
import type { Attribution, HistoryEntry } from "../model/history.ts";
import type { Plan } from "../model/plan.ts";
import { amended, type RecordedUser, type State } from "../model/state.ts";
import { newRun } from "../state/history.ts";
import { applied, intended, notFound, opened, superseded, withDriftInDoubt } from "./entries.ts";

export type Attribute = (change: Change) => Attribution;

export interface Ledger {
  state: State;
  /** History that is not saved yet. */
  history: HistoryEntry[];
  /** Rises with every change to the above. */
  revision: number;
  /** Totango accepted the write; the read-back is still to come. */
  accept(change: Change, adopted: boolean): void;
  /** Not confirmed after all: the next plan offers the change again. */
  keepPending(change: Change): void;
  /** Access was given, whatever became of the rest, so no retry may give it again: that could undo a lock-out. */
  markOpened(change: Change, isSeen: boolean): void;
  complete(change: Change, how: { adopted?: boolean; wasAbsent?: boolean; id?: string }): void;
  /** Nothing landed. */
  rollBack(change: Change): void;
  markNotFound(change: Change): void;
}

/** Everything in a plan that needs no call, and the end of what earlier runs left that this one does not take up. */
function openingState(plan: Plan, recorded: State, history: HistoryEntry[]): State {
  const state = amended(recorded, {});
  const changes = new Map([...plan.changes, ...plan.awaiting].map((change) => [change.userName, change]));
  for (const [userName, entry] of Object.entries(plan.refreshed)) {
    state.users.set(userName, withDriftInDoubt(entry, recorded.users.get(userName), changes.get(userName)));
  }
  const claimed = new Set(plan.claimed);
  const approved = new Set(plan.approved);
  for (const [userName, entry] of state.users) {
    const change = changes.get(userName);
    if (!entry.pending && !entry.approved && !approved.has(userName) && !claimed.has(userName)) continue;
    const next = {
      ...entry,
      approved: approved.has(userName) || (change?.action === "deactivate" && entry.approved) || undefined,
    };
    if (claimed.has(userName)) next.unclaimed = undefined;
    const abandoned = entry.pending && !(change && continues(change, entry.pending)) ? entry.pending : undefined;
    if (abandoned) history.push({ ...abandoned, unconfirmed: true });
    state.users.set(userName, abandoned ? superseded(next) : next);
  }
  for (const userName of plan.released) state.users.delete(userName);
  // With something to send, the first accepted write does this, and so shows that the new URL is right.
  if (plan.rebindsFrom && changes.size === 0) state.tenant = plan.tenant;
  return state;
}

/** Starts with the intent of every change in `state`, ready to be saved before the first write. */
export function openLedger(plan: Plan, recorded: State, attribute: Attribute): Ledger {
  const history: HistoryEntry[] = [];
  const state = openingState(plan, recorded, history);
  const before = new Map(state.users);
  const approved = new Set(plan.approved);
  const { time, run } = newRun();

  for (const change of plan.changes) {
    const { userName, action, fields, cause, movedFrom, movedTo } = change;
    const entry = before.get(userName);
    // A change that an earlier run began keeps that run's pull request and actor.
    const pending = entry?.pending ?? {
      time,
      userName,
      action,
      fields,
      cause,
      movedFrom,
      movedTo,
      ...attribute(change),
      run,
    };
    const next = intended(entry, change, pending);
    state.users.set(userName, copyWith(next, { approved: approved.has(userName) || undefined }));
  }

  function update({ userName }: Change, next: (entry: RecordedUser) => RecordedUser | undefined): void {
    const entry = next(state.users.get(userName) as RecordedUser);
    if (entry) state.users.set(userName, entry);
    else state.users.delete(userName);
    ledger.revision++;
  }

  const ledger: Ledger = {
    state,
    history,
    revision: 0,
    accept: (change, adopted) =>
      update(change, (entry) => {
        state.tenant = plan.tenant;
        const pending = entry.pending && copyWith(entry.pending, { time: new Date().toISOString() });
        return copyWith(entry, { pending, accepted: adopted ? "adopted" : "as planned" });
      }),
    keepPending: (change) => update(change, (entry) => ({ ...entry, accepted: undefined })),
    markOpened: (change, isSeen) => update(change, (entry) => opened(entry, isSeen)),
    complete: (change, { adopted = false, wasAbsent, id }) =>
      update(change, (entry) => {
        const pending = entry.pending as HistoryEntry;
        const fields = pending.fields.filter(({ byDefault }) => !(adopted && byDefault));
        history.push(copyWith(pending, { fields, adopted: (adopted && pending.run === run) || undefined }));
        return copyWith(applied(entry, change, adopted), { mayNotExist: wasAbsent || undefined, id: id ?? entry.id });
      }),
    rollBack: (change) =>
      update(change, (entry) => {
        // An approval must outlive the failure, also for someone who had no entry before.
        const earlier = before.get(change.userName);
        return earlier ?? (entry.approved ? entry : undefined);
      }),
    markNotFound: (change) => update(change, (entry) => notFound(entry, change)),
  };
  return ledger;
}
