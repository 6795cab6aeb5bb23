// The clock and the storage of a simulated run. Time passes only when nothing else can happen.
import { setImmediate as settle } from "node:timers/promises";
import { LockLost } from "../../src/core/state/store.ts";

export function virtualClock(random) {
  let now = 0;
  let timers = [];
  const clock = {
    elapsed: () => now,
    date: () => Date.UTC(2027, 0, 1) + Math.floor(now),
    random: random.next,
    uuid: () => random.next().toString(16).slice(2).padEnd(13, "0"),
    after(ms, action) {
      const timer = { at: now + Math.max(ms, 0.01), action };
      timers.splice(timers.findLastIndex(({ at }) => at <= timer.at) + 1, 0, timer);
      return () => {
        timers = timers.filter((other) => other !== timer);
      };
    },
  };

  /** Fires timers until `work` ends, or `onEvent` says "kill": then nothing that it began ever goes on. */
  async function drive(work, onEvent = (_count) => undefined) {
    let ending = null;
    work.then(
      (value) => {
        ending = { value };
      },
      (cause) => {
        ending = { cause };
      },
    );
    for (let count = 0; ; count++) {
      await settle();
      const event = ending ? "end" : onEvent(count);
      if (event === "end" || event === "kill") break;
      if (event) continue;
      const timer = timers.shift();
      if (!timer || count > 100_000) throw new Error("the run never ends");
      now = timer.at;
      timer.action();
    }
    timers = [];
    return ending ?? {};
  }

  return { clock, drive };
}

/** Like a branch: state, history and lock change together. `disk.fails` is asked before each save. */
export function memoryStore(disk, clock, checkpointMs) {
  const later = (work) =>
    new Promise((resolve, reject) =>
      clock.after(200, () => {
        try {
          resolve(work());
        } catch (cause) {
          reject(cause);
        }
      }),
    );
  // Each run is on a machine of its own, so that only the lease can free a dead run's lock.
  const stamped = (holder) => holder && { id: holder.id, who: "a run", renewedAt: clock.date() };
  return {
    name: "state",
    heartbeatMs: 15_000,
    checkpointMs,
    read: async (what) => disk[what],
    holder: async () => disk.holder,
    async swapHolder(expected, next) {
      if (disk.holder?.id !== expected?.id) return false;
      disk.holder = stamped(next);
      return true;
    },
    write: (mine, { state, history, release }) =>
      later(() => {
        if (disk.holder?.id !== mine.id) throw new LockLost();
        if (state && disk.fails()) throw new Error("the state cannot be pushed");
        if (state) disk.onSave(state);
        disk.history += history ?? "";
        disk.holder = release ? undefined : stamped(mine);
      }),
  };
}
