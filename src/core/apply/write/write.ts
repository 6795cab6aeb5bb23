// Step three: the calls that one change takes, each after the observation and the decision that it needs.
import type { Change } from "../../model/change.ts";
import { mayBeActive, triedValues } from "../../model/state.ts";
import { isNotFound, type WriteResult, type Writer } from "../../totango/writer.ts";
import { ACCEPTED, type Attempt, notSent, RUN_STOPPED, type WriteDecision, type WriteRequest } from "../attempt.ts";
import type { WriteContext } from "../context.ts";
import { statusBeforeLeave } from "../decide/activation.ts";
import {
  decideCreate,
  decideDeactivation,
  decideSecondWrite,
  decideUpdate,
  needsObservation,
  needsReplace,
  withoutOldTeams,
} from "../decide/decide.ts";
import { recordAccepted, recordBeforeLeave, recordOldTeams } from "../ledger.ts";
import { accountStatusOf, liveOf } from "../observe.ts";
import { withCanary } from "./canary.ts";
import { noteOverwritten } from "./note-overwritten.ts";

function send(writer: Writer, userName: string, { call, fields, extras, erased }: WriteRequest): Promise<WriteResult> {
  if (call === "replace") return writer.replace(userName, fields, extras, erased);
  return call === "deactivate" ? writer.deactivate(userName) : writer[call](userName, fields);
}

async function carryOut(change: Change, decision: WriteDecision, context: WriteContext, known: Partial<Attempt> = {}) {
  if (decision.kind === "hold") return { ...known, ...notSent(change, "held", decision.reason) };
  const { expected, write } = decision;
  const { existing, statusBefore, before } = known;
  const reply = write ? await send(context.tenant.writer, change.userName, write) : ACCEPTED;
  const attempt: Attempt = { change, expected, reply, call: write?.call ?? known.call, existing, statusBefore, before };
  if (reply.kind !== "accepted") return attempt;
  recordAccepted(context.ledger, attempt);
  // If this run were killed now, the next could not tell a lock-out from a reactivation that was never sent.
  if (write?.fields.isActive && expected.access === "reactivated") await context.saveNow();
  return attempt;
}

async function observeAndUpdate(
  planned: Change,
  existing: Attempt["existing"],
  isCanary: boolean,
  context: WriteContext,
): Promise<Attempt> {
  const { accounts } = context;
  const facts = { ...context.factsOf(planned), mayBeOurs: existing === "ours" };
  const observed = isCanary || needsObservation(planned, facts) ? await accounts.observe(planned.userName) : undefined;
  if (context.signal.aborted) return notSent(planned, "unsent", RUN_STOPPED);
  const change = withoutOldTeams(planned, decideUpdate(planned, facts, observed), observed, facts) ?? planned;
  if (change !== planned) {
    // Once the account is on, a later run could not tell that its teams are an earlier owner's.
    recordOldTeams(context.ledger, change);
    await context.saveNow();
  }
  const before = liveOf(observed);
  const mayEraseLicense = needsReplace(change, facts) && !change.desired.license && !facts.visible.has("license");
  if (before && mayEraseLicense) await accounts.sampleFields(["license"], 1);
  const decision = decideUpdate(change, facts, observed);
  await noteOverwritten(change, decision, observed, context);
  const statusBefore = observed && accountStatusOf(observed);
  const first = await carryOut(change, decision, context, { existing, statusBefore, before });
  if (decision.kind === "hold") return first;
  if (!decision.write && before) return { ...first, after: observed };
  if (!decision.isFirstOfTwo || first.reply.kind !== "accepted") return first;

  const patched = await accounts.observe(change.userName);
  const replace = decideSecondWrite(change, first.expected, patched, facts);
  await noteOverwritten(change, replace, patched, context);
  const second = await carryOut(change, replace, context, { ...first, before: liveOf(patched) });
  return { ...second, reply: { ...second.reply, isOutcomeUnknown: second.reply.kind !== "accepted" } };
}

/** `wasReplyLost`: a try of this create in this run may have taken effect. */
function update(change: Change, context: WriteContext, wasReplyLost = false): Promise<Attempt> {
  const mayBeOurs = wasReplyLost || triedValues(context.factsOf(change).recorded, "isActive").includes(true);
  const existing = change.action === "create" ? (mayBeOurs ? "ours" : "another") : undefined;
  const write = (isCanary: boolean) => observeAndUpdate(change, existing, isCanary, context);
  return withCanary(change, write, context);
}

/** After a create that met a conflict. */
async function adopt({ change, reply: conflict }: Attempt, context: WriteContext): Promise<Attempt> {
  const adoption = await update(change, context, conflict.isOutcomeUnknown);
  // With no account to be seen, the conflict may be about something else, such as an external id.
  const hint = "If it has a disabled account at this address that it does not list, enable it in Totango";
  const isHeldUnseen = adoption.reply.kind === "held" && adoption.statusBefore === "disabled" && !adoption.before;
  const reply =
    isNotFound(adoption.reply) || isHeldUnseen
      ? { ...conflict, reason: `${conflict.reason}. ${hint}` }
      : adoption.reply;
  const isOutcomeUnknown = conflict.isOutcomeUnknown || adoption.reply.isOutcomeUnknown;
  return { ...adoption, reply: { ...reply, isOutcomeUnknown } };
}

async function create(change: Change, context: WriteContext): Promise<Attempt> {
  const { accounts, changes, factsOf } = context;
  const isRepeated = (each: Change) => each.action === "create" && mayBeActive(factsOf(each).recorded);
  if (isRepeated(change)) {
    context.repeatedCreates ??= accounts.observeMany(changes.filter(isRepeated).map(({ userName }) => userName));
    const exists = liveOf((await context.repeatedCreates).get(change.userName));
    if (exists) return update(change, context);
  }
  const attempt = await carryOut(change, decideCreate(change), context);
  const { reply } = attempt;
  if (reply.kind === "conflict") return adopt(attempt, context);
  if (!isNotFound(reply)) return attempt;
  // A 404 on the collection is about the URL, not about this person.
  return { ...attempt, reply: { ...reply, kind: "refused", reason: `${reply.reason}. Check tenant.url` } };
}

/** The return must not undo an earlier lock-out. What is read is saved first: after the write, nobody could tell. */
async function startLeave(change: Change, context: WriteContext): Promise<Attempt> {
  const { accounts, ledger, factsOf, saveNow } = context;
  if (ledger.state.users.get(change.userName)?.beforeLeave === "unknown") {
    const observed = await accounts.observe(change.userName);
    recordBeforeLeave(ledger, change, statusBeforeLeave(observed, factsOf(change)));
    await saveNow();
  }
  return carryOut(change, decideDeactivation(), context);
}

export function writeChange(change: Change, context: WriteContext): Promise<Attempt> {
  if (change.cause === "away") return startLeave(change, context);
  if (change.action === "deactivate") return carryOut(change, decideDeactivation(), context);
  return change.action === "create" ? create(change, context) : update(change, context);
}
