// Step four, first half: read the whole account again, for each attempt that may have had an effect.
import { clock } from "../../../lib/clock.ts";
import { removesAdmin } from "../../model/change.ts";
import { timestamp } from "../../state/history.ts";
import { isNotFound } from "../../totango/writer.ts";
import type { Attempt } from "../attempt.ts";
import type { ApplyContext } from "../context.ts";
import { liveOf, type Observation } from "../observe.ts";
import { lacksReads } from "../reads-off.ts";
import { compare } from "./compare.ts";

/** A deactivation is read back even if it was refused: the account may be disabled all the same. So is a demotion's 404. */
function needsReadBack({ change, reply, after }: Attempt): boolean {
  if (after && after.kind !== "failed") return false;
  const wasSent = reply.kind !== "held" && reply.kind !== "unsent";
  const isRemoval = change.action === "deactivate" || (removesAdmin(change) && reply.kind === "no-such-user");
  return reply.kind === "accepted" || reply.isOutcomeUnknown || (isRemoval && wasSent);
}

/** Whether an accepted write does not show, which may only mean not yet. */
function mayLag(attempt: Attempt, { factsOf }: ApplyContext): boolean {
  const { change, reply, after, expected, call } = attempt;
  if (reply.kind !== "accepted" || !call) return false;
  if (after?.kind === "unlisted") return expected.values.isActive === true;
  return after?.kind === "account" && compare(attempt, after.live, factsOf(change)).wrong.length > 0;
}

/**
 * A field that a reply lacks may be hidden, or may not have been written. Other accounts tell which: one page of
 * them if the write shows in another field, and all of them if it would otherwise pass on no evidence.
 */
async function tellHiddenFromEmpty(attempts: Attempt[], { accounts, factsOf, tenant }: ApplyContext): Promise<void> {
  const unclear = attempts.flatMap((attempt) => {
    const { expected, change } = attempt;
    const live = liveOf(attempt.after);
    if (!live || change.fields.every(({ field }) => tenant.reader.visible.has(field))) return [];
    const { wrong, hidden, right } = compare(attempt, live, factsOf(change));
    const written = hidden.filter((field) => expected.values[field] || change.action === "deactivate");
    const isProven = right.length > 0 || expected.access === "created";
    return wrong.length === 0 && written.length > 0 ? { attempt, written, isProven } : [];
  });
  if (unclear.length === 0) return;
  const unproven = unclear.filter(({ isProven }) => !isProven);
  const fields = new Set((unproven.length > 0 ? unproven : unclear).flatMap(({ written }) => written));
  const failure = await accounts.sampleFields([...fields], unproven.length > 0 ? Infinity : 1);
  if (failure) for (const { attempt } of unproven) attempt.after = failure;
}

function setAfter(attempts: Attempt[], found: Map<string, Observation>): void {
  const observedAt = timestamp();
  for (const attempt of attempts) Object.assign(attempt, { after: found.get(attempt.change.userName), observedAt });
}

const addressesOf = (attempts: Attempt[]) => attempts.map(({ change }) => change.userName);
const involvesTeams = ({ change, expected }: Attempt) => "teams" in change.desired || expected.erased.includes("teams");

/** The filter alone is not believed. An account that answered a write exists, so it is asked for by name too. */
async function confirmUnlisted(attempts: Attempt[], { accounts }: ApplyContext): Promise<void> {
  setAfter(attempts, await accounts.observeInList(addressesOf(attempts)));
  for (const attempt of attempts) {
    const { after, reply, change } = attempt;
    if (after?.kind !== "unlisted" || reply.isOutcomeUnknown || isNotFound(reply)) continue;
    const observed = await accounts.observeUnlisted(change.userName);
    if (observed.kind === "account") attempt.after = observed;
  }
}

/** Sets `after` on each attempt that needs it. An accepted write is read again for a few seconds, until it shows. */
export async function readBack(all: Attempt[], context: ApplyContext): Promise<void> {
  const { accounts, tenant, signal } = context;
  const attempts = all.filter(needsReadBack);
  let toRead = signal.aborted ? [] : attempts;
  for (const waitMs of [0, ...tenant.timing.lagMs]) {
    if (toRead.length === 0) break;
    if (waitMs > 0) await clock.sleep(waitMs, signal);
    setAfter(toRead, await accounts.observeMany(addressesOf(toRead), toRead.some(involvesTeams)));
    await tellHiddenFromEmpty(toRead, context);
    toRead = toRead.filter((attempt) => mayLag(attempt, context));
  }
  const unlisted = attempts.filter(({ after }) => after?.kind === "unlisted");
  if (unlisted.length > 0) await confirmUnlisted(unlisted, context);
  // A write that needed no read is done once it is accepted, as in the API of 2019.
  if (lacksReads(tenant.reader, context.ledger.recorded))
    for (const attempt of attempts) if (attempt.reply.kind === "accepted") attempt.after = { kind: "write-only" };
  // A read that was cut short says nothing against the write.
  if (signal.aborted) for (const attempt of attempts) if (attempt.after?.kind === "failed") attempt.after = undefined;
}
