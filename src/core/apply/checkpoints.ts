import { clock } from "../../lib/clock.ts";
import { messageOf } from "../../lib/problem.ts";
import type { Lock } from "../state/lock.ts";
import type { Ledger } from "./ledger.ts";

/** However large the state, saving takes no more than about a twentieth of the run. */
const REST_FACTOR = 20;

/** History leaves the ledger only once it is stored. */
export async function saveLedger(ledger: Ledger, lock: Lock, last = false): Promise<void> {
  const entries = [...ledger.history];
  await lock.save(ledger.state, entries, last);
  ledger.history.splice(0, entries.length);
}

export interface Checkpoints {
  /** Resolves once all that the ledger holds now is stored, or that has failed. */
  saveNow(): Promise<void>;
  stop(): Promise<void>;
}

/** Saves progress at intervals. `lastSaveMs` is what the first save took. */
export function startCheckpoints(
  ledger: Ledger,
  lock: Lock,
  lastSaveMs: number,
  notify: (message: string) => void,
): Checkpoints {
  let savedRevision = ledger.revision;
  let saving: Promise<void> = Promise.resolve();
  let cancel = () => {};
  let isOver = false;

  function schedule(tookMs: number): void {
    cancel();
    if (!isOver) cancel = clock.after(Math.max(lock.checkpointMs, tookMs * REST_FACTOR), saveNow);
  }

  async function checkpoint(): Promise<void> {
    const [{ revision }, startedAt] = [ledger, clock.elapsed()];
    try {
      if (revision !== savedRevision) await saveLedger(ledger, lock);
      savedRevision = revision;
    } catch (cause) {
      // The intent is stored, so the run may go on.
      notify(`Progress could not be saved, and will be tried again: ${messageOf(cause)}`);
    }
    schedule(clock.elapsed() - startedAt);
  }

  function saveNow(): Promise<void> {
    saving = saving.then(checkpoint);
    return saving;
  }

  schedule(lastSaveMs);
  return {
    saveNow,
    stop() {
      isOver = true;
      cancel();
      return saving;
    },
  };
}
