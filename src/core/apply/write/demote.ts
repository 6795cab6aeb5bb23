// Admin rights go even if the rest of their change is held or refused: a removal waits for no read and no other field.
import { type Change, removesAdmin } from "../../model/change.ts";
import { isUnsure, mayBeActive } from "../../model/state.ts";
import { type Fields, setField } from "../../model/user.ts";
import { EXTENSION_FIELDS } from "../../totango/dialects.ts";
import { type Attempt, wasRefused, wasSkipped } from "../attempt.ts";
import type { WriteContext } from "../context.ts";
import { isProtected, writesAllFields } from "../decide/decide.ts";
import { recordDemotion } from "../ledger.ts";
import { liveOf } from "../observe.ts";

const isUndone = (attempt: Attempt) =>
  attempt.reply.kind === "held" || wasSkipped(attempt) || (wasRefused(attempt) && !attempt.reply.isOutcomeUnknown);

/** An account that is still to be adopted or switched on may be someone else's, so there the plan alone is not enough. */
function demotesOwnAccount(change: Change, { factsOf }: WriteContext): boolean {
  const { recorded } = factsOf(change);
  const mayBeOurAdmin = mayBeActive(recorded) && (recorded?.isAdmin || isUnsure(recorded, "isAdmin"));
  return removesAdmin(change) && Boolean(change.takesBack || mayBeOurAdmin || !writesAllFields(change));
}

/** For an account that is still to be adopted, or an old one that stays in use until the new one works. */
async function showsEndedAdmin(change: Change, { accounts, ledger, factsOf }: WriteContext): Promise<boolean> {
  const hasEnded = ledger.state.grants.get(change.userName)?.admin?.ended;
  if (!hasEnded || !(change.movedTo || removesAdmin(change))) return false;
  const { isActive, isAdmin } = {
    ...factsOf(change).recorded,
    ...liveOf(await accounts.observe(change.userName))?.fields,
  };
  return isAdmin === true && isActive !== false;
}

/** A server may drop what a patch leaves out of the extension. Unless its patches are trusted, the rest is sent along. */
async function demotionFields({ change }: Attempt, { accounts, canaries, factsOf }: WriteContext): Promise<Fields> {
  const { config, recorded } = factsOf(change);
  const fields: Fields = {};
  if (config.tenant.updates === "replace" || canaries.hasSideEffects) {
    const known = liveOf(await accounts.observe(change.userName))?.fields ?? recorded;
    for (const field of EXTENSION_FIELDS) if (field !== "isActive") setField(fields, field, known?.[field]);
  }
  return { ...fields, isAdmin: false };
}

/** The change still counts as not done, so the next plan has it again. */
export async function withAdminRemoved(attempt: Attempt, context: WriteContext): Promise<Attempt> {
  const { change, reply } = attempt;
  if (context.signal.aborted || !isUndone(attempt) || isProtected(change, context.factsOf(change))) return attempt;
  const isOwnAccount = demotesOwnAccount(change, context);
  if (!isOwnAccount && !(await showsEndedAdmin(change, context))) return attempt;
  const sent = await context.tenant.writer.patch(change.userName, await demotionFields(attempt, context));
  const isAccepted = sent.kind === "accepted";
  const isOutcomeUnknown = isAccepted || sent.isOutcomeUnknown;
  const result = isAccepted
    ? "Their admin rights did not wait: Totango accepted that removal"
    : "They may STILL BE AN ADMIN";
  const reason = `${reply.reason.replace(/\.$/, "")}. ${result}`;
  const kind = reply.kind === "unsent" ? "held" : reply.kind;
  if (isOwnAccount) return { ...attempt, reply: { ...reply, kind, reason, isOutcomeUnknown } };
  if (isOutcomeUnknown) recordDemotion(context.ledger, change);
  return { ...attempt, reply: { ...reply, reason } };
}
