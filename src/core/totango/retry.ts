// The rules for trying again, and for giving up on the tenant.
import { clock } from "../../lib/clock.ts";
import type { HttpReply, NoReply } from "./http.ts";

export interface Timing {
  timeoutMs: number;
  /** The wait before the first retry. It doubles each time, and each wait is jittered. */
  backoffMs: number;
  /** The period of the rate limit. */
  windowMs: number;
  /** How long calls under way may go on once the run is told to stop. */
  graceMs: number;
  /** The waits between reads, when a write is not visible yet. */
  lagMs: number[];
}

export const TIMING: Timing = {
  timeoutMs: 20_000,
  backoffMs: 400,
  windowMs: 60_000,
  graceMs: 2500,
  lagMs: [500, 1500, 3000],
};

export const LIMITS = {
  /** For one call: attempts that fail, replies of 429, and replies of 401. */
  attempts: 4,
  throttles: 10,
  rejections: 5,
  longestWaitMs: 15 * 60_000,
};

export function isTransient(result: HttpReply | NoReply): boolean {
  if (result.status === undefined) return result.cause !== "too-large";
  return result.status === 408 || (result.status >= 500 && result.status !== 501);
}

/** Whether a write may have landed although it did not succeed. */
export function leavesDoubt(result: HttpReply | NoReply): boolean {
  if (result.status === undefined) return result.cause !== "not-connected";
  return isTransient(result) || result.status < 300;
}

export function backoff(failures: number, { backoffMs }: Timing): number {
  return backoffMs * 2 ** (failures - 1) * (0.5 + clock.random() / 2);
}

const DOWN_AT = 8;
const MOST_FROM_ONE_CALL = 2;

/**
 * Tells a tenant that is down from a few users that it cannot handle. With no proper reply in between, it takes
 * four calls that are lost or time out twice, or eight that end in 500, which may be about the user.
 */
export function createOutageWatch() {
  const trouble = new Map<object, number>();
  return function isDown(call: object, result: HttpReply | NoReply, isLastAttempt: boolean): boolean {
    if (!isTransient(result)) {
      trouble.clear();
      return false;
    }
    const isTimeout = result.status === undefined && result.cause === "timeout";
    const points = isLastAttempt ? (result.status === 500 ? 1 : 2) : Number(isTimeout);
    trouble.set(call, Math.min(MOST_FROM_ONE_CALL, (trouble.get(call) ?? 0) + points));
    return [...trouble.values()].reduce((sum, each) => sum + each, 0) >= DOWN_AT;
  };
}
