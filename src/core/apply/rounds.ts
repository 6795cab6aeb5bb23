// Every change of a plan, in order, and again while those that went through may have made room for the others.
import PQueue from "p-queue";
import { activates, type Change, erasedFields, phaseOf } from "../model/change.ts";
import type { Plan } from "../model/plan.ts";
import { CONCURRENCY } from "../totango/reader.ts";
import { addressChangeObstacle } from "./address-change.ts";
import { ACCEPTED, type Attempt, notSent, RUN_STOPPED, wasRefused, wasSkipped } from "./attempt.ts";
import type { ApplyContext, WriteContext } from "./context.ts";
import { selfLockOutReason, valuesToWrite } from "./decide/decide.ts";
import { readBack } from "./verify/read-back.ts";
import { createCanaries } from "./write/canary.ts";
import { withAdminRemoved } from "./write/demote.ts";
import { rollBackSideEffects } from "./write/rollback.ts";
import { writeChange } from "./write/write.ts";

interface Rounds extends WriteContext {
  /** The last attempt at each person's change. */
  attempts: Map<string, Attempt>;
  /** How many writes were accepted in all, and how many when each change was last begun. */
  accepted: number;
  acceptedAtStart: Map<string, number>;
}

/** Runs changes a few at a time, in plan order: each waits for those it names, and for earlier phases. */
async function inPlanOrder(changes: Change[], run: (change: Change) => Promise<void>): Promise<void> {
  const queue = new PQueue({ concurrency: CONCURRENCY });
  const unfinished = new Map<string, Promise<unknown>>();
  const errors: unknown[] = [];
  let phase = 0;
  for (const change of changes) {
    if (phaseOf(change) > phase) await Promise.all(unfinished.values());
    else if (queue.size > 100) await queue.onEmpty();
    phase = phaseOf(change);

    // It joins the queue only when it can run, so that a chain of managers does not keep the workers idle.
    const start = () => queue.add(() => run(change)).catch((cause) => void errors.push(cause));
    const needs = (change.after ?? []).flatMap((userName) => unfinished.get(userName) ?? []);
    const task = needs.length > 0 ? Promise.all(needs).then(start) : start();
    const finish = () => unfinished.delete(change.userName);
    unfinished.set(change.userName, task.then(finish));
  }
  await Promise.all(unfinished.values());
  if (errors.length > 0) throw errors[0];
}

/** A write that an earlier run made. An admin has had time since to lock the person out, so access is not expected. */
function earlierAttempt(change: Change, { factsOf }: ApplyContext): Attempt {
  const { progress } = factsOf(change).recorded ?? {};
  const values = change.action === "deactivate" ? { isActive: false } : valuesToWrite(change);
  const access = activates(change) && change.action !== "create" ? "unchanged" : "untouched";
  const existing = progress?.stage === "accepted" && progress.existed ? "another" : undefined;
  return { change, expected: { access, values, erased: erasedFields(change), notes: [] }, reply: ACCEPTED, existing };
}

/** Whether the tenant fails to show what an earlier run sent. A deactivation that cannot be read is sent again too. */
function needsResending(attempt: Attempt, { judge }: ApplyContext): boolean {
  if (!attempt.after || attempt.after.kind === "failed") return false;
  if (attempt.after.kind === "write-only") return attempt.change.action === "deactivate";
  return judge(attempt).status !== "done";
}

/** Refused outright, or waiting for a change of address, and something has changed in the tenant since. */
function deservesRetry(attempt: Attempt, { accepted, acceptedAtStart }: Rounds): boolean {
  const { change, reply } = attempt;
  const isWaiting = reply.kind === "unsent" && change.movedTo !== undefined;
  const hasTenantChanged = (acceptedAtStart.get(change.userName) ?? accepted) < accepted;
  return (wasRefused(attempt) || isWaiting) && !reply.isOutcomeUnknown && hasTenantChanged;
}

async function attemptOne(change: Change, rounds: Rounds): Promise<Attempt> {
  if (rounds.signal.aborted) return notSent(change, "unsent", RUN_STOPPED);
  const refusal = selfLockOutReason(change, rounds.factsOf(change));
  if (refusal) return notSent(change, "held", refusal);
  const changesAddress = change.movedFrom ?? change.previously ?? change.movedTo;
  const obstacle = changesAddress && (await addressChangeObstacle(change, rounds.attempts, rounds));
  return obstacle ? notSent(change, "unsent", obstacle) : writeChange(change, rounds);
}

async function runRound(changes: Change[], rounds: Rounds, onEach = () => {}): Promise<void> {
  const { attempts, signal } = rounds;
  await inPlanOrder(changes, async (change) => {
    rounds.acceptedAtStart.set(change.userName, rounds.accepted);
    const attempt = await attemptOne(change, rounds);
    // A retry that was never sent says less than the refusal before it.
    const isCancelledRetry = signal.aborted && wasSkipped(attempt) && attempts.has(change.userName);
    if (!isCancelledRetry) attempts.set(change.userName, attempt);
    if (attempt.reply.kind === "accepted") rounds.accepted++;
    onEach();
  });
}

/** Returns the last attempt at each change, read back. */
export async function attemptAll(plan: Plan, context: ApplyContext, saveNow: () => Promise<void>, onSent: () => void) {
  const changes = [...plan.awaiting, ...plan.changes];
  const earlier = plan.awaiting.map((change) => earlierAttempt(change, context));
  const attempts = new Map(earlier.map((attempt) => [attempt.change.userName, attempt]));
  const writing = { ...context, changes, canaries: createCanaries(), saveNow };
  const rounds: Rounds = { ...writing, attempts, accepted: 0, acceptedAtStart: new Map() };
  const lastAttempt = ({ userName }: Change) => attempts.get(userName) as Attempt;

  await runRound(plan.changes, rounds, onSent);
  await readBack(earlier, context);
  let again = plan.awaiting.filter((change) => needsResending(lastAttempt(change), context));
  do {
    await runRound(again, rounds);
    again = changes.filter((change) => deservesRetry(lastAttempt(change), rounds));
  } while (again.length > 0 && !context.signal.aborted);

  for (const attempt of attempts.values())
    attempts.set(attempt.change.userName, await withAdminRemoved(attempt, rounds));

  const unreadCanaries = [...attempts.values()].filter(({ isCanary, after }) => isCanary && after?.kind === "failed");
  await readBack([...attempts.values()], context);
  for (const canary of unreadCanaries) await rollBackSideEffects(canary, false, context);
  return changes.map(lastAttempt);
}
