import { messageOf } from "../model/problem.ts";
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

/** Saves progress at intervals, until the returned function is called. `lastSaveMs` is what the first save took. */
export function startCheckpoints(ledger: Ledger, lock: Lock, lastSaveMs: number, notify: (message: string) => void) {
  let savedRevision = ledger.revision;
  let saving: Promise<void> = Promise.resolve();
  let timer: NodeJS.Timeout | undefined;
  let isOver = false;

  function schedule(tookMs: number): void {
    const start = () => {
      saving = checkpoint();
    };
    if (!isOver) timer = setTimeout(start, Math.max(lock.checkpointMs, tookMs * REST_FACTOR));
  }

  async function checkpoint(): Promise<void> {
    const { revision } = ledger;
    const startedAt = performance.now();
    try {
      if (revision !== savedRevision) await saveLedger(ledger, lock);
      savedRevision = revision;
    } catch (cause) {
      // The intent is stored, so the run may go on.
      notify(`Progress could not be saved, and will be tried again: ${messageOf(cause)}`);
    }
    schedule(performance.now() - startedAt);
  }

  schedule(lastSaveMs);
  return async function stopCheckpoints(): Promise<void> {
    isOver = true;
    clearTimeout(timer);
    await saving;
  };
}
