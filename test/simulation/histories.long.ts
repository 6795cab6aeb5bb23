// npm run simulate. SEED and HISTORIES choose other seeds; with HISTORIES=1, it prints that one's story.
import { expect, test } from "vitest";
import { play, playAll } from "./history.ts";

const [first, amount] = [Number(process.env.SEED ?? 1), Number(process.env.HISTORIES ?? 100_000)];

test(`${amount} histories from seed ${first} keep the four rules`, async () => {
  const green = await playAll(first, amount);
  // One that breaks a rule has told its story by now, in the error.
  const lines = [];
  if (amount === 1) await play(first, lines);
  lines.push(`${green} of ${amount} histories ended green; the others wait for a person.`);
  process.stdout.write(`${lines.join("\n")}\n`);
  expect(green).toBeGreaterThanOrEqual(Math.floor(amount * 0.7));
});
