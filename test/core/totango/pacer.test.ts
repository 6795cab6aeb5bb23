// The pacer against the sandbox's rate limit, in virtual time.
import { expect, onTestFinished, test, vi } from "vitest";
import { createGate } from "../../../src/core/sandbox/gate.ts";
import { DEFAULT_QUIRKS } from "../../../src/core/sandbox/quirks.ts";
import { createPacer } from "../../../src/core/totango/pacer.ts";
import { clock } from "../../../src/lib/clock.ts";

const MINUTE = 60_000;

/** Four workers make 250 calls. `travel` gives the milliseconds that a call takes to reach the server. */
async function send({ sendsHeaders = false, usedAlready = 0, travel = (_call) => 50 }) {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const admit = createGate({ calls: 100, windowMs: MINUTE, sendsHeaders }, DEFAULT_QUIRKS);
  for (let call = 0; call < usedAlready; call++) admit({});
  const pacer = createPacer({ limit: 100, windowMs: MINUTE, signal: new AbortController().signal, notify() {} });
  const startedAt = clock.elapsed();
  let calls = 0;
  let refused = 0;

  async function work() {
    while (calls < 250) {
      const call = calls++;
      const endTurn = await pacer.turn();
      await clock.sleep(travel(call));
      const sent = {};
      const status = admit(sent)?.status ?? 200;
      if (status === 429) refused++;
      const headers = Object.entries(sent).map(([name, value]) => [name.toLowerCase(), String(value)]);
      endTurn({ status, headers: Object.fromEntries(headers), text: "" });
    }
  }
  await Promise.all([work(), work(), work(), work(), vi.runAllTimersAsync()]);
  return { refused, minutes: Math.floor((clock.elapsed() - startedAt) / MINUTE) };
}

test("no call meets 429 when the first ones take seconds to connect", async () => {
  expect(await send({ travel: (call) => (call < 4 ? 5000 : 50) })).toEqual({ refused: 0, minutes: 2 });
});

test("nor when another run has just used most of the minute", async () => {
  expect(await send({ sendsHeaders: true, usedAlready: 98 })).toEqual({ refused: 0, minutes: 3 });
});

test.each([-MINUTE, MINUTE])("nor when this machine's clock jumps by %i ms", async (jump) => {
  function travel(call) {
    if (call === 90) vi.setSystemTime(Date.now() + jump);
    return 50;
  }
  expect(await send({ travel })).toEqual({ refused: 0, minutes: 2 });
});
