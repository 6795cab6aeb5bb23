import { expect, test } from "vitest";
import { playAll } from "./history.ts";

const BATCH = 200;
// The quick tests have the first batch.
const FIRST_SEEDS = Array.from({ length: 9 }, (_, index) => 1 + (index + 1) * BATCH);

test.each(FIRST_SEEDS)(`${BATCH} histories from seed %i keep the rules`, async (first) => {
  expect(await playAll(first, BATCH)).toBeGreaterThan(BATCH * 0.7);
});
