// One apply: save the intent; observe, decide, write and verify each change; save the result.
import { Failure, type Problem, problemsOf } from "../../lib/problem.ts";
import type { Change, Outcome } from "../model/change.ts";
import type { Config } from "../model/config.ts";
import type { Provenance } from "../model/history.ts";
import type { Plan } from "../model/plan.ts";
import { mayNotExist, pendingOf, type State } from "../model/state.ts";
import type { Lock } from "../state/lock.ts";
import type { Tenant } from "../totango/tenant.ts";
import type { Attempt } from "./attempt.ts";
import { saveLedger, startCheckpoints } from "./checkpoints.ts";
import { type ApplyContext, createContext } from "./context.ts";
import { type Ledger, recordAttribution, recordResult } from "./ledger.ts";
import { outcomeOf } from "./outcome.ts";
import { assertTenantMoved } from "./previous-url.ts";
import { attemptAll } from "./rounds.ts";
import { explainRefusals } from "./verify/explain.ts";

interface RunOptions {
  plan: Plan;
  ledger: Ledger;
  lock: Lock;
  /** Only a plan with nothing to send, read back or bind can do without. */
  tenant?: Tenant;
  config: Config;
  provenance: Provenance;
  signal: AbortSignal;
  /** Called once for each of the plan's changes. */
  onSent(): void;
  notify(message: string): void;
}

interface RunResult {
  outcomes: Outcome[];
  /** Why the run stopped early, if it did. */
  stopped: Problem[];
  /** Why the last save failed, if it did. */
  unsaved: Problem[];
}

/** A recorded id saves a look-up. But if an account was renamed by hand, its id is now another address's. */
function useRecordedIds(changes: Change[], { users }: State, ids: Map<string, string>): void {
  const holders = new Map<string | undefined, number>();
  for (const { id } of users.values()) holders.set(id, (holders.get(id) ?? 0) + 1);
  for (const { userName, movedTo } of changes) {
    const id = users.get(userName)?.id;
    if (id && !movedTo && holders.get(id) === 1 && !ids.has(userName)) ids.set(userName, id);
  }
}

function recordResults(
  attempts: Attempt[],
  { ledger, tenant, judge, factsOf }: ApplyContext,
  config: Config,
): Outcome[] {
  // All are judged first, since a judgement reads other people's entries.
  const judged = attempts.map((attempt) => ({ attempt, judgement: judge(attempt) }));
  const outcomes = judged.map(({ attempt, judgement }) => {
    const { change } = attempt;
    const id = config.tenant.dialect === "rfc7644" ? tenant.reader.ids.get(change.userName) : undefined;
    const entry =
      recordResult(ledger, attempt, judgement.entry, id) ?? pendingOf(ledger.state.users.get(change.userName));
    return outcomeOf(attempt, judgement, entry, factsOf(change));
  });
  explainRefusals(attempts, outcomes, ledger.state);
  return outcomes;
}

function nothingWasSent(cause: unknown): never {
  throw new Failure(problemsOf(cause).map((each) => ({ ...each, message: `nothing was sent: ${each.message}` })));
}

async function applyChanges(changes: Change[], tenant: Tenant, options: RunOptions): Promise<Outcome[]> {
  const { plan, ledger, lock, config, provenance, signal, notify, onSent } = options;
  useRecordedIds(changes, ledger.state, tenant.reader.ids);
  // No write waits to hear which pull request is behind it. Only history does.
  const attributed = provenance.merges?.then((merges) => recordAttribution(ledger, plan, merges, provenance.run));
  await tenant.signIn();
  signal.throwIfAborted();
  const { saveNow, stop } = await startCheckpoints(ledger, lock, notify).catch(nothingWasSent);
  const context = createContext(config, tenant, ledger, signal);
  try {
    const attempts = await attemptAll(plan, context, saveNow, onSent);
    await attributed;
    await stop();
    return recordResults(attempts, context, config);
  } finally {
    await stop();
  }
}

/** Drops what was remembered only until these changes were done. */
function finishRun(state: State, outcomes: Outcome[]): void {
  const done = new Set(outcomes.flatMap(({ change, status }) => (status === "done" ? change.userName : [])));
  const isUnapplied = (userName: string) => !done.has(userName) || mayNotExist(state.users.get(userName));
  state.predatesState = state.predatesState.filter(isUnapplied);
}

/** Throws only before the first change is sent: if the tenant is the wrong one, or the intent cannot be saved. */
export async function runPlan(options: RunOptions): Promise<RunResult> {
  const { plan, ledger, lock, tenant, provenance, signal } = options;
  const changes = [...plan.awaiting, ...plan.changes];
  if (tenant) await assertTenantMoved(ledger.recorded, plan.tenant, tenant);
  // With something to send, the first accepted write does this, and so shows that the new URL takes writes.
  if (tenant && plan.rebindsFrom && changes.length === 0) ledger.state.tenant = plan.tenant;
  const outcomes = tenant && changes.length > 0 ? await applyChanges(changes, tenant, options) : [];
  const isComplete = outcomes.every(({ status }) => status === "done");
  finishRun(ledger.state, outcomes);
  if (changes.length === 0) recordAttribution(ledger, plan, (await provenance.merges) ?? {}, provenance.run);
  // With a default branch, the commit has moved on already, with the grants.
  if (isComplete && !plan.isPartial && ledger.state.hasUnjudgedPast)
    ledger.state.commit = provenance.run.commit ?? ledger.state.commit;
  const unsaved = await saveLedger(ledger, lock, true).then(() => [], problemsOf);
  return { outcomes, stopped: signal.aborted && !isComplete ? problemsOf(signal.reason) : [], unsaved };
}
