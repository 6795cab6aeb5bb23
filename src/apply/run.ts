// One apply: record the intent, send, read back, record the result.
import type { Change, Outcome } from "../model/change.ts";
import type { Config } from "../model/config.ts";
import type { Plan } from "../model/plan.ts";
import { Failure, type Problem, problemsOf } from "../model/problem.ts";
import type { RecordedUser, State } from "../model/state.ts";
import type { Lock } from "../state/lock.ts";
import type { Tenant } from "../totango/tenant.ts";
import { saveLedger, startCheckpoints } from "./checkpoints.ts";
import type { Ledger } from "./ledger.ts";
import { readBack } from "./read-back.ts";
import { inPlanOrder } from "./schedule.ts";
import { type Sent, sendChange } from "./send.ts";
import { needsReadBack, settle } from "./settle.ts";

export interface Run {
  plan: Plan;
  ledger: Ledger;
  lock: Lock;
  tenant: Tenant;
  config: Config;
  /** The commit being applied, where there is one. */
  commit?: string;
  signal: AbortSignal;
  onSent(change: Change, sent: Sent): void;
  notify(message: string): void;
}

export interface RunResult {
  outcomes: Outcome[];
  /** Why the run stopped early, if it did. */
  stopped: Problem[];
  /** Why the last save failed, if it did. */
  unsaved: Problem[];
}

async function confirm(run: Run, sends: Map<Change, Sent>, outcomes: Map<string, Outcome>): Promise<void> {
  const { tenant, config, ledger, signal } = run;
  const canRead = !signal.aborted && tenant.reader.hasReads !== false;
  const changes = canRead
    ? [...sends].filter(([change, sent]) => needsReadBack(change, sent)).map(([change]) => change)
    : [];
  const mayLag = (change: Change) => sends.get(change)?.kind === "accepted";
  const known = { addsTeams: config.tenant.addsTeams, state: ledger.state };
  const readings = await readBack(changes, mayLag, tenant, known, signal);
  for (const [change, sent] of sends) {
    const found = readings.get(change.userName);
    // A read that was cut short by a signal says nothing against the write.
    const reading = found instanceof Interrupted ? undefined : found;
    outcomes.set(change.userName, settle({ change, sent, reading, ledger, tenant, config }));
  }
}

/** The reason to abort a run with when it is told to stop. */
export class Interrupted extends Failure {
  constructor(signal: string) {
    super(`the run was interrupted by ${signal}`, "Apply again to finish.");
  }
}

async function sendAll(run: Run, outcomes: Map<string, Outcome>): Promise<void> {
  const { plan, ledger, tenant, config, signal } = run;
  const recordedFor = ({ userName }: Change) => ledger.state.users.get(userName) as RecordedUser;
  const arrivals = new Set(plan.changes.filter(({ movedFrom }) => movedFrom).map(({ userName }) => userName));
  const sends = new Map<Change, Sent>();
  for (const change of plan.awaiting) {
    sends.set(change, {
      kind: "accepted",
      reason: "",
      inDoubt: false,
      isOld: true,
      adopted: recordedFor(change).accepted === "adopted",
    });
  }

  async function send(change: Change): Promise<Sent> {
    const unsent = (reason: string): Sent => ({ kind: "unsent", reason, inDoubt: false });
    if (signal.aborted) return unsent("the run stopped first");
    if (change.movedTo && arrivals.has(change.movedTo) && outcomes.get(change.movedTo)?.status !== "done") {
      return unsent(`the old account stays until ${change.movedTo} exists`);
    }
    const isProtected = config.safety.protected.includes(change.userName);
    return sendChange({ change, recorded: recordedFor(change), tenant, isProtected });
  }

  await inPlanOrder(plan.changes, async (change) => {
    const sent = await send(change);
    if (sent.kind === "accepted") ledger.accept(change, sent.adopted === true);
    run.onSent(change, sent);
    // The old account of a move is closed only once the new one is seen to exist.
    if (change.movedFrom) await confirm(run, new Map([[change, sent]]), outcomes);
    else if (needsReadBack(change, sent)) sends.set(change, sent);
    else outcomes.set(change.userName, settle({ change, sent, ledger, tenant, config }));
  });
  await confirm(run, sends, outcomes);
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
