// Whether an account that exists may be activated. A lock-out made by hand is never undone. All of this is pure.
import { activates, type Change } from "../../model/change.ts";
import {
  isSurelyActive,
  mayBeActive,
  mayBeRevoked,
  pendingOf,
  type RecordedUser,
  triedValues,
  wasActivated,
} from "../../model/state.ts";
import { type FieldName, type LiveUser, sameInTenant } from "../../model/user.ts";
import type { UserFacts } from "../attempt.ts";
import { accountStatusOf, hidesStatus, liveOf, type Observation } from "../observe.ts";
import { withReadsOffAdvice } from "../reads-off.ts";

/** `skip` writes the other fields and leaves access as it is. `hold` writes nothing. */
type Activation = { kind: "activate" } | { kind: "skip"; note?: string } | { kind: "hold"; reason: string };

/** The fields that a server may clear when it deactivates. */
const CLEARABLE: FieldName[] = ["license", "teams", "managerEmail", "managerExternalId"];

export const HOW_TO_ACTIVATE =
  "To give them access, enable them in Totango. Or apply their file with `isActive: false`, then remove that line and apply again";

/** Whether the account is as a create of ours would have left it. */
function matchesOurCreate({ fields }: Change, live: LiveUser, { recorded, visible }: UserFacts): boolean {
  return fields.every(({ field, new: value }) => {
    if (field === "isActive" || CLEARABLE.includes(field) || !visible.has(field)) return true;
    const shown = field === "isAdmin" ? live.fields.isAdmin === true : live.fields[field];
    return [value, ...triedValues(recorded, field)].some((ours) => sameInTenant(field, ours, shown));
  });
}

/** Whether the account shows a value that only an unconfirmed reactivation of ours can have put there. */
function showsOurReactivation(live: LiveUser, { recorded }: UserFacts): boolean {
  const pending = pendingOf(recorded);
  if (!pending || !activates(pending)) return false;
  return pending.fields.some(({ field, old, new: value, unsure }) => {
    if (field === "isActive" || field === "isAdmin" || unsure || old === undefined || value === undefined) return false;
    return sameInTenant(field, value, live.fields[field]) && !sameInTenant(field, old, value);
  });
}

/** This tool switched the account off, and has not tried to switch it on since. */
const isRecordedAsOff = (change: Change, { recorded }: UserFacts) => change.reactivates && !mayBeActive(recorded);

/** A disabled account with another external id is held. If it cannot be read, the recorded id counts. */
function holdIfSomeoneElses(change: Change, observed: Observation, facts: UserFacts): Activation | undefined {
  const { recorded } = facts;
  const live = liveOf(observed);
  const isDisabled = disabledAccountOf(observed) ?? isRecordedAsOff(change, facts);
  const ours = change.desired.externalId;
  const theirs = (live?.fields ?? recorded)?.externalId;
  if (!isDisabled || !ours || !theirs) return undefined;
  // An id that we tried to write may be a slip that the file has corrected. Once they have left, it is a leaver's.
  const isEarlierTry =
    !recorded?.departures && !mayBeRevoked(recorded) && triedValues(recorded, "externalId").includes(theirs);
  if (theirs === ours || isEarlierTry) return undefined;
  const reason = `a disabled account has this address, but its externalId is \`${theirs}\` and the file says \`${ours}\`, so it is probably someone else's. If it is the same person, write \`externalId: "${theirs}"\` in the file, and change it once that is applied. If not, give the new person another address`;
  return { kind: "hold", reason };
}

function skipActivation(observed: Observation, why: string): Activation {
  const note = `This account was not activated, in case someone disabled it on purpose: Totango does not show who is active, and ${why}. If they cannot log in and should, enable them in Totango.`;
  return { kind: "skip", note: accountStatusOf(observed) === "unknown" ? note : undefined };
}

const disabledAccountOf = (observed: Observation) =>
  accountStatusOf(observed) === "disabled" ? liveOf(observed) : undefined;

/** An account that we created was active once. So if it is disabled now, that is a lock-out, or it is not ours. */
function ifWeMayHaveCreated(change: Change, observed: Observation, facts: UserFacts): Activation | undefined {
  if (!facts.mayBeOurs) return undefined;
  const disabled = disabledAccountOf(observed);
  if (!disabled || matchesOurCreate(change, disabled, facts))
    return skipActivation(observed, "an earlier try may have created it");
  const reason =
    "this account is disabled. An earlier try may have created it, so someone may have disabled it on purpose";
  return { kind: "hold", reason: `${reason}. ${HOW_TO_ACTIVATE}` };
}

function ifWeReactivated(observed: Observation, facts: UserFacts): Activation | undefined {
  const disabled = disabledAccountOf(observed);
  return disabled && showsOurReactivation(disabled, facts) ? { kind: "skip" } : undefined;
}

/** Undefined if the return may activate the account, as it always does with `tenant.reads: false`. */
export function statusBeforeLeave(observed: Observation, { recorded }: UserFacts): RecordedUser["beforeLeave"] {
  if (observed.kind === "failed" || hidesStatus(observed)) return "unknown";
  if (accountStatusOf(observed) !== "disabled") return undefined;
  return isSurelyActive(recorded) ? "disabled" : "unknown";
}

function ifDisabledBeforeLeave(observed: Observation, { recorded }: UserFacts): Activation | undefined {
  if (recorded?.beforeLeave !== "unknown") return recorded?.beforeLeave && { kind: "skip" };
  if (accountStatusOf(observed) === "unknown") return undefined;
  const reason = "this account may have been disabled by hand before their leave of absence, so it was not activated";
  return { kind: "hold", reason: `${reason}. To give them access, enable them in Totango` };
}

function ifStateWasLost({ action }: Change, observed: Observation, facts: UserFacts): Activation | undefined {
  if (action !== "create" || !facts.predatesState) return undefined;
  return skipActivation(observed, "there was no state to compare with");
}

/** The rules above pass an account that cannot be seen, and only `tenant.reads: false` accepts that. */
function holdIfUnseen(change: Change, observed: Observation, facts: UserFacts): Activation | undefined {
  const { action, desired } = change;
  if (hidesStatus(observed) && (facts.recorded?.beforeLeave || !isRecordedAsOff(change, facts))) {
    const reason = "Totango does not show if this account is active, so activating it could undo a lock-out";
    return { kind: "hold", reason: withReadsOffAdvice(reason) };
  }
  const isOwnerUnknown = (action === "create" || facts.hasNewFile) && desired.externalId && !facts.recorded?.externalId;
  if (observed.kind !== "unlisted" || !isOwnerUnknown) return undefined;
  return {
    kind: "hold",
    reason: "Totango does not list this account, so it may be someone else's. If it is theirs, enable it in Totango",
  };
}

/** For a change that gives access. The first rule that applies decides. */
export function decideActivation(change: Change, observed: Observation, facts: UserFacts): Activation {
  const wasGranted = wasActivated(facts.recorded) || isSurelyActive(facts.recorded);
  if (wasGranted || accountStatusOf(observed) === "active") return { kind: "skip" };
  return (
    holdIfSomeoneElses(change, observed, facts) ??
    ifDisabledBeforeLeave(observed, facts) ??
    ifStateWasLost(change, observed, facts) ??
    ifWeMayHaveCreated(change, observed, facts) ??
    ifWeReactivated(observed, facts) ??
    holdIfUnseen(change, observed, facts) ?? { kind: "activate" }
  );
}
