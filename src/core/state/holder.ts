// Who holds a lock, and whether they are still there.

import { readFileSync, readlinkSync } from "node:fs";
import { hostname } from "node:os";
import { clock } from "../../lib/clock.ts";
import { hasCode } from "../../lib/files.ts";
import { digest, isRecord, tryJson } from "../../lib/text.ts";

export interface Holder {
  id: string;
  machine?: string;
  pid?: number;
  /** For people: who this is. */
  who: string;
  renewedAt: number;
  /** It cuts someone off. That takes seconds, so other runs wait for it. */
  isUrgent?: true;
  /** An urgent run has asked for the lock. */
  isWanted?: true;
}

function readOrEmpty(read: () => string): string {
  try {
    return read();
  } catch {
    return "";
  }
}

/** Runners and containers share host names, so on Linux the boot and the process namespace count too. */
function thisMachine(): string {
  const boot = readOrEmpty(() => readFileSync("/proc/sys/kernel/random/boot_id", "utf8"));
  return digest(hostname() + boot + readOrEmpty(() => readlinkSync("/proc/self/ns/pid"))).slice(0, 16);
}

export function newHolder(): Holder {
  const run = process.env.GITHUB_RUN_ID;
  const who = run ? `workflow run ${run}` : `process ${process.pid} on ${hostname()}`;
  return { id: clock.uuid(), machine: thisMachine(), pid: process.pid, who, renewedAt: clock.date() };
}

/** A lock that cannot be read is still a lock. */
export function parseHolder(text: string): Holder {
  const data = tryJson(text);
  if (isRecord(data) && typeof data.id === "string" && typeof data.renewedAt === "number")
    return data as unknown as Holder;
  return { id: digest(text), who: "an unknown run", renewedAt: Number.NaN };
}

/** Undefined for a process on another machine. */
export function isRunning({ machine, pid }: Holder): boolean | undefined {
  if (machine !== thisMachine() || !pid) return undefined;
  try {
    process.kill(pid, 0);
  } catch (cause) {
    return !hasCode(cause, "ESRCH");
  }
  // A killed process that its parent has not collected still takes signals.
  return !/\) Z /.test(readOrEmpty(() => readFileSync(`/proc/${pid}/stat`, "utf8")));
}
