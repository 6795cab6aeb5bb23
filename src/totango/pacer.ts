import type { Reply } from "./http.ts";

/** The first call goes alone, to learn the limit from its headers, but holds the others up no longer than this. */
const FIRST_CALL_MS = 2000;

function header(reply: Reply, name: string): string | undefined {
  const value = reply.headers[name];
  return (Array.isArray(value) ? value[0] : value)?.trim() || undefined;
}

function resetMs(reply: Reply): number | undefined {
  const seconds = Number(header(reply, "ratelimit-reset"));
  if (!(seconds >= 0)) return undefined;
  // Documented as seconds left; some gateways send the moment itself.
  return seconds > 1e9 ? seconds * 1000 - Date.now() : seconds * 1000;
}

/** How long a 429 asks us to wait: Retry-After as seconds or a date, else RateLimit-Reset, else a whole window. */
export function waitAskedBy(reply: Reply, windowMs: number): number {
  const retryAfter = header(reply, "retry-after") ?? "";
  const asked = /^\d+(\.\d+)?$/.test(retryAfter) ? Number(retryAfter) * 1000 : Date.parse(retryAfter) - Date.now();
  const isDate = /[a-z]{3}/i.test(retryAfter);
  return Math.max(0, asked >= 0 || (isDate && asked < 0) ? asked : (resetMs(reply) ?? windowMs));
}

export interface Pacer {
  /** Waits until a call may start. The returned function must be called when it is over. */
  turn(): Promise<(reply?: Reply) => void>;
  pause(ms: number): void;
}

export interface PacerOptions {
  limit: number;
  windowMs: number;
  longestWaitMs: number;
  signal: AbortSignal;
  onWait(ms: number): void;
}

/** Keeps calls within the configured limit in any window, and within what the RateLimit headers say is left. */
export function createPacer({ limit, windowMs, longestWaitMs, signal, onWait }: PacerOptions): Pacer {
  // A call counts from when it ended: that is the latest moment at which the server can have counted it.
  const endTimes: number[] = [];
  const waiting: (() => void)[] = [];
  let started = 0;
  /** How many calls in all may have started, by the newest headers. */
  let ceiling = 0;
  let pausedUntil = 0;
  let announcedUntil = 0;
  let firstStartedAt = 0;
  let timer: NodeJS.Timeout | undefined;

  /** Infinity means: until a call that is under way ends. */
  function delay(): number {
    const now = performance.now();
    const windowOpens = started < limit ? 0 : (endTimes[started - limit] ?? Infinity) + windowMs;
    const wait = Math.max(pausedUntil, windowOpens) - now;
    if (wait > 0 || started < ceiling || started === endTimes.length) return wait;
    return endTimes.length === 0 ? firstStartedAt + FIRST_CALL_MS - now : Infinity;
  }

  function admit(): void {
    clearTimeout(timer);
    while (waiting.length > 0) {
      const wait = signal.aborted ? 0 : delay();
      if (wait > 0) {
        if (wait === Infinity) return;
        timer = setTimeout(admit, wait);
        if (wait > FIRST_CALL_MS && performance.now() > announcedUntil) {
          announcedUntil = performance.now() + windowMs / 2;
          onWait(wait);
        }
        return;
      }
      if (started++ === 0) firstStartedAt = performance.now();
      waiting.shift()?.();
    }
  }

  function pause(ms: number): void {
    pausedUntil = Math.max(pausedUntil, performance.now() + Math.min(ms, longestWaitMs));
  }

  function end(endedBefore: number, reply: Reply | undefined): void {
    endTimes.push(performance.now());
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
    pause(ms) {
      // Whoever pauses has said so already.
      announcedUntil = performance.now() + ms;
      pause(ms);
    },
  };
}
