// Trying origin again. A bad minute at the host must not end an apply, nor lose its result.

import { clock } from "../clock.ts";
import { messageOf } from "../problem.ts";

/** About a minute in all. */
const WAITS_MS = [500, 1000, 2000, 4000, 8000, 15_000, 15_000, 15_000];

/** Answers that will be the same in a minute. */
const PERMANENT_ERROR =
  /error: 40[13]\b|authentication failed|permission.* denied|could not read username|protected branch|\bGH0\d\d\b|rule violation|dubious ownership|is git installed/i;
/** The same, unless this run has reached origin before. */
const NOT_FOUND = /not found|error: 404\b|does not appear to be a git repository|not our ref|unadvertised object/i;

export interface RetryPolicy {
  /** Aborted when the job is cancelled, which leaves no time to wait. */
  signal?: AbortSignal;
  notify?(message: string): void;
}

/** Returns a function that waits before another try, or says false if that would be no use. */
export function backOff({ signal, notify }: RetryPolicy, wasReached = false): (cause: unknown) => Promise<boolean> {
  const startedAt = clock.elapsed();
  const longest = WAITS_MS.reduce((sum, wait) => sum + wait);
  let tries = 0;
  return async (cause) => {
    const wait = WAITS_MS[tries++];
    const message = messageOf(cause);
    const isPermanent = PERMANENT_ERROR.test(message) || (!wasReached && NOT_FOUND.test(message));
    // One more try at once is cheap, and may be all that a cancelled run gets.
    const hasTime = wait !== undefined && clock.elapsed() - startedAt < longest && !(signal?.aborted && tries > 1);
    if (isPermanent || !hasTime) return false;
    if (tries === 3) notify?.(`git failed, and is tried again for up to a minute: ${message}`);
    await clock.sleep(wait, signal);
    return true;
  };
}

export async function withRetries<T>(policy: RetryPolicy, attempt: () => Promise<T>): Promise<T> {
  const waitToRetry = backOff(policy);
  for (;;) {
    try {
      return await attempt();
    } catch (cause) {
      if (!(await waitToRetry(cause))) throw cause;
    }
  }
}
