// Step four, the half that reads: the whole account, for each attempt that may have had an effect.
import { clock } from "../../lib/clock.ts";
import { isNotFound } from "../totango/writer.ts";
import { type Attempt, liveOf, type Seen } from "./attempt.ts";
import { compare } from "./compare.ts";
import type { Context } from "./context.ts";

/** A deactivation is read back even if it was refused: the account may be disabled all the same. */
function needsReadBack({ change, reply, after }: Attempt): boolean {
  if (after && after.is !== "failed") return false;
  const wasSent = reply.kind !== "held" && reply.kind !== "unsent";
  return reply.kind === "accepted" || reply.inDoubt || (change.action === "deactivate" && wasSent);
}

/** Whether an accepted write does not show, which may only mean not yet. */
function mayLag(attempt: Attempt, { factsOf }: Context): boolean {
  const { change, reply, after, aim, call } = attempt;
  if (reply.kind !== "accepted" || !call) return false;
  if (after?.is === "unlisted") return aim.values.isActive === true;
  const live = liveOf(after);
  return live !== undefined && compare(attempt, live, factsOf(change)).wrong.length > 0;
}

/**
 * A field that a reply lacks may be hidden, or may not have been written. Other accounts tell which: one page of
 * them if the write shows in another field, and all of them if it would otherwise pass on no evidence.
 */
async function tellHiddenFromEmpty(attempts: Attempt[], { eyes, factsOf, tenant }: Context): Promise<void> {
  const open = attempts.flatMap((attempt) => {
    const { aim, change } = attempt;
    const live = liveOf(attempt.after);
    if (!live || change.fields.every(({ field }) => tenant.reader.visible.has(field))) return [];
    const { wrong, unseen, right } = compare(attempt, live, factsOf(change));
    const written = unseen.filter((field) => aim.values[field] || change.action === "deactivate");
    const isProven = right.length > 0 || aim.access === "new";
    return wrong.length === 0 && written.length > 0 ? { attempt, written, isProven } : [];
  });
  if (open.length === 0) return;
  const unproven = open.filter(({ isProven }) => !isProven);
  const fields = new Set((unproven.length > 0 ? unproven : open).flatMap(({ written }) => written));
  const failure = await eyes.lookFor([...fields], unproven.length > 0 ? Infinity : 1);
  if (failure) for (const { attempt } of unproven) attempt.after = failure;
}

function note(attempts: Attempt[], found: Map<string, Seen>): void {
  const seenAt = new Date(clock.date()).toISOString();
  for (const attempt of attempts) Object.assign(attempt, { after: found.get(attempt.change.userName), seenAt });
}

const addressesOf = (attempts: Attempt[]) => attempts.map(({ change }) => change.userName);
/** Totango gave a plain answer about an account that its list lacks. */
const mayBeHidden = ({ after, reply }: Attempt) => after?.is === "unlisted" && !reply.inDoubt && !isNotFound(reply);
const involvesTeams = ({ change, aim }: Attempt) => "teams" in change.desired || aim.erased.includes("teams");

/** Sets `after` on each attempt that needs it. What was accepted is read again for a few seconds while it does not show. */
export async function readBack(all: Attempt[], context: Context): Promise<void> {
  const { eyes, tenant, signal } = context;
  const attempts = all.filter(needsReadBack);
  let open = signal.aborted ? [] : attempts;
  for (const wait of [0, ...tenant.timing.lagMs]) {
    if (open.length === 0) break;
    if (wait > 0) await clock.sleep(wait, signal);
    note(open, await eyes.glance(addressesOf(open), open.some(involvesTeams)));
    await tellHiddenFromEmpty(open, context);
    open = open.filter((attempt) => mayLag(attempt, context));
  }
  const unlisted = attempts.filter(({ after }) => after?.is === "unlisted");
  if (unlisted.length > 0) note(unlisted, await eyes.search(addressesOf(unlisted)));
  for (const attempt of unlisted.filter(mayBeHidden)) {
    const seen = await eyes.alone(attempt.change.userName);
    if (seen.is === "account") attempt.after = seen;
  }
  // A read that was cut short says nothing against the write.
  if (signal.aborted) for (const attempt of attempts) if (attempt.after?.is === "failed") attempt.after = undefined;
}
