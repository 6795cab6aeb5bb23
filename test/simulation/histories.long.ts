// npm run simulate. SEED and HISTORIES choose other seeds; with HISTORIES=1, it prints that one's log.
import { expect, test } from "vitest";
import { play } from "./history.ts";

const first = Number(process.env.SEED ?? 1);
const amount = Number(process.env.HISTORIES ?? 20_000);

test(`${amount} histories from seed ${first} keep the rules`, async () => {
  const lines = [];
  const broken = [];
  let green = 0;
  for (let seed = first; seed < first + amount; seed++) {
    const note = (cause) => void broken.push(`Seed ${seed}: ${cause.message}`);
    if (await play(seed, amount === 1 ? lines : undefined).catch(note)) green++;
  }
  lines.push(
    `Of ${amount} histories, ${green} ended green and ${broken.length} broke a rule. The others wait for a person.`,
  );
  process.stdout.write(`${lines.join("\n")}\n`);
  expect(broken).toEqual([]);
  expect(green).toBeGreaterThanOrEqual(Math.floor(amount * 0.7));
});
