// One run at a time changes a review. The others wait their turn, and then read what it wrote.
import type { Config } from "../../../core/model/config.ts";
import { fileStore } from "../../../core/state/file-store.ts";
import { isRunning, newHolder } from "../../../core/state/holder.ts";
import { clock } from "../../../lib/clock.ts";
import { Failure } from "../../../lib/problem.ts";
import { reviewFile } from "./store.ts";

const PATIENCE_MS = 60_000;

/** Hold it with `await using`. The lock of a run that was killed on this machine is taken over. */
export async function lockReview(config: Config, name: string): Promise<AsyncDisposable> {
  const file = reviewFile(config, name);
  const store = fileStore(file);
  const mine = newHolder();
  const started = clock.elapsed();
  for (;;) {
    const holder = await store.holder();
    const isFree = !holder || isRunning(holder) === false;
    if (isFree && (await store.swapHolder(holder, mine))) break;
    if (holder && clock.elapsed() - started > PATIENCE_MS) {
      const remedy = "Let it finish, and run this again. If it has stopped, delete this file.";
      throw new Failure(`${holder.who} is changing this review`, remedy, { file: `${file}.lock` });
    }
    await clock.sleep(50);
  }
  return { [Symbol.asyncDispose]: () => store.write(mine, { release: true }) };
}
