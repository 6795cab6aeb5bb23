// Admin rights go even if the rest of their change is held or refused: a removal waits for no read and no other field.
import { removesAdmin } from "../../model/change.ts";
import { isUnsure, mayBeActive } from "../../model/state.ts";
import { type Fields, setField } from "../../model/user.ts";
import { EXTENSION_FIELDS } from "../../totango/dialects.ts";
import { type Attempt, wasRefused, wasSkipped } from "../attempt.ts";
import type { WriteContext } from "../context.ts";
import { isProtected, writesAllFields } from "../decide/decide.ts";
import { liveOf } from "../observe.ts";

function isStillAdmin(attempt: Attempt, { factsOf }: WriteContext): boolean {
  const { change, reply } = attempt;
  const { recorded } = factsOf(change);
  // An account that is still to be adopted or switched on may be someone else's.
  const mayBeOurAdmin = mayBeActive(recorded) && (recorded?.isAdmin || isUnsure(recorded, "isAdmin"));
  const isRemoval = removesAdmin(change) && (change.takesBack || mayBeOurAdmin || !writesAllFields(change));
  const isUndone = reply.kind === "held" || wasSkipped(attempt) || (wasRefused(attempt) && !reply.isOutcomeUnknown);
  return Boolean(isRemoval) && isUndone && !isProtected(change, factsOf(change));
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
  if (context.signal.aborted || !isStillAdmin(attempt, context)) return attempt;
  const sent = await context.tenant.writer.patch(attempt.change.userName, await demotionFields(attempt, context));
  const isAccepted = sent.kind === "accepted";
  const result = isAccepted
    ? "Totango accepted the removal of their admin rights by itself"
    : "They are STILL AN ADMIN";
  const reason = `${attempt.reply.reason.replace(/\.$/, "")}. ${result}`;
  const kind = attempt.reply.kind === "unsent" ? "held" : attempt.reply.kind;
  return {
    ...attempt,
    reply: { ...attempt.reply, kind, reason, isOutcomeUnknown: isAccepted || sent.isOutcomeUnknown },
  };
}
