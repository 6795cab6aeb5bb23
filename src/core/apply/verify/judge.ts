// Step four, second half: from an attempt and its read-back, whether the change is done. All of this is pure.
import { command } from "../../../lib/command-line.ts";
import { activates } from "../../model/change.ts";
import { DISABLED_BY_HAND_REMEDY } from "../../model/drift.ts";
import { mayBeRevoked, mayNotExist } from "../../model/state.ts";
import type { FieldName, Listing, LiveUser } from "../../model/user.ts";
import { isNotFound } from "../../totango/writer.ts";
import { type Attempt, type EntryUpdate, type Judgement, type UserFacts, wasRefused, wasSkipped } from "../attempt.ts";
import { HOW_TO_ACTIVATE } from "../decide/activation.ts";
import { accountStatusOf, liveOf } from "../observe.ts";
import { compare, driftedFields, sideEffectsOf, staleItems } from "./compare.ts";
import { explainMismatch, explainSideEffects, FLAGS_DISAGREE, tryOtherDialect } from "./explain.ts";

/** What the run as a whole has learnt, for a deactivation that cannot be read back. */
interface TenantFacts {
  /** A write was accepted or met a conflict, so a 404 is not about the URL. */
  isUrlProven: boolean;
  /** Whether an address is managed or ignored, so that its access is no surprise. */
  isAccountedFor(userName: string): boolean;
}

const LOCKED_OUT = `They were disabled by hand in Totango, and are still disabled. ${DISABLED_BY_HAND_REMEDY}`;
const IF_NO_ACCOUNT =
  ". If Totango has no account at this address, for example because it was mistyped, add it to `ignore` in the config";
const STOPPED = "Totango accepted it, but the run stopped before reading it back. The next apply checks it";

function done(notes: string[] = [], isAbsent = false): Judgement {
  return { status: "done", notes, entry: { to: "done", isAbsent } };
}
function failed(reason: string, entry: EntryUpdate = { to: "unknown" }): Judgement {
  return { status: "failed", reason, entry };
}
function unconfirmed(reason: string, to: "unknown" | "unchanged" | "accepted"): Judgement {
  return { status: "unconfirmed", reason, entry: { to } };
}
const NO_ACCOUNT = done(["Totango has no such account."], true);
const NO_READS = done([
  "Totango accepted the change. It was not read back, since this tenant offers no reads, or they are off.",
]);
const hiddenNote = (field: FieldName) => `Totango does not show \`${field}\`, so that value was not read back.`;

/** Totango did not accept it, and nothing shows that it took effect. */
function notAccepted(attempt: Attempt, more = ""): Judgement {
  const { kind, reason, isOutcomeUnknown } = attempt.reply;
  const to = isOutcomeUnknown ? "unknown" : "unchanged";
  if (wasSkipped(attempt)) return { status: "skipped", reason, entry: { to } };
  if (kind === "no-reply" || kind === "unsent")
    return unconfirmed(`${reason}, so it is not known if the change was made`, to);
  return failed(reason + more, { to });
}

function judgeWriteOnlyLeaver(attempt: Attempt, tenant: TenantFacts): Judgement {
  const { kind } = attempt.reply;
  if (kind === "accepted") return NO_READS;
  if (!isNotFound(attempt.reply)) return notAccepted(attempt);
  if (tenant.isUrlProven || kind === "no-such-user") return NO_ACCOUNT;
  return notAccepted(attempt, ". Nothing in this run shows that tenant.url is right, so they may still have access");
}

function judgeUnreadLeaver(attempt: Attempt, whyUnread: string): Judgement {
  const { reply } = attempt;
  const risk = `but the read-back failed, so they may still have access: ${whyUnread}`;
  if (reply.kind === "accepted") return unconfirmed(`Totango accepted it, ${risk}`, "unknown");
  if (!isNotFound(reply)) return notAccepted(attempt);
  return unconfirmed(`${reply.reason}, ${risk}`, reply.isOutcomeUnknown ? "unknown" : "unchanged");
}

/** An active account that has the leaver's external id under another address. */
function findRenamed({ change }: Attempt, others: Iterable<LiveUser>, { isAccountedFor }: TenantFacts) {
  if (!change.externalId) return undefined;
  for (const { userName, fields, flagsDisagree } of others) {
    const mayBeActive = fields.isActive !== false || flagsDisagree;
    if (mayBeActive && fields.externalId === change.externalId && !isAccountedFor(userName)) return userName;
  }
  return undefined;
}

function judgeUnlistedLeaver(attempt: Attempt, others: Listing["users"], facts: UserFacts, tenant: TenantFacts) {
  const { reply } = attempt;
  const renamed = findRenamed(attempt, others.values(), tenant);
  if (renamed) {
    return failed(
      `this address is gone, but the active account ${renamed} has its externalId, so they may STILL HAVE ACCESS. If that is them, run ${command("drift --offboard", renamed)}. If not, run ${command("drift --accept", renamed)}, or add it to \`ignore\` in the config`,
    );
  }
  if (reply.kind === "accepted") return done();
  // A server that refused to create an address may refuse every call about it. An empty list may be an outage.
  const wasNeverCreated = mayNotExist(facts.recorded) && others.size > 0;
  return isNotFound(reply) || wasNeverCreated ? NO_ACCOUNT : notAccepted(attempt, IF_NO_ACCOUNT);
}

function judgeListedLeaver(attempt: Attempt, { fields, flagsDisagree }: LiveUser, facts: UserFacts): Judgement {
  const { reply } = attempt;
  const isAccepted = reply.kind === "accepted";
  if (flagsDisagree) return failed(`they may STILL HAVE ACCESS: ${FLAGS_DISAGREE}`);
  if (fields.isActive === false) return done(isAccepted ? [] : [`${reply.reason}, but the account is disabled.`]);
  if (!isAccepted)
    return notAccepted(
      attempt,
      isNotFound(reply) ? ", but lists their account: they STILL HAVE ACCESS. Disable them in Totango now" : "",
    );
  if (fields.isActive === undefined) return done([hiddenNote("isActive")]);
  const risk = "Totango accepted the change but ignored it: they STILL HAVE ACCESS; disable them in Totango now";
  return failed(`${risk}. ${tryOtherDialect(facts)}`);
}

function judgeDeactivation(attempt: Attempt, facts: UserFacts, tenant: TenantFacts): Judgement {
  const { reply, after } = attempt;
  if (!after) return reply.kind === "accepted" ? unconfirmed(STOPPED, "accepted") : notAccepted(attempt);
  const isRefusedUnread = wasRefused(attempt) && (after.kind === "write-only" || after.kind === "failed");
  if (isRefusedUnread) return notAccepted(attempt, mayNotExist(facts.recorded) ? IF_NO_ACCOUNT : "");
  if (after.kind === "write-only") return judgeWriteOnlyLeaver(attempt, tenant);
  if (after.kind === "failed") return judgeUnreadLeaver(attempt, after.reason);
  if (after.kind === "account") return judgeListedLeaver(attempt, after.live, facts);
  return judgeUnlistedLeaver(attempt, after.others ?? new Map(), facts, tenant);
}

function judgeUnlisted({ expected: { access }, existing, call }: Attempt): Judgement {
  // It took a write just now, so it exists, and the tenant is one that does not list disabled accounts.
  if (call && (access === "unchanged" || (existing && access === "untouched"))) return done([LOCKED_OUT]);
  if (access === "created")
    return failed(
      `Totango accepted the change but ignored it: the account is not there. Check in Totango, and apply again`,
    );
  const what = "Totango accepted it, but does not list this account";
  if (access === "reactivated") return failed(`${what}. ${HOW_TO_ACTIVATE}`);
  return unconfirmed(`${what}. It may have been disabled by hand. ${DISABLED_BY_HAND_REMEDY}`, "unknown");
}

/** The next plan writes the wrong fields again, and the declared ones that were lost and not put back. */
function judgeMismatch(attempt: Attempt, sideEffects: FieldName[], live: LiveUser, facts: UserFacts): Judgement {
  const isLost = (field: FieldName) => field !== "isAdmin" && !attempt.sideEffects?.rolledBack.includes(field);
  const lost = sideEffects.filter((field) => isLost(field) && field in attempt.change.desired);
  const fields = [...compare(attempt, live, facts).wrong, ...lost];
  const rewrite = Object.fromEntries(fields.map((field) => [field, staleItems(field, attempt, live, facts)]));
  const reason =
    sideEffects.length > 0 ? explainSideEffects(attempt, sideEffects, facts) : explainMismatch(attempt, live, facts);
  return failed(reason, { to: "unknown", rewrite, account: "exists" });
}

function judgeAccount(attempt: Attempt, live: LiveUser, facts: UserFacts): Judgement {
  const { wrong, hidden } = compare(attempt, live, facts);
  const isDisabled = accountStatusOf({ kind: "account", live }) === "disabled";
  // A lock-out may clear fields, which is then no fault of the write.
  const mayBeCleared = isDisabled && attempt.statusBefore !== "disabled";
  const sideEffects = attempt.sideEffects?.fields ?? (mayBeCleared ? [] : sideEffectsOf(attempt, live, facts));
  if (wrong.length > 0 || sideEffects.length > 0) return judgeMismatch(attempt, sideEffects, live, facts);
  // No admin rights are what a reply without the flag shows, too.
  const unread = hidden.filter((field) => field !== "isAdmin" || attempt.change.desired.isAdmin !== undefined);
  const notes = unread.map(hiddenNote);
  // An unconfirmed deactivation of ours is no change by hand.
  if (isDisabled && mayBeRevoked(facts.recorded) && !activates(attempt.change)) return done(notes);
  if (isDisabled)
    return done([...notes, live.flagsDisagree ? `They may not be able to log in: ${FLAGS_DISAGREE}.` : LOCKED_OUT]);
  const drifted = driftedFields(attempt, live, facts);
  if (drifted.length > 0)
    notes.push(
      `Changed by hand in Totango, and left as it is: ${drifted.join(", ")}. To see the values, run ${command("drift")}.`,
    );
  return done(notes);
}

function judgeAccepted(attempt: Attempt, facts: UserFacts): Judgement {
  const { change, after, sideEffects } = attempt;
  if (after?.kind === "account") return judgeAccount(attempt, after.live, facts);
  if (sideEffects) return failed(explainSideEffects(attempt, sideEffects.fields, facts));
  if (!after) return unconfirmed(STOPPED, "accepted");
  if (after.kind === "unlisted") return judgeUnlisted(attempt);
  if (after.kind === "write-only") return NO_READS;
  // A reactivation may have nothing left to send again, and must still be confirmed.
  const to = change.reactivates ? "accepted" : "unknown";
  return unconfirmed(`Totango accepted it, but the read-back failed: ${after.reason}`, to);
}

function judgeNotAccepted(attempt: Attempt, facts: UserFacts): Judgement {
  const { change, reply, after, expected } = attempt;
  // Only a removal of admin rights is sent to an account that no run has created. The 404 alone proves nothing.
  const mayBeAbsent = mayNotExist(facts.recorded) && (after?.kind === "unlisted" || after?.kind === "write-only");
  if (reply.kind === "no-such-user" && change.action === "patch" && mayBeAbsent) return NO_ACCOUNT;
  const live = liveOf(after);
  if (live && reply.isOutcomeUnknown && attempt.call && reply.kind !== "held") {
    // The reply was lost, but the tenant may show all of the change.
    const { wrong, hidden } = compare(attempt, live, facts);
    if (wrong.length + hidden.length === 0) return judgeAccount(attempt, live, facts);
  }
  if (isNotFound(reply)) {
    const reason = `${reply.reason}. The account may not exist, so the next apply creates it`;
    return failed(reason, { to: "unknown", account: "missing" });
  }
  if (!reply.isOutcomeUnknown || expected.access !== "reactivated") return notAccepted(attempt);
  return { ...notAccepted(attempt), entry: { to: "unknown", account: live?.fields.isActive ? "active" : "exists" } };
}

export function judge(attempt: Attempt, facts: UserFacts, tenant: TenantFacts): Judgement {
  if (attempt.change.action === "deactivate") return judgeDeactivation(attempt, facts, tenant);
  return attempt.reply.kind === "accepted" ? judgeAccepted(attempt, facts) : judgeNotAccepted(attempt, facts);
}
