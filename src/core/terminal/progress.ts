import { isTerminal, notify, showStatus } from "./output.ts";

const REDRAW_MS = 250;
const PLAIN_LINE_MS = 5000;

export interface ProgressBar {
  advance(): void;
  stop(): void;
}

/** The pace so far, unless the rate limit allows less: a run starts with a burst, and then waits out each minute. */
export function secondsLeft(sent: number, total: number, elapsed: number, perMinute: number): number {
  const byLimit = Math.floor((total - 1) / perMinute) * 60 - elapsed;
  return Math.ceil(Math.max(byLimit, sent > 0 ? (elapsed / sent) * (total - sent) : 0));
}

export function startProgress(total: number, perMinute: number): ProgressBar {
  const startedAt = performance.now();
  const isLive = isTerminal(process.stderr);
  let sent = 0;

  function line(): string {
    if (sent >= total) return `Sent ${sent} of ${total}. Checking the result.`;
    const seconds = secondsLeft(sent, total, (performance.now() - startedAt) / 1000, perMinute);
    return `Sent ${sent} of ${total}, about ${seconds > 90 ? `${Math.round(seconds / 60)} min` : `${seconds || 1} s`} left.`;
  }

  const timer = setInterval(() => (isLive ? showStatus : notify)(line()), isLive ? REDRAW_MS : PLAIN_LINE_MS);
  return {
    advance: () => void sent++,
    stop() {
      clearInterval(timer);
      showStatus("");
    },
  };
}
