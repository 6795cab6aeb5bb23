// Every change of a plan, in order, and again while those that went through may have made room for the others.
import { activates, type Change, erasedFields } from "../model/change.ts";
import type { Plan } from "../model/plan.ts";
import { isSurelyActive, wasActivated } from "../model/state.ts";
import { closingObstacle, moveObstacle } from "./activation.ts";
import { type Attempt, standingOf, unwritten } from "./attempt.ts";
import type { Context } from "./context.ts";
import { changedValues, isWhole, ownerObstacle } from "./decide.ts";
import { judge } from "./judge.ts";
import { inPlanOrder } from "./queue.ts";
import { mend } from "./rollback.ts";
import { readBack } from "./verify.ts";
import { openWriting } from "./write.ts";

/** A write that an earlier run made. An admin has had time since to lock the person out, so access is not expected. */
function earlierAttempt(change: Change, { factsOf }: Context): Attempt {
  const { progress } = factsOf(change).recorded ?? {};
  const values =
    change.action === "deactivate"
      ? { isActive: false }
      : { ...(isWhole(change) && change.desired), ...changedValues(change) };
  const access = activates(change) && change.action !== "create" ? "left" : "untouched";
  return {
    change,
    aim: { access, values, erased: erasedFields(change), notes: [] },
    reply: { kind: "accepted", reason: "", inDoubt: false },
    met: progress?.stage === "accepted" && progress.existed ? "another" : undefined,
  };
}

export interface Hooks {
  saveNow(): Promise<void>;
  /** Called once for each of the plan's changes. */
  onSent(): void;
}

/** Returns the last attempt at each person's change, read back. */
export async function attemptAll(
  plan: Plan,
  context: Context,
  { saveNow, onSent }: Hooks,
): Promise<Map<string, Attempt>> {
  const { eyes, ledger, signal, factsOf, evidence } = context;
  const attempts = new Map(plan.awaiting.map((change) => [change.userName, earlierAttempt(change, context)]));
  const write = openWriting([...plan.awaiting, ...plan.changes], context, saveNow);
  const isDone = (attempt: Attempt) => judge(attempt, factsOf(attempt.change), evidence()).status === "done";
  /** How many writes were accepted in all, and how many when each change was last begun. */
  let accepted = 0;
  const begunAt = new Map<string, number>();

  async function obstacleToMove(change: Change): Promise<string | undefined> {
    const { userName, previously, movedFrom = previously, movedTo } = change;
    if (movedFrom && !wasActivated(factsOf(change).recorded)) {
      const old = await eyes.look(movedFrom);
      return moveObstacle(change, old, standingOf(old) === "active" ? undefined : await eyes.look(userName));
    }
    if (!movedTo) return undefined;
    const arrival = attempts.get(movedTo)?.change.movedFrom ? attempts.get(movedTo) : undefined;
    if (arrival) await readBack([arrival], context);
    const isMade = arrival
      ? isDone(arrival)
      : isSurelyActive(ledger.before.get(movedTo)) || wasActivated(ledger.before.get(movedTo));
    return closingObstacle(change, isMade, arrival?.after ?? (isMade ? await eyes.look(movedTo) : undefined));
  }

  async function attempt(change: Change): Promise<Attempt> {
    if (signal.aborted) return unwritten(change, "unsent", "the run stopped first");
    const refusal = ownerObstacle(change, factsOf(change));
    if (refusal) return unwritten(change, "held", refusal);
    const obstacle = (change.movedFrom ?? change.previously ?? change.movedTo) && (await obstacleToMove(change));
    return obstacle ? unwritten(change, "unsent", obstacle) : write(change);
  }

  async function round(changes: Change[], onEach = () => {}): Promise<void> {
    await inPlanOrder(changes, async (change) => {
      begunAt.set(change.userName, accepted);
      const made = await attempt(change);
      // A try that was never made says less than the refusal before it.
      if (!(signal.aborted && made.reply.kind === "unsent" && !made.reply.inDoubt && attempts.has(change.userName))) {
        attempts.set(change.userName, made);
      }
      if (made.reply.kind === "accepted") accepted++;
      onEach();
    });
  }

  /** Refused outright, or waiting for a move, and something has changed in the tenant since. */
  function deservesRetry({ change, reply }: Attempt): boolean {
    const isRefused = reply.kind === "refused" || reply.kind === "conflict";
    const isWaiting = reply.kind === "unsent" && change.movedTo !== undefined;
    return (isRefused || isWaiting) && !reply.inDoubt && (begunAt.get(change.userName) ?? accepted) < accepted;
  }

  await round(plan.changes, onSent);
  // What an earlier run sent and the tenant does not show is sent again, but for the opening of access.
  const earlier = plan.awaiting.map(({ userName }) => attempts.get(userName) as Attempt);
  await readBack(earlier, context);
  const isUnshown = (each: Attempt) =>
    each.after?.is === "blind"
      ? each.change.action === "deactivate"
      : each.after && each.after.is !== "failed" && !isDone(each);
  let again = earlier.filter(isUnshown).map(({ change }) => change);
  do {
    await round(again);
    again = [...plan.awaiting, ...plan.changes].filter(({ userName }) =>
      deservesRetry(attempts.get(userName) as Attempt),
    );
  } while (again.length > 0 && !signal.aborted);

  const unread = [...attempts.values()].filter(({ isTrial, after }) => isTrial && after?.is === "failed");
  await readBack([...attempts.values()], context);
  for (const trial of unread) await mend(trial, false, context);
  return attempts;
}
