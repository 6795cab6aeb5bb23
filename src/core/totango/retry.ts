// The rules for trying again, and for giving up on the tenant.
import { clock } from "../../lib/clock.ts";
import { Failure } from "../../lib/problem.ts";
import type { Secrets } from "./auth.ts";
import { type HttpReply, isSuccess, type LastReply, type NoReply } from "./http.ts";
import { MAX_WAIT_MS, type Pacer, retryAfterMs, seconds, waitAskedBy } from "./pacer.ts";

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

/** For one call: tries that fail, and replies of 429. */
const MAX_FAILURES = 4;
const MAX_THROTTLES = 10;

export interface CallResult {
  result?: LastReply;
  /** A try that did not succeed may still have taken effect. */
  isOutcomeUnknown: boolean;
}

interface Retrier {
  timing: Timing;
  stop: AbortController;
  signal: AbortSignal;
  pacer: Pacer;
  secrets: Secrets;
  isDown: ReturnType<typeof createOutageWatch>;
  /** A call that is about no one user. */
  probe(): Promise<LastReply>;
}

function isTransient(result: HttpReply | NoReply): boolean {
  if (result.status === undefined) return result.cause !== "too-large";
  return result.status === 408 || (result.status >= 500 && result.status !== 501);
}

function isOutcomeUnknown(result: HttpReply | NoReply): boolean {
  if (result.status === undefined) return result.cause !== "not-connected";
  return !isSuccess(result) && (isTransient(result) || result.status < 300);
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

const giveUp = (why: string, { stop }: Retrier) =>
  stop.abort(new Failure(why, "Check what else uses this token, and apply again later."));

/** Every call waits, not just the one that was told to. */
async function waitAsAsked(askedMs: number, why: string, retrier: Retrier): Promise<void> {
  const ms = Math.max(askedMs, retrier.timing.backoffMs);
  if (ms > MAX_WAIT_MS)
    return giveUp(`${why}, and it asks for a wait of ${seconds(ms)} s, past the limit of 15 minutes`, retrier);
  retrier.pacer.pause(ms, why);
  await clock.sleep(ms, retrier.signal);
}

function waitAfterFailure(result: HttpReply | NoReply, failures: number, retrier: Retrier): Promise<void> {
  const askedMs = result.status === 503 && retryAfterMs(result);
  if (askedMs) return waitAsAsked(askedMs, "Totango is unavailable (503)", retrier);
  const backoffMs = retrier.timing.backoffMs * 2 ** (failures - 1);
  return clock.sleep(backoffMs * (0.5 + clock.random() / 2), retrier.signal);
}

async function stopForOutage(result: HttpReply | NoReply, { probe, isDown, stop, secrets }: Retrier): Promise<void> {
  // A row of 500s may be about those users alone, and must not keep the rest waiting on every run.
  const probed = result.status === 500 && (await probe());
  if (probed && !isTransient(probed) && !isDown({}, probed, true)) return;
  const message = `the tenant seems to be down, so the run stopped. ${secrets.describe(result)}`;
  stop.abort(new Failure(message, "Try again later."));
}

export async function withRetries(send: () => Promise<LastReply>, retrier: Retrier): Promise<CallResult> {
  const { stop, signal, timing, isDown } = retrier;
  const call: CallResult = { isOutcomeUnknown: false };
  for (let failures = 0, throttles = 0; !signal.aborted; ) {
    const result = await send();
    if (!result) break;
    call.result = result;
    call.isOutcomeUnknown ||= isOutcomeUnknown(result);
    if (result.status === undefined && result.remedy) stop.abort(new Failure(result.message, result.remedy));
    if (result.status === 429) {
      if (++throttles > MAX_THROTTLES) giveUp("Totango's rate limit keeps answering 429", retrier);
      else await waitAsAsked(waitAskedBy(result, timing.windowMs), "Totango's rate limit was reached (429)", retrier);
      continue;
    }
    const isLastTry = !isTransient(result) || ++failures === MAX_FAILURES;
    if (isDown(call, result, isLastTry)) await stopForOutage(result, retrier);
    if (isLastTry) break;
    await waitAfterFailure(result, failures, retrier);
  }
  return call;
}
