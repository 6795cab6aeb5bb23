// Step four, the pure half: from an attempt and its read-back, the verdict. Green means seen.
import { DISABLED_BY_HAND_REMEDY } from "../model/drift.ts";
import type { LiveUser } from "../model/user.ts";
import { isNotFound } from "../totango/writer.ts";
import { TO_REOPEN } from "./activation.ts";
import { type Attempt, type Facts, liveOf, type Seen, standingOf, type Verdict } from "./attempt.ts";
import { compare, drifted, harmed, leftOver } from "./compare.ts";
import { explainHarm, explainMismatch, FLAGS_DISAGREE, otherDialect } from "./explain.ts";

/** What the run as a whole has learnt, for a deactivation that cannot be read back. */
export interface Evidence {
  /** A write was accepted or met a conflict, so a 404 is not about the URL. */
  isUrlProven: boolean;
  /** The config or an earlier run says that this tenant has no reads. */
  isKnownBlind: boolean;
  /** Whether an address is managed or ignored, so that its access is no surprise. */
  isAccountedFor(userName: string): boolean;
}

const LOCKED_OUT = `They were disabled by hand in Totango, and stay so. ${DISABLED_BY_HAND_REMEDY}`;
const STOPPED = "Totango accepted it, but the run stopped before reading it back. The next apply does that";

const done = (notes: string[], isAbsent?: boolean): Verdict => ({
  status: "done",
  notes,
  enter: { as: "done", isAbsent },
});
const notReadBack = (fields: string[], why: string) =>
  fields.length > 0 ? [`Not read back, since ${why}: ${fields.join(", ")}.`] : [];

/** Totango did not accept it, and nothing shows that it landed. */
function notAccepted({ reply }: Attempt, more = ""): Verdict {
  const enter = { as: reply.inDoubt ? "doubted" : "before" } as const;
  if (reply.kind === "unsent" && !reply.inDoubt) return { status: "skipped", reason: reply.reason, enter };
  if (reply.kind !== "no-reply" && reply.kind !== "unsent")
    return { status: "failed", reason: reply.reason + more, enter };
  return { status: "unconfirmed", reason: `${reply.reason}, so it may or may not have been made`, enter };
}

/** An active account that has the leaver's external id under another address. */
function renamedAccount({ change }: Attempt, seen: Seen, { isAccountedFor }: Evidence): LiveUser | undefined {
  if (seen.is !== "unlisted" || !change.externalId) return undefined;
  for (const other of seen.others?.values() ?? []) {
    const isOpen = other.fields.isActive !== false || other.flagsDisagree;
    if (isOpen && other.fields.externalId === change.externalId && !isAccountedFor(other.userName)) return other;
  }
  return undefined;
}

function judgeBlindDeactivation(
  attempt: Attempt,
  mayBeOutage: boolean | undefined,
  { isUrlProven, isKnownBlind }: Evidence,
): Verdict {
  const { kind } = attempt.reply;
  if (kind === "accepted") return done(notReadBack(["isActive"], "this tenant offers no reads"));
  if (!isNotFound(attempt.reply)) return notAccepted(attempt);
  const isBelievable = isUrlProven || (kind === "no-such-user" && (isKnownBlind || !mayBeOutage));
  if (isBelievable) return done(["Totango has no such account."], true);
  const remedy = kind === "no-such-user" ? ". If it is, and the tenant has no reads, set `tenant.reads: false`" : "";
  return notAccepted(
    attempt,
    `. Nothing in this run shows that tenant.url is right, so they may still have access${remedy}`,
  );
}

function judgeDeactivation(attempt: Attempt, facts: Facts, evidence: Evidence): Verdict {
  const { reply, after } = attempt;
  const isAccepted = reply.kind === "accepted";
  const failed = (reason: string): Verdict => ({ status: "failed", reason, enter: { as: "doubted" } });
  if (!after)
    return isAccepted ? { status: "unconfirmed", reason: STOPPED, enter: { as: "accepted" } } : notAccepted(attempt);
  if (after.is === "blind") return judgeBlindDeactivation(attempt, after.mayBeOutage, evidence);
  if (after.is === "failed") {
    if (!isAccepted && !isNotFound(attempt.reply)) return notAccepted(attempt);
    const reason = `${isAccepted ? "Totango accepted it" : reply.reason}, but the read-back failed, so they may still have access: ${after.reason}`;
    return { status: "unconfirmed", reason, enter: { as: isAccepted || reply.inDoubt ? "doubted" : "before" } };
  }
  if (after.is === "unlisted") {
    const other = renamedAccount(attempt, after, evidence);
    if (other) {
      return failed(
        `this address is gone, but the active account ${other.userName} has its externalId, so they may STILL HAVE ACCESS. If that is them, give it a file with \`isActive: false\`. If not, give it a file of its own, or put it in \`ignore\``,
      );
    }
    // A list can lack people for other reasons, such as being empty during an outage.
    if (!isAccepted && !isNotFound(reply)) return notAccepted(attempt);
    return done(isAccepted ? [] : ["Totango has no such account."], !isAccepted);
  }

  const { fields, flagsDisagree } = after.live;
  if (flagsDisagree) return failed(`they may STILL HAVE ACCESS: ${FLAGS_DISAGREE}`);
  if (fields.isActive === false) return done(isAccepted ? [] : [`${reply.reason}, but the account is disabled.`]);
  if (!isAccepted)
    return notAccepted(attempt, isNotFound(attempt.reply) ? ", but lists them: they STILL HAVE ACCESS" : "");
  if (fields.isActive === undefined) return done(notReadBack(["isActive"], "Totango does not show who is active"));
  return failed(
    `Totango accepted the write but ignored it: they STILL HAVE ACCESS; disable them in Totango now. ${otherDialect(facts)}`,
  );
}

function judgeUnlisted({ aim, met, call }: Attempt): Verdict {
  // It took a write just now, so it exists, and the tenant is one that does not list disabled accounts.
  const isLockedOut = aim.access === "left" || (met && aim.access === "untouched");
  if (call && isLockedOut) return done([LOCKED_OUT]);
  const enter = { as: "doubted" } as const;
  if (aim.access === "new")
    return { status: "failed", reason: "Totango accepted the write but ignored it: the account is not there", enter };
  if (aim.access === "reopened")
    return { status: "failed", reason: `Totango accepted it, but does not list this account. ${TO_REOPEN}`, enter };
  const reason = `Totango accepted it, but does not list this account. It may have been disabled by hand. ${DISABLED_BY_HAND_REMEDY}`;
  return { status: "unconfirmed", reason, enter };
}

function judgeAccount(attempt: Attempt, live: LiveUser, facts: Facts): Verdict {
  const { wrong, unseen } = compare(attempt, live, facts);
  const isDisabled = standingOf({ is: "account", live }) === "disabled";
  // A lock-out may clear fields, which is then no fault of the write.
  const harm = attempt.harm ?? { fields: isDisabled ? [] : harmed(attempt, live, facts), mended: [] };
  if (wrong.length > 0 || harm.fields.length > 0) {
    const lost = harm.fields.filter((field) => !harm.mended.includes(field) && field !== "isAdmin");
    const rewritten = [...wrong, ...lost.filter((field) => field in attempt.change.desired)];
    const also = Object.fromEntries(rewritten.map((field) => [field, leftOver(field, attempt, live, facts)]));
    const reason = harm.fields.length > 0 ? explainHarm(attempt, harm, facts) : explainMismatch(attempt, live, facts);
    return { status: "failed", reason, enter: { as: "doubted", also, found: "existing" } };
  }
  // No admin rights are what a reply without the flag shows, too.
  const named = unseen.filter((field) => field !== "isAdmin" || attempt.change.desired.isAdmin !== undefined);
  const others = isDisabled ? [] : drifted(attempt, live, facts);
  return done([
    ...notReadBack(named, "Totango does not show it"),
    ...(isDisabled ? [live.flagsDisagree ? `They may be locked out: ${FLAGS_DISAGREE}.` : LOCKED_OUT] : []),
    ...(others.length > 0 ? [`Changed by hand, and left so: ${others.join(", ")}. See \`drift\`.`] : []),
  ]);
}

function judgeAccepted(attempt: Attempt, facts: Facts): Verdict {
  const { aim, after, harm } = attempt;
  if (after?.is === "account") return judgeAccount(attempt, after.live, facts);
  if (harm) return { status: "failed", reason: explainHarm(attempt, harm, facts), enter: { as: "doubted" } };
  if (!after) return { status: "unconfirmed", reason: STOPPED, enter: { as: "accepted" } };
  if (after.is === "unlisted") return judgeUnlisted(attempt);
  if (after.is === "blind")
    return done(notReadBack([...Object.keys(aim.values), ...aim.erased], "this tenant offers no reads"));
  // A reactivation may have nothing left to send again, and must still be confirmed.
  const isReactivation = attempt.change.reactivates === true;
  const reason = `Totango accepted it, but the read-back failed: ${after.reason}`;
  return { status: "unconfirmed", reason, enter: { as: isReactivation ? "accepted" : "doubted" } };
}

function judgeRefused(attempt: Attempt, facts: Facts): Verdict {
  const { reply, after, aim } = attempt;
  const live = liveOf(after);
  if (live && reply.inDoubt && attempt.call && reply.kind !== "held") {
    // The reply was lost, but the tenant may show all of the change.
    const { wrong, unseen } = compare(attempt, live, facts);
    if (wrong.length + unseen.length === 0) return judgeAccount(attempt, live, facts);
  }
  if (isNotFound(attempt.reply)) {
    const verdict = notAccepted(attempt, ". The account may not exist, so the next plan offers to create it");
    return { ...verdict, enter: { as: "doubted", found: "missing" } };
  }
  if (!reply.inDoubt || aim.access !== "reopened") return notAccepted(attempt);
  return { ...notAccepted(attempt), enter: { as: "doubted", found: live?.fields.isActive ? "active" : "existing" } };
}

export function judge(attempt: Attempt, facts: Facts, evidence: Evidence): Verdict {
  if (attempt.change.action === "deactivate") return judgeDeactivation(attempt, facts, evidence);
  return attempt.reply.kind === "accepted" ? judgeAccepted(attempt, facts) : judgeRefused(attempt, facts);
}
