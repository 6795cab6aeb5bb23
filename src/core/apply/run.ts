// One apply: record the intent; look, decide, write and verify each change; record the result.

import { clock } from "../../lib/clock.ts";
import { Failure, type Problem, problemsOf } from "../../lib/problem.ts";
import type { Change, Outcome } from "../model/change.ts";
import type { Config } from "../model/config.ts";
import type { Provenance } from "../model/history.ts";
import type { Plan } from "../model/plan.ts";
import type { State } from "../model/state.ts";
import type { Lock } from "../state/lock.ts";
import type { Tenant } from "../totango/tenant.ts";
import type { Attempt } from "./attempt.ts";
import { saveLedger, startCheckpoints } from "./checkpoints.ts";
import { type Context, openContext } from "./context.ts";
import { idHolders, obstacleNotes } from "./explain.ts";
import { judge } from "./judge.ts";
import type { Ledger } from "./ledger.ts";
import { attemptAll } from "./rounds.ts";
import { outcomeOf } from "./story.ts";

export interface Run {
  plan: Plan;
  ledger: Ledger;
  lock: Lock;
  /** Only a plan with nothing to send or read back can do without. */
  tenant?: Tenant;
  config: Config;
  provenance: Provenance;
  signal: AbortSignal;
  onSent(): void;
  notify(message: string): void;
}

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

/** Judges every attempt, and enters each verdict in the ledger. */
function settle(attempts: Attempt[], { ledger, tenant, factsOf, evidence }: Context, config: Config): Outcome[] {
  const verdicts = attempts.map((attempt) => ({
    attempt,
    verdict: judge(attempt, factsOf(attempt.change), evidence()),
  }));
  const isRefused = ({ reply, change }: Attempt) =>
    ["refused", "conflict"].includes(reply.kind) && change.action !== "deactivate";
  const refused = new Set(attempts.filter(isRefused).map(({ change }) => change.userName));
  const outcomes = verdicts.map(({ attempt, verdict }) => {
    const id = config.tenant.dialect === "rfc7644" ? tenant.reader.ids.get(attempt.change.userName) : undefined;
    return outcomeOf(attempt, verdict, ledger.enter(attempt, verdict.enter, id));
  });
  const holders = refused.size > 0 ? idHolders(ledger.state) : undefined;
  for (const { change, status, notes } of outcomes) {
    if (status === "done" || !refused.has(change.userName)) continue;
    const holder = holders?.get(change.desired.externalId);
    notes?.push(...obstacleNotes(change, holder === change.userName ? undefined : holder, refused));
  }
  return outcomes;
}

async function carryOut(run: Run, tenant: Tenant, changes: Change[]): Promise<Outcome[]> {
  const { plan, ledger, lock, config, provenance, signal, notify, onSent } = run;
  recallIds(changes, ledger.state, tenant.reader.ids);
  // Nobody's access waits to hear which pull request is behind it. Only their history does.
  const attributed = provenance.changes?.then(ledger.attribute);
  await tenant.signIn();
  signal.throwIfAborted();
  const startedAt = clock.elapsed();
  await saveLedger(ledger, lock).catch((cause) => {
    throw new Failure(
      problemsOf(cause).map((problem) => ({ ...problem, message: `nothing was sent: ${problem.message}` })),
    );
  });

  const { saveNow, stop } = startCheckpoints(ledger, lock, clock.elapsed() - startedAt, notify);
  const context = openContext(config, tenant, ledger, signal);
  try {
    const attempts = await attemptAll(plan, context, { saveNow, onSent });
    await attributed;
    await stop();
    return settle(
      changes.map(({ userName }) => attempts.get(userName) as Attempt),
      context,
      config,
    );
  } finally {
    await stop();
  }
}

/** What the run has shown of the tenant, and whose approval or first meeting is now behind them. */
function closeBooks(state: State, outcomes: Outcome[], tenant: Tenant | undefined): void {
  const done = new Set(outcomes.flatMap(({ change, status }) => (status === "done" ? change.userName : [])));
  state.approved = state.approved.filter((userName) => !done.has(userName));
  if (state.memory)
    state.memory = { ...state.memory, unmet: state.memory.unmet.filter((userName) => !done.has(userName)) };
  if (tenant?.reader.hasReads) state.hasReads = true;
  else if (tenant?.reader.hasReads === false && tenant.writer.isUrlProven) state.hasReads ??= false;
}

/** Throws only if the intent cannot be stored, in which case nothing was sent. */
export async function runPlan(run: Run): Promise<RunResult> {
  const { plan, ledger, lock, tenant, provenance, signal } = run;
  const changes = [...plan.awaiting, ...plan.changes];
  const outcomes = tenant && changes.length > 0 ? await carryOut(run, tenant, changes) : [];
  const isComplete = outcomes.every(({ status }) => status === "done");
  closeBooks(ledger.state, outcomes, tenant);
  if (isComplete && !plan.isPartial && provenance.completes) ledger.state.commit = provenance.completes;
  const unsaved = await saveLedger(ledger, lock, true).then(() => [], problemsOf);
  return { outcomes, stopped: signal.aborted && !isComplete ? problemsOf(signal.reason) : [], unsaved };
}
