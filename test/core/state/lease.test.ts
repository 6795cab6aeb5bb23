// A lock that a run on another machine holds. Time is virtual here, and the store is in memory.
import { expect, onTestFinished, test } from "vitest";
import { lockStore } from "../../../src/core/state/lock.ts";
import { clock } from "../../../src/lib/clock.ts";
import { override } from "../../support/override.ts";

const MINUTE = 60_000;

/** The other run's clock is `skew` ahead of ours, and it renews its lock every 20 s until `diesAt`. */
function heldElsewhere({ skew, diesAt, isUrgent = undefined }) {
  let now = 0;
  async function sleep(ms) {
    now += ms;
  }
  onTestFinished(override(clock, { date: () => now, elapsed: () => now, sleep, after: () => () => {} }));
  const renewedAt = () => skew + Math.floor(Math.min(now, diesAt) / 20_000) * 20_000;
  const store = {
    heartbeatMs: 5000,
    holder: async () => ({
      id: "theirs",
      machine: "another",
      pid: 1,
      who: "workflow run 7",
      renewedAt: renewedAt(),
      isUrgent,
    }),
    askFor: async () => {},
    swapHolder: async () => true,
  };
  return (urgently?) => lockStore(store, new AbortController(), () => {}, urgently).then(() => now);
}

const SKEWS = [-24 * 60 * MINUTE, -2 * MINUTE, 0, 2 * MINUTE, 24 * 60 * MINUTE];

test.each(SKEWS)("a live run keeps its lock with a clock that is off by %i ms", async (skew) => {
  await expect(heldElsewhere({ skew, diesAt: Infinity })()).rejects.toThrow("another apply is running");
});

test.each(SKEWS)("a dead run's lock is taken after a whole lease, with a clock that was off by %i ms", async (skew) => {
  expect(await heldElsewhere({ skew, diesAt: 0 })()).toBe(95_000);
});

test.each([0, Infinity])(
  "an urgent run has the lock within a minute, though its holder does not answer (%d)",
  async (diesAt) => {
    expect(await heldElsewhere({ skew: 0, diesAt })(true)).toBe(55_000);
  },
);

test("a live urgent run is waited for, and never loses its lock to an apply", async () => {
  await expect(heldElsewhere({ skew: 0, diesAt: Infinity, isUrgent: true })()).rejects.toThrow("is locked");
  expect(clock.elapsed()).toBe(95_000);
});

test("an urgent run gives another the minute that Totango's rate limit may cost it", async () => {
  expect(await heldElsewhere({ skew: 0, diesAt: Infinity, isUrgent: true })(true)).toBe(95_000);
});
