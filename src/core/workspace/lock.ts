import { Interrupted } from "../../lib/problem.ts";
import { type Lock, lockStore } from "../state/lock.ts";
import type { Store } from "../state/store.ts";
import { notify } from "../terminal/output.ts";
import { watchSignals } from "../terminal/signals.ts";

/**
 * From here on, a signal stops the run in good order instead of killing it. Much else aborts `stop`, but only a signal
 * aborts `cancel`. `closers` gets what releases the lock and ends the watch.
 */
export async function takeLock(
  store: Store,
  { stop, cancel }: Record<"stop" | "cancel", AbortController>,
  closers: (() => unknown)[],
): Promise<Lock> {
  closers.push(
    watchSignals((signal) => {
      if (cancel.signal.aborted) return;
      cancel.abort();
      notify(`Stopping on ${signal}: nothing more is sent, and the state is being saved.`);
      stop.abort(new Interrupted(signal));
    }),
  );
  const lock = await lockStore(store, stop, notify);
  closers.push(lock.release);
  return lock;
}
