/** GitHub allows 7.5 seconds between asking a job to stop and insisting. */
const DEADLINE_MS = 6500;
export const STOP_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/**
 * Until the returned function is called, the first signal calls `onStop`, and later ones change nothing.
 * If the work is not over by the deadline, the process exits.
 */
export function watchSignals(onStop: (signal: string) => void): () => void {
  let deadline: NodeJS.Timeout | undefined;
  function listener(signal: string): void {
    if (deadline) return;
    deadline = setTimeout(() => process.exit(1), DEADLINE_MS);
    onStop(signal);
  }
  for (const signal of STOP_SIGNALS) process.on(signal, listener);
  return () => {
    clearTimeout(deadline);
    for (const signal of STOP_SIGNALS) process.off(signal, listener);
  };
}
