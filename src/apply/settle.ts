// From what was sent and what was read back to an outcome, and its entry in the ledger.
import { activates, type Change, type Outcome } from "../model/change.ts";
import type { Config } from "../model/config.ts";
import { DISABLED_BY_HAND_REMEDY } from "../model/drift.ts";
import { Failure } from "../model/problem.ts";
import { NoReads } from "../totango/reader.ts";
import type { Tenant } from "../totango/tenant.ts";
import { isNotFound } from "../totango/writer.ts";
import type { Ledger } from "./ledger.ts";
import { isMismatch, type Reading } from "./read-back.ts";
import type { Sent } from "./send.ts";

export interface Settling {
  change: Change;
  sent: Sent;
  /** Missing if no read-back was tried. */
  reading?: Reading;
  ledger: Ledger;
  tenant: Tenant;
  config: Config;
}

export function needsReadBack(change: Change, sent: Sent): boolean {
  return sent.kind === "accepted" || sent.inDoubt || (change.action === "deactivate" && isNotFound(sent));
}

function done({ change, sent, reading, ledger, tenant, config }: Settling, wasAbsent = false): Outcome {
  const id = config.tenant.dialect === "rfc7644" ? tenant.reader.ids.get(change.userName) : undefined;
  ledger.complete(change, {
    adopted: sent.adopted || (sent.kind !== "accepted" && change.action === "create"),
    wasAbsent,
    id,
  });
  const notes = [...(sent.notes ?? [])];
  if (wasAbsent) notes.push("Totango has no such account.");
  if (reading && !(reading instanceof Failure)) {
    if (reading.unseen.includes("isActive"))
      notes.push("Totango does not show who is active, so that was not read back.");
    if (change.action !== "deactivate" && (!reading.live || reading.live.fields.isActive === false)) {
      notes.push(`They were disabled by hand in Totango, and stay so. ${DISABLED_BY_HAND_REMEDY}`);
    }
  }
  // After a lost reply, the account that the retry met is most likely our own.
  return { change, status: "done", adopted: sent.adopted && !sent.inDoubt, notes };
}

/** Whether the only thing amiss is that someone has disabled the account. */
function isLockedOut({ change, sent }: Settling, { live, wrong }: Exclude<Reading, Failure>): boolean {
  if (change.action !== "create") return false;
  // The conflict shows that it exists, so the tenant is one that does not list disabled accounts.
  if (sent.adopted) return !live && !activates(change);
  return sent.isOld === true && live !== undefined && wrong.join() === "isActive";
}

function settleAccepted(settling: Settling): Outcome {
  const { change, sent, reading, ledger, tenant, config } = settling;
  const outcome = (status: Outcome["status"], reason: string): Outcome => ({
    change,
    status,
    reason,
    notes: sent.notes,
  });
  if (tenant.reader.hasReads === false || reading instanceof NoReads) return done(settling);
  if (!reading)
    return outcome(
      "unconfirmed",
      "Totango accepted it, but the run stopped before reading it back. The next apply does that",
    );
  const seen = reading instanceof Failure ? undefined : reading;
  const isOurAccount = change.action === "create" && !sent.adopted;
  if (seen && (!isMismatch(change, seen) || isLockedOut(settling, seen))) return done(settling);

  ledger.keepPending(change);
  if (activates(change) && (seen?.live?.fields.isActive || (isOurAccount && (!seen || sent.isOld)))) {
    ledger.markOpened(change, seen?.live !== undefined);
  }
  if (reading instanceof Failure)
    return outcome("unconfirmed", `Totango accepted it, but the read-back failed: ${reading.message}`);
  if (!reading.live && !activates(change)) {
    return outcome(
      "unconfirmed",
      `Totango accepted it, but does not list this account. It may have been disabled by hand. ${DISABLED_BY_HAND_REMEDY}`,
    );
  }
  let symptom = reading.live ? `${reading.wrong.join(", ")} did not change` : "the account is not there";
  if (change.action === "deactivate") symptom = "they STILL HAVE ACCESS; disable them in Totango now";
  const other = config.tenant.dialect === "totango" ? "rfc7644" : "totango";
  return outcome(
    "failed",
    `Totango accepted the write but ignored it: ${symptom}. Try \`dialect: ${other}\` under \`tenant:\` in the config`,
  );
}

/** A move is stopped by the very account that it waits to close, if that holds a unique id or the last seat. */
function moveAdvice({ movedFrom }: Change): string[] {
  if (!movedFrom) return [];
  return [
    `If the old account's externalId or licence seat is in the way, remove \`previously\`: ${movedFrom} is then deactivated first, which frees its seat.`,
    "An externalId stays taken even then: leave it out of this file, or clear it on the old account in Totango.",
  ];
}

function settleFailed({ change, sent, ledger }: Settling): Outcome {
  let { reason } = sent;
  if (!sent.inDoubt) ledger.rollBack(change);
  if (isNotFound(sent) && change.action !== "deactivate") {
    ledger.markNotFound(change);
    reason += ". The account may not exist, so the next plan offers to create it";
  } else if (sent.kind === "not-found") {
    reason += ". Nothing in this run shows that tenant.url is right, so they may still have access";
  }
  if (sent.kind === "unsent" && !sent.inDoubt) return { change, status: "skipped", reason };
  const isUnknown = sent.kind === "no-reply" || sent.kind === "unsent";
  if (isUnknown) return { change, status: "unconfirmed", reason: `${reason}, so it may or may not have been made` };
  return { change, status: "failed", reason, notes: moveAdvice(change) };
}

export function settle(settling: Settling): Outcome {
  const { change, sent, reading, tenant } = settling;
  if (sent.kind === "accepted") return settleAccepted(settling);

  const seen = reading instanceof Failure ? undefined : reading;
  if (change.action === "deactivate" && isNotFound(sent)) {
    if (seen?.live && seen.live.fields.isActive !== false) {
      return settleFailed({
        ...settling,
        sent: { ...sent, kind: "refused", reason: `${sent.reason}, but lists them: they STILL HAVE ACCESS` },
      });
    }
    const isUrlRight = sent.kind === "no-such-user" || tenant.writer.isUrlProven || tenant.reader.hasReads;
    if (sent.kind === "not-found" && isUrlRight && reading instanceof Failure && !(reading instanceof NoReads)) {
      return { change, status: "unconfirmed", reason: `${sent.reason}, and the read-back failed: ${reading.message}` };
    }
    return isUrlRight ? done(settling, !seen?.live) : settleFailed(settling);
  }
  // The reply was lost, but the tenant shows all of the change.
  const landed = seen?.live && seen.wrong.length === 0 && seen.unseen.length === 0;
  if (!landed) return settleFailed(settling);
  settling.ledger.accept(change, false);
  return done(settling);
}
