import { clock } from "../../lib/clock.ts";
import type { HttpReply } from "./http.ts";

/** The first call goes alone, to learn the limit from its headers, but holds the others up no longer than this. */
const FIRST_CALL_MS = 2000;
export const MAX_WAIT_MS = 15 * 60_000;

export const seconds = (ms: number) => Math.ceil(ms / 1000);

function header(reply: HttpReply, name: string): string | undefined {
  const value = reply.headers[name];
  return (Array.isArray(value) ? value[0] : value)?.trim() || undefined;
}

/** A moment that a server names is on its own clock, which the reply's Date shows. */
function msUntil(moment: number, reply: HttpReply): number {
  return Math.max(0, moment - (httpDate(header(reply, "date")) || clock.date()));
}

/** The oldest of HTTP's three date formats names no zone, and is in GMT like the others. */
function httpDate(text = ""): number {
  return /[a-z]{3}/i.test(text) ? Date.parse(/:\d\d \d{4}$/.test(text) ? `${text} GMT` : text) : Number.NaN;
}

function resetMs(reply: HttpReply): number | undefined {
  const reset = Number(header(reply, "ratelimit-reset"));
  if (!(reset >= 0)) return undefined;
  // Documented as seconds left; some gateways send the moment itself.
  return reset > 1e9 ? msUntil(reset * 1000, reply) : reset * 1000;
}

/** Retry-After, which is seconds or a date. */
export function retryAfterMs(reply: HttpReply): number | undefined {
  const text = header(reply, "retry-after") ?? "";
  const ms = /^\d+(\.\d+)?$/.test(text) ? Number(text) * 1000 : msUntil(httpDate(text), reply);
  return Number.isNaN(ms) ? undefined : ms;
}

/** How long a 429 asks us to wait. */
export function waitAskedBy(reply: HttpReply, windowMs: number): number {
  return retryAfterMs(reply) ?? resetMs(reply) ?? windowMs;
}

export interface Pacer {
  /** Waits until a call may start. The returned function must be called when it is over. */
  turn(): Promise<(reply?: HttpReply) => void>;
  pause(ms: number, why: string): void;
}

interface PacerOptions {
  limit: number;
  windowMs: number;
  signal: AbortSignal;
  notify(message: string): void;
}

/**
 * Keeps calls within the configured limit in any window, and within what the RateLimit headers say is left.
 * p-queue's `intervalCap` counts a call from its start, and by the time of day. So it meets 429 when one call travels
 * longer than another, or when the clock is set.
 */
export function createPacer({ limit, windowMs, signal, notify }: PacerOptions): Pacer {
  // A call counts from when it ended: that is the latest moment at which the server can have counted it.
  const endTimes: number[] = [];
  const waiting: (() => void)[] = [];
  let started = 0;
  /** How many calls in all may have started, by the newest headers. */
  let ceiling = 0;
  let pausedUntil = 0;
  let announcedUntil = 0;
  let explainedUntil = 0;
  let firstStartedAt = 0;
  let cancelTimer: (() => void) | undefined;

  /** Infinity means: until a call that is under way ends. */
  function delay(): number {
    const now = clock.elapsed();
    const windowOpens = started < limit ? 0 : (endTimes[started - limit] ?? Infinity) + windowMs;
    const wait = Math.max(pausedUntil, windowOpens) - now;
    if (wait > 0 || started < ceiling || started === endTimes.length) return wait;
    return endTimes.length === 0 ? firstStartedAt + FIRST_CALL_MS - now : Infinity;
  }

  function announce(ms: number): void {
    if (ms <= FIRST_CALL_MS || clock.elapsed() <= announcedUntil) return;
    announcedUntil = clock.elapsed() + windowMs / 2;
    notify(`Waiting ${seconds(ms)} s to stay within the rate limit.`);
  }

  function admit(): void {
    cancelTimer?.();
    while (waiting.length > 0 && (signal.aborted || delay() <= 0)) {
      if (started++ === 0) firstStartedAt = clock.elapsed();
      waiting.shift()?.();
    }
    const wait = delay();
    if (waiting.length === 0 || wait === Infinity) return;
    cancelTimer = clock.after(wait, admit);
    announce(wait);
  }

  function pause(ms: number): void {
    pausedUntil = Math.max(pausedUntil, clock.elapsed() + Math.min(ms, MAX_WAIT_MS));
  }

  function end(endedBefore: number, reply: HttpReply | undefined): void {
    endTimes.push(clock.elapsed());
    const remaining = reply ? Number(header(reply, "ratelimit-remaining")) : Number.NaN;
    // Any call that overlapped this one may not be in `remaining` yet, so each is taken off it.
    if (remaining >= 0) ceiling = endedBefore + 1 + remaining;
    else if (ceiling === 0) ceiling = Infinity;
    if (reply && remaining === 0 && reply.status !== 429)
      pause(resetMs(reply) === 0 ? 1000 : (resetMs(reply) ?? windowMs));
    admit();
  }

  signal.addEventListener("abort", admit);
  return {
    turn: () =>
      new Promise((resolve) => {
        waiting.push(() => {
          const endedBefore = endTimes.length;
          resolve((reply) => end(endedBefore, reply));
        });
        admit();
      }),
    pause(ms, why) {
      if (clock.elapsed() >= explainedUntil) notify(`${why}. Waiting ${seconds(ms)} s.`);
      explainedUntil = clock.elapsed() + ms;
      announcedUntil = explainedUntil;
      pause(ms);
    },
  };
}
