import { clock } from "../../lib/clock.ts";
import { command } from "../../lib/command-line.ts";
import { Failure } from "../../lib/problem.ts";
import type { HistoryEntry } from "../model/history.ts";
import type { State } from "../model/state.ts";
import { formatState } from "./format.ts";
import { formatHistory } from "./history.ts";
import { type Holder, isRunning, newHolder } from "./holder.ts";
import { LockLost, LockWanted, type Store, type StoreUpdate } from "./store.ts";

/** A lock that has not been renewed for this long belongs to a dead run. */
const LEASE_MS = 90_000;
/** A run that cannot show it has the lock gives up well before anyone else may take it. */
const GIVE_UP_MS = 45_000;
/** This long after it was asked for the lock, a run has heard that or has given up. Either way it sends no more. */
const URGENT_WAIT_MS = GIVE_UP_MS + 5000;

type Notify = (message: string) => void;

/** The right to write. Writes happen one after another, in the order asked. */
export interface Lock {
  isReleased: boolean;
  checkpointMs: number;
  /** Raises the serial and stores the state, with history to append. `last` releases the lock too. */
  save(state: State, history: HistoryEntry[], last?: boolean): Promise<void>;
  release(): Promise<void>;
}

function busy(holder: Holder): Failure {
  return new Failure(
    `the state is locked: another apply is running (${holder.who})`,
    `Wait for it to finish. If you are sure that it has stopped, run ${command("unlock")}.`,
  );
}

/** Two machines' clocks may differ by any amount, so a lease is timed by watching it, never by the time written in it. */
async function acquire(store: Store, signal: AbortSignal, notify: Notify, isUrgent?: true): Promise<Holder> {
  let watched: { holder: Holder; since: number } | undefined;
  for (;;) {
    signal.throwIfAborted();
    const holder = await store.holder();
    const running = holder && isRunning(holder);
    if (holder?.id !== watched?.holder.id) watched = undefined;
    const wasRenewed = watched && holder && holder.renewedAt > watched.holder.renewedAt;
    if (holder && !isUrgent && !holder.isUrgent && (running || wasRenewed)) throw busy(holder);

    // Another urgent run is never asked. It may have to wait out Totango's rate limit.
    const patienceMs = isUrgent && !(holder?.isUrgent && wasRenewed) ? URGENT_WAIT_MS : LEASE_MS;
    const hasLapsed = watched && clock.elapsed() - watched.since > patienceMs;
    if (hasLapsed && !isUrgent && wasRenewed) throw busy(holder);
    if (!holder || running === false || hasLapsed) {
      const mine = { ...newHolder(), isUrgent };
      if (await store.swapHolder(holder, mine)) return mine;
      await clock.sleep(50);
      continue;
    }
    if (!watched)
      notify(`The state is locked by ${holder.who}. Waiting up to ${patienceMs / 1000} s for the lock to clear.`);
    if (isUrgent && !holder.isUrgent && !holder.isWanted) await store.askFor(holder);
    watched ??= { holder, since: clock.elapsed() };
    await clock.sleep(store.heartbeatMs, signal);
  }
}

/** For a run that gave its lock up. The urgent run looks once a heartbeat, so it has the lock after a few. */
export async function waitForUrgentRun(store: Store): Promise<void> {
  const startedAt = clock.elapsed();
  do await clock.sleep(3 * store.heartbeatMs);
  while ((await store.holder())?.isUrgent && clock.elapsed() - startedAt < LEASE_MS);
}

/**
 * Takes the lock and keeps it fresh. If it is lost, or an urgent run asks for it, `stop` is aborted. A run that was
 * asked still has the lock, and saves what it has done before it releases it.
 */
export async function lockStore(store: Store, stop: AbortController, notify: Notify, isUrgent?: true): Promise<Lock> {
  const mine = await acquire(store, stop.signal, notify, isUrgent);
  let confirmedAt = clock.elapsed();
  let queue: Promise<unknown> = Promise.resolve();
  let writesUnderWay = 0;

  function write(update: StoreUpdate): Promise<void> {
    writesUnderWay++;
    if (update.release) stopHeartbeat();
    const done = queue.then(async () => {
      const startedAt = clock.elapsed();
      try {
        await store.write(mine, update);
        if (!update.release && (await store.isWanted?.())) stop.abort(new LockWanted());
        confirmedAt = startedAt;
        lock.isReleased = update.release === true;
      } catch (cause) {
        if (cause instanceof LockLost) stop.abort(cause);
        throw cause;
      } finally {
        writesUnderWay--;
      }
    });
    queue = done.catch(() => {});
    return done;
  }

  let stopHeartbeat = clock.after(store.heartbeatMs, beat);
  function beat(): void {
    stopHeartbeat = clock.after(store.heartbeatMs, beat);
    if (clock.elapsed() - confirmedAt > GIVE_UP_MS) stop.abort(new LockLost());
    // One failed renewal is no loss: the next may succeed in time.
    else if (writesUnderWay === 0) write({}).catch(() => {});
  }

  const lock: Lock = {
    isReleased: false,
    checkpointMs: store.checkpointMs,
    save(state, history, last) {
      state.serial++;
      return write({ state: formatState(state), history: formatHistory(history), release: last });
    },
    async release() {
      // A lock that cannot be released clears by itself.
      if (!lock.isReleased) await write({ release: true }).catch(() => {});
    },
  };
  return lock;
}
