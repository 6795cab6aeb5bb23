// npm run simulate. SEED and HISTORIES choose other seeds; with HISTORIES=1, it prints that one's log.
import { expect, test } from "vitest";
import { play, playAll } from "./history.ts";

const first = Number(process.env.SEED ?? 1);
const amount = Number(process.env.HISTORIES ?? 20_000);

test(`${amount} histories from seed ${first} keep the rules`, async () => {
  const green = await playAll(first, amount);
  // One that breaks a rule has logged its log by now, in the error.
  const lines = [];
  if (amount === 1) await play(first, lines);
  lines.push(`${green} of ${amount} histories ended green; the others wait for a person.`);
  process.stdout.write(`${lines.join("\n")}\n`);
  expect(green).toBeGreaterThanOrEqual(Math.floor(amount * 0.7));
});
