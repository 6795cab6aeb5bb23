import { rmSync, writeFileSync } from "node:fs";
import { CONCURRENCY } from "../src/core/totango/reader.ts";
import { CLI, runNode, sibling, sideBySide, sizeOf } from "./measure.ts";
import { figure, printResult, report } from "./tables.ts";
import { type Bench, setUp } from "./tenant.ts";
import { writePerson } from "./user-files.ts";

const afresh =
  (bench: Bench, run = bench.apply) =>
  () => {
    bench.reset();
    return run();
  };

export async function benchApply(): Promise<void> {
  const file = await setUp(sizeOf(10_000), "file");
  const branch = await setUp(sizeOf(10_000), "branch");
  const smallFile = await setUp(sizeOf(1000), "file");
  const smallBranch = await setUp(sizeOf(1000), "branch");
  await file.apply();
  const bodies = file.calls.flatMap(({ body }) => (body ? JSON.stringify(body) : []));
  writeFileSync(`${file.folder}/bodies`, bodies.join("\n"));
  const times = await sideBySide(
    {
      "bare undici loop, 10,000": afresh(file, () =>
        runNode([sibling("bare-send"), file.sandbox.url, "bodies", String(CONCURRENCY)], file.folder),
      ),
      "plan, 10,000, file": afresh(file, () => runNode([CLI, "plan"], file.folder)),
      "plan, 10,000, branch": afresh(branch, () => runNode([CLI, "plan"], branch.folder)),
      "apply, 1,000, file": afresh(smallFile),
      "apply, 10,000, file": afresh(file),
      "apply, 1,000, branch": afresh(smallBranch),
      "apply, 10,000, branch": afresh(branch),
    },
    3,
  );
  for (const store of ["file", "branch"] as const) {
    const { seconds } = times[`apply, 10,000, ${store}`];
    const sending = seconds - times[`plan, 10,000, ${store}`].seconds;
    report(`(apply - plan) / bare loop, ${store}`, sending / times["bare undici loop, 10,000"].seconds, { atMost: 2 });
    report(`10,000 / 1,000, ${store}`, seconds / times[`apply, 1,000, ${store}`].seconds, { atMost: 12 });
  }
  for (const { sandbox } of [file, branch, smallFile, smallBranch]) await sandbox.close();
}

export async function benchCalls(): Promise<void> {
  const size = 2000;
  const bench = await setUp(size, "file");
  async function count(what: string, changes: number): Promise<void> {
    // Every apply lists the tenant first, to take back rights that have ended.
    const listing = Math.ceil(bench.sandbox.accounts.size / bench.sandbox.quirks.pageSize);
    await bench.apply();
    const amount = (pattern: RegExp) =>
      bench.calls.filter(({ method, url }) => pattern.test(`${method} ${url}`)).length;
    const readsOfAll = Math.min(changes, size / bench.sandbox.quirks.pageSize) + 1;
    // A patch is also read before it is written, to name what it overwrites. The first of a run goes alone.
    const mostReads = listing + (what === "patches" ? 2 * readsOfAll + 2 : readsOfAll);
    const [writes, reads, tokenCalls] = [amount(/^P.*Users/), amount(/^GET/), amount(/token/)];
    printResult(
      `Writes, reads and token calls for ${figure(changes)} ${what}`,
      `${figure(writes)}; ${reads}; ${tokenCalls}`,
      `at most ${figure(changes)}; ${mostReads}; 1`,
      writes <= changes && reads <= mostReads && tokenCalls <= 1,
    );
  }
  await count("creates", size);
  for (const changes of [5, 500]) {
    for (let index = size - changes; index < size; index++)
      writePerson(bench.folder, index, { size }, `Title ${changes}`);
    await count("patches", changes);
  }
  rmSync(`${bench.folder}/users/19`, { recursive: true });
  await count("deactivations", size / 20);
  await bench.sandbox.close();
}

/** At Totango's own limit, so this takes two minutes. */
export async function benchRate(): Promise<void> {
  const limit = 100;
  const bench = await setUp(2.5 * limit, "file", limit);
  await bench.apply();
  const calls = bench.calls.filter(({ url }) => url.includes("/Users"));
  // From the first call of the first minute to the first of the third: a partial minute would flatter the rate.
  const minutes = ((calls[2 * limit]?.at ?? Number.NaN) - (calls[0]?.at ?? 0)) / 60_000;
  report("Share of the allowed rate (%)", (100 * 2) / minutes, { atLeast: 95 });
  report("Replies of 429", calls.filter(({ status }) => status === 429).length, { atMost: 0 });
  await bench.sandbox.close();
}
