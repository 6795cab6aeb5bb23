// Time and chance, in one place, so that the simulation can put its own in their place.

export const clock = {
  /** The time of day in milliseconds. It may be wrong and may jump, so it dates things and times nothing. */
  date: (): number => Date.now(),
  /** Milliseconds since some fixed moment, for timing. */
  elapsed: (): number => performance.now(),
  random: (): number => Math.random(),
  uuid: (): string => crypto.randomUUID(),

  /** Returns a function that calls it off. */
  after(ms: number, action: () => void): () => void {
    const timer = setTimeout(action, ms);
    return () => clearTimeout(timer);
  },

  /** Ends early, and without an error, if `signal` is aborted. */
  sleep(ms: number, signal?: AbortSignal): Promise<void> {
    return new Promise((resolve) => {
      if (signal?.aborted) return resolve();
      const cancel = clock.after(ms, wake);
      function wake(): void {
        cancel();
        signal?.removeEventListener("abort", wake);
        resolve();
      }
      signal?.addEventListener("abort", wake);
    });
  },
};

export const DAY_MS = 86_400_000;
