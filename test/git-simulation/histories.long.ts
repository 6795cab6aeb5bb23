// SEED and HISTORIES choose the seeds; with HISTORIES=1, it prints that one's story.
// STEPS, such as manyLeave,forcePush, gives every history those steps.
import { expect, test } from "vitest";
import { play } from "./history.ts";

const first = Number(process.env.SEED ?? 1);
const amount = Number(process.env.HISTORIES ?? 1000);
/** A planted bug needs to be caught only once. */
const stopsAtFailure = Boolean(process.env.PLANT);
const print = (text) => process.stdout.write(`${text}\n`);

test(`${amount} histories from seed ${first} keep the rules, whatever people do with git`, async () => {
  const failed = [];
  for (let played = 1; played <= amount && !(stopsAtFailure && failed.length > 0); played++) {
    const seed = first + played - 1;
    try {
      const story = await play(seed, process.env.STEPS?.split(","));
      if (amount === 1) print(story.join("\n"));
    } catch (cause) {
      failed.push(seed);
      print(`${cause.message}\n`);
    }
    if (played % 25 === 0) print(`${played} histories played, up to seed ${seed}; ${failed.length} failed`);
  }
  expect(failed, "the seeds that broke a rule").toEqual([]);
});
