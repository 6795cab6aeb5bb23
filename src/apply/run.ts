// One apply: record the intent, send, read back, record the result.
import type { Change, Outcome } from "../model/change.ts";
import { Failure, type Problem, problemsOf } from "../model/problem.ts";
import type { State } from "../model/state.ts";
import { saveLedger, startCheckpoints } from "./checkpoints.ts";
import { type Run, sendAll } from "./send-all.ts";

export interface RunResult {
  outcomes: Outcome[];
  /** Why the run stopped early, if it did. */
  stopped: Problem[];
  /** Why the last save failed, if it did. */
  unsaved: Problem[];
}

/** A recorded id saves a look-up. But if an account was renamed by hand, its id is now another address's. */
function recallIds(changes: Change[], { users }: State, ids: Map<string, string>): void {
  const holders = new Map<string | undefined, number>();
  for (const { id } of users.values()) holders.set(id, (holders.get(id) ?? 0) + 1);
  for (const { userName, movedTo } of changes) {
    const id = users.get(userName)?.id;
    if (id && !movedTo && holders.get(id) === 1 && !ids.has(userName)) ids.set(userName, id);
  }
}

/** Throws only if the intent cannot be stored, in which case nothing was sent. */
export async function runPlan(run: Run): Promise<RunResult> {
  const { plan, ledger, lock, tenant, signal } = run;
  const changes = [...plan.awaiting, ...plan.changes];
  const outcomes = new Map<string, Outcome>();
  recallIds(changes, ledger.state, tenant.reader.ids);

  if (changes.length > 0) {
    await tenant.signIn();
    signal.throwIfAborted();
    const startedAt = performance.now();
    await saveLedger(ledger, lock).catch((cause) => {
      throw new Failure(
        problemsOf(cause).map((problem) => ({ ...problem, message: `nothing was sent: ${problem.message}` })),
      );
    });
    const stopCheckpoints = startCheckpoints(ledger, lock, performance.now() - startedAt, run.notify);
    await sendAll(run, outcomes).finally(stopCheckpoints);
    if (tenant.reader.hasReads === false) run.notify("This tenant offers no reads, so the writes were not read back.");
  }

  const ordered = changes.map(({ userName }) => outcomes.get(userName) as Outcome);
  const isComplete = ordered.every(({ status }) => status === "done");
  if (isComplete && run.commit) ledger.state.commit = run.commit;
  const unsaved = await saveLedger(ledger, lock, true).then(() => [], problemsOf);
  return { outcomes: ordered, stopped: signal.aborted && !isComplete ? problemsOf(signal.reason) : [], unsaved };
}
