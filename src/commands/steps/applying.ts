// From a plan to a result, for `apply` and `github apply` alike.
import { type Attribute, hasWork, type Ledger, openLedger } from "../../apply/ledger.ts";
import { runPlan } from "../../apply/run.ts";
import { Interrupted } from "../../apply/send-all.ts";
import type { Result } from "../../model/change.ts";
import type { Plan } from "../../model/plan.ts";
import { count } from "../../model/text.ts";
import type { Lock } from "../../state/lock.ts";
import { notify, printProblems } from "../../terminal/output.ts";
import { startProgress } from "../../terminal/progress.ts";
import { watchSignals } from "../../terminal/signals.ts";
import { rescue, withLock } from "./locking.ts";
import type { Project } from "./project.ts";
import { assertSourcesAreMerged, type Texts } from "./sources.ts";
import { readState, type Snapshot, type Storage } from "./storage.ts";
import type { Connection } from "./tenant.ts";

export interface Job {
  project: Project;
  storage: Storage;
  connection: Connection;
  /** The user files, if they were read already. */
  texts?: Texts;
  /** Makes the plan and shows it. Called again if another run changes the state before this one has the lock. */
  makePlan(snapshot: Snapshot): Promise<Plan>;
  /** Called once there is something to do. Throws to call it off. */
  prepare(plan: Plan): Promise<{ commit?: string; attribute: Attribute }>;
}

export interface Ending {
  plan: Plan;
  /** Missing if the plan is blocked, or there was nothing to do. */
  result?: Result;
}

async function planAgainst(snapshot: Snapshot, { project, storage, texts, makePlan }: Job) {
  // Checked after the state was read, so that the files are at least as new as whatever wrote it.
  if (storage.repository) await assertSourcesAreMerged(storage.repository, project, texts);
  const plan = await makePlan(snapshot);
  return { plan, snapshot, shouldRun: plan.blocks.length === 0 && hasWork(plan, snapshot.state) };
}

async function send(
  plan: Plan,
  ledger: Ledger,
  lock: Lock,
  { project, connection }: Job,
  commit?: string,
): Promise<Result> {
  const { config } = project;
  if (plan.changes.length > 0) notify(`Applying ${count(plan.changes.length, "change")} to ${plan.tenant}.`);
  const tenant = await connection.tenant();
  const progress = startProgress(plan.changes.length, config.tenant.requestsPerMinute);
  const { signal } = connection.stop;
  const run = { plan, ledger, lock, tenant, config, commit, signal, notify, onSent: progress.advance };
  const { outcomes, stopped, unsaved } = await runPlan(run).finally(progress.stop);
  return { outcomes, problems: [...stopped, ...unsaved, ...(unsaved.length > 0 ? [rescue(project, ledger)] : [])] };
}

export async function applyJob(job: Job): Promise<Ending> {
  const { project, storage, connection } = job;
  const first = await planAgainst(await readState(project, storage), job);
  if (!first.shouldRun) return { plan: first.plan };
  // Missing credentials should show before a question is asked or a lock is taken.
  await connection.tenant();
  const { commit, attribute } = await job.prepare(first.plan);

  let ledger: Ledger | undefined;
  const unwatch = watchSignals(
    (signal) => {
      notify(`Stopping on ${signal}: nothing more is sent, and the state is being saved.`);
      connection.stop.abort(new Interrupted(signal));
    },
    () => printProblems(ledger ? [rescue(project, ledger)] : []),
  );
  return withLock(storage, connection.stop, async (lock) => {
    const isSame = ((await storage.store.read("state")) ?? "") === first.snapshot.text;
    const { plan, snapshot, shouldRun } = isSame ? first : await planAgainst(await readState(project, storage), job);
    if (!shouldRun) return { plan };
    ledger = openLedger(plan, snapshot.state, attribute);
    return { plan, result: await send(plan, ledger, lock, job, commit) };
  }).finally(unwatch);
}
