import { clock } from "../../lib/clock.ts";
import { messageOf } from "../../lib/problem.ts";
import type { Lock } from "../state/lock.ts";
import type { Ledger } from "./ledger.ts";

/** However large the state, saving takes no more than about a twentieth of the run. */
const REST_FACTOR = 20;

/** History leaves the ledger only once it is stored. */
export async function saveLedger(ledger: Ledger, lock: Lock, isLast = false): Promise<void> {
  const entries = [...ledger.history];
  await lock.save(ledger.state, entries, isLast);
  ledger.history.splice(0, entries.length);
}

/** Saves the ledger now, which must succeed, and then at intervals until it is stopped. */
export async function startCheckpoints(ledger: Ledger, lock: Lock, notify: (message: string) => void) {
  let saving = Promise.resolve();
  let cancelNext = () => {};
  let isStopped = false;

  function scheduleNext(startedAt: number): void {
    cancelNext();
    const restMs = (clock.elapsed() - startedAt) * REST_FACTOR;
    if (!isStopped) cancelNext = clock.after(Math.max(lock.checkpointMs, restMs), saveNow);
  }

  async function checkpoint(): Promise<void> {
    const { revision } = ledger;
    const startedAt = clock.elapsed();
    try {
      if (revision !== savedRevision) await saveLedger(ledger, lock);
      savedRevision = revision;
    } catch (cause) {
      // The intent is stored, so the run may go on.
      notify(`Progress could not be saved, and will be tried again: ${messageOf(cause)}`);
    }
    scheduleNext(startedAt);
  }

  /** Resolves once all that the ledger holds now is stored, or that has failed. */
  function saveNow(): Promise<void> {
    saving = saving.then(checkpoint);
    return saving;
  }

  function stop(): Promise<void> {
    isStopped = true;
    cancelNext();
    return saving;
  }

  const firstStartedAt = clock.elapsed();
  await saveLedger(ledger, lock);
  let savedRevision = ledger.revision;
  scheduleNext(firstStartedAt);
  return { saveNow, stop };
}
