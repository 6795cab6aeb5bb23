// The state and history of one run, as its changes start and end.

import { clock } from "../../lib/clock.ts";
import { copyWith } from "../../lib/collections.ts";
import { type Change, changeTo, continues } from "../model/change.ts";
import type { Attribution, HistoryEntry } from "../model/history.ts";
import type { Plan } from "../model/plan.ts";
import {
  isUnsure,
  NO_MEMORY,
  pendingOf,
  type RecordedUser,
  type State,
  withEntries,
  withRefreshed,
  withUnknowns,
} from "../model/state.ts";
import { newRun } from "../state/history.ts";
import type { Attempt, Entering } from "./attempt.ts";
import { abandoned, applied, claimed, intended, opened, unconfirmed, withDriftInDoubt } from "./entries.ts";
import { finished, withFindings } from "./story.ts";

export interface Ledger {
  state: State;
  /** Each entry as it was before this run's intent. */
  before: ReadonlyMap<string, RecordedUser>;
  /** History that is not saved yet. */
  history: HistoryEntry[];
  /** Rises with every change to the above. */
  revision: number;
  /** Says what is behind each change, once that is known. */
  attribute(attributionOf: (change: Change) => Attribution): void;
  /** Totango accepted a write; the read-back is still to come. */
  accept(attempt: Attempt): void;
  /** Returns the history entry of a change that is done. `id` is the server's name for the account. */
  enter(attempt: Attempt, entering: Entering, id?: string): HistoryEntry | undefined;
}

/** A plan that an earlier version saved has no memory, but says who is ignored and whether there was a state. */
function memoryAfter(plan: Plan, { memory }: State): State["memory"] {
  if (plan.memory || plan.isPartial || !memory) return plan.memory ?? memory;
  const creates = plan.changes.flatMap(({ action, userName }) => (action === "create" ? userName : []));
  return plan.state.found ? memory : { ...NO_MEMORY, unmet: creates };
}

/** Everything in a plan that needs no call, and the end of what earlier runs left that this one does not take up. */
function openingState(plan: Plan, recorded: State, changes: Map<string, Change>, history: HistoryEntry[]): State {
  const state = withEntries(recorded, {});
  const { users } = state;
  state.memory = memoryAfter(plan, recorded);
  const isUnfinished = (userName: string) => plan.isPartial || changes.get(userName)?.action === "deactivate";
  state.approved = [...new Set([...recorded.approved.filter(isUnfinished), ...plan.approved])].sort();
  // With something to send, the first accepted write does this, and so shows that the new URL is right.
  if (plan.rebindsFrom && changes.size === 0) state.tenant = plan.tenant;

  for (const userName of plan.claimed) users.set(userName, claimed(users.get(userName) as RecordedUser));
  for (const [userName, values] of Object.entries(plan.refreshed)) {
    const entry = users.get(userName) as RecordedUser;
    users.set(userName, withDriftInDoubt(withRefreshed(entry, values), entry, changes.get(userName)));
  }
  const suspended = new Set([...(state.memory?.ignored ?? []), ...plan.released]);
  const awaiting = new Set(plan.awaiting.map(({ userName }) => userName));
  for (const [userName, entry] of users) {
    const [pending, change] = [pendingOf(entry), changes.get(userName)];
    if (!pending || awaiting.has(userName) || (!change && (plan.isPartial || suspended.has(userName)))) continue;
    if (change && continues(change, pending)) users.set(userName, unconfirmed(entry));
    else {
      history.push({ ...pending, unconfirmed: true });
      users.set(userName, abandoned(entry));
    }
  }
  return state;
}

/** What was a default when the change was begun may be asked for by now. */
function continued(pending: HistoryEntry | undefined, change: Change): HistoryEntry | undefined {
  return (
    pending && {
      ...pending,
      fields: pending.fields.map((each) => (each.byDefault && changeTo(change, each.field)) || each),
    }
  );
}

/** Starts with the intent of every change in `state`, ready to be saved before the first write. */
export function openLedger(plan: Plan, recorded: State, ownAttribution: Attribution): Ledger {
  const history: HistoryEntry[] = [];
  const changes = new Map([...plan.changes, ...plan.awaiting].map((change) => [change.userName, change]));
  const state = openingState(plan, recorded, changes, history);
  const before = new Map(state.users);
  const { time, run } = newRun();
  const now = () => new Date(clock.date()).toISOString();

  for (const change of plan.changes) {
    const { userName, action, fields, cause, endsOn, movedFrom, movedTo } = change;
    const entry = before.get(userName);
    // A change that an earlier run began keeps that run's pull request and actor.
    const pending = continued(pendingOf(entry), change) ?? {
      time,
      userName,
      action,
      fields,
      cause,
      endsOn,
      movedFrom,
      movedTo,
      ...ownAttribution,
      run,
    };
    state.users.set(userName, intended(entry, change, pending));
  }

  function update(userName: string, next: (entry: RecordedUser) => RecordedUser | undefined): void {
    const entry = next(state.users.get(userName) as RecordedUser);
    if (entry) state.users.set(userName, entry);
    else state.users.delete(userName);
    ledger.revision++;
  }

  function doubted(
    { reply, change, aim }: Attempt,
    { also, found }: Entering & { as: "doubted" },
    entry: RecordedUser,
  ) {
    // A 404 that nothing went before shows that nothing landed.
    const isUntouched = found === "missing" && !reply.inDoubt;
    const next = unconfirmed((isUntouched && before.get(change.userName)) || entry, also);
    if (found === "missing") return withUnknowns(next, { mayNotExist: true });
    const known = found === "active" ? opened(next) : next;
    // A create that may have opened the account stays a create, so that it is not taken for a reactivation.
    const staysCreate = isUnsure(known, "isActive") && aim.access !== "reopened";
    return found && !staysCreate ? withUnknowns(known, { mayNotExist: undefined }) : known;
  }

  const ledger: Ledger = {
    state,
    before,
    history,
    revision: 0,
    attribute(attributionOf) {
      for (const [userName, change] of changes) {
        update(userName, (entry) => {
          const { progress } = entry;
          if (!progress || !("change" in progress)) return entry;
          const [pending, found] = [progress.change, attributionOf(change)];
          // An earlier run may have ended before it heard of the pull request.
          const isNews = pending.run === run || (!pending.pullRequest && found.pullRequest);
          const actor = pending.run === run ? found.actor : pending.actor;
          return isNews
            ? copyWith(entry, { progress: { ...progress, change: { ...pending, ...found, actor } } })
            : entry;
        });
      }
    },
    accept: (attempt) =>
      update(attempt.change.userName, (entry) => {
        state.tenant = plan.tenant;
        const { unsure, mayNotExist } = entry.progress ?? {};
        const change = withFindings(copyWith(pendingOf(entry) as HistoryEntry, { time: now() }), attempt);
        const existed = attempt.met ? true : undefined;
        return copyWith(entry, { progress: { stage: "accepted", unsure, mayNotExist, existed, change } });
      }),
    enter(attempt, entering, id) {
      const { change, aim, met, reply } = attempt;
      if (entering.as === "before") update(change.userName, () => before.get(change.userName));
      if (entering.as === "doubted")
        update(change.userName, (entry) => copyWith(doubted(attempt, entering, entry), { id: id ?? entry.id }));
      if (entering.as !== "done") return undefined;

      if (reply.kind !== "accepted" && !entering.isAbsent) ledger.accept(attempt);
      const entry = state.users.get(change.userName) as RecordedUser;
      const told = finished(pendingOf(entry) as HistoryEntry, attempt, attempt.seenAt ?? now());
      // What was accepted in an earlier run was sent without admin rights if it made or reopened the account.
      const hasNoAdmin = told.wasDisabled || (change.action === "create" && !met);
      const sent = { ...(hasNoAdmin && { isAdmin: change.desired.isAdmin ?? false }), ...aim.values };
      update(change.userName, () => copyWith(applied(entry, change, sent, entering.isAbsent), { id: id ?? entry.id }));
      history.push(told);
      return told;
    },
  };
  return ledger;
}
