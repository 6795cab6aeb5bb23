import PQueue from "p-queue";
import { type Change, phaseOf } from "../model/change.ts";
import { CONCURRENCY } from "../totango/reader.ts";

/** Runs changes a few at a time, in plan order: each waits for those it names, and for earlier phases. */
export async function inPlanOrder(changes: Change[], run: (change: Change) => Promise<void>): Promise<void> {
  const queue = new PQueue({ concurrency: CONCURRENCY });
  const unfinished = new Map<string, Promise<void>>();
  const faults: unknown[] = [];
  let phase = 0;
  for (const change of changes) {
    if (phaseOf(change) > phase) await Promise.all(unfinished.values());
    else if (queue.size > 100) await queue.onEmpty();
    phase = phaseOf(change);

    // It joins the queue only when it can run, so that a chain of managers does not keep the workers idle.
    const start = () => queue.add(() => run(change)).catch((cause) => void faults.push(cause));
    const needs = (change.after ?? []).flatMap((userName) => unfinished.get(userName) ?? []);
    const task = needs.length > 0 ? Promise.all(needs).then(start) : start();
    unfinished.set(
      change.userName,
      task.then(() => void unfinished.delete(change.userName)),
    );
  }
  await Promise.all(unfinished.values());
  if (faults.length > 0) throw faults[0];
}
