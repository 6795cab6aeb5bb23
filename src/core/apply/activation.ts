// Whether access may be opened. It is opened once, and only as the plan showed. All of this is pure.
import { activates, type Change } from "../model/change.ts";
import { isSurelyActive, mayBeActive, pendingOf, triedValues, wasActivated } from "../model/state.ts";
import { type FieldName, type LiveUser, sameInTenant } from "../model/user.ts";
import { type Facts, liveOf, type Seen, standingOf } from "./attempt.ts";

export type Opening = { to: "open" } | { to: "leave"; note?: string } | { to: "hold"; reason: string };

/** The fields that a server may clear when it deactivates. */
const CLEARABLE: FieldName[] = ["license", "teams", "managerEmail", "managerExternalId"];

export const TO_REOPEN =
  "To give them access, enable them in Totango; or apply `isActive: false` in their file, and then remove it";

/** Whether an earlier run may have made this account. */
export function mayHaveCreated(change: Change, { recorded }: Facts): boolean {
  return change.action === "create" && triedValues(recorded, "isActive").includes(true);
}

/** Whether the account is as a create of ours would have left it. */
function looksLikeOurs({ fields }: Change, live: LiveUser, { recorded, visible }: Facts): boolean {
  return fields.every(({ field, new: value }) => {
    if (field === "isActive" || CLEARABLE.includes(field) || !visible.has(field)) return true;
    const shown = field === "isAdmin" ? live.fields.isAdmin === true : live.fields[field];
    return [value, ...triedValues(recorded, field)].some((ours) => sameInTenant(field, ours, shown));
  });
}

/** Whether the account shows a value that only an unconfirmed reactivation of ours can have put there. */
function showsEarlierOpening(live: LiveUser, { recorded }: Facts): boolean {
  const pending = pendingOf(recorded);
  if (!pending || !activates(pending)) return false;
  return pending.fields.some(({ field, old, new: value, unsure }) => {
    const isTelling =
      field !== "isActive" && field !== "isAdmin" && !unsure && old !== undefined && value !== undefined;
    return isTelling && sameInTenant(field, value, live.fields[field]) && !sameInTenant(field, old, value);
  });
}

/** The external id of a disabled account, if that is not the file's. For one that cannot be seen, it is the record's. */
function foreignId({ desired, reactivates }: Change, seen: Seen, { recorded }: Facts): string | undefined {
  const live = liveOf(seen);
  const isDisabled = live ? standingOf(seen) === "disabled" : reactivates && !mayBeActive(recorded);
  const id = isDisabled && desired.externalId ? (live?.fields ?? recorded)?.externalId : undefined;
  return id && id !== desired.externalId && !triedValues(recorded, "externalId").includes(id) ? id : undefined;
}

/** For a change that gives access, and an account that exists. The first rule that fits decides. */
export function decideOpening(change: Change, seen: Seen, facts: Facts): Opening {
  const [live, standing] = [liveOf(seen), standingOf(seen)];
  const isAdoption = change.action === "create";
  const disabled = standing === "disabled" ? live : undefined;
  const unseen = (why: string): Opening => ({
    to: "leave",
    note:
      standing === "unknown"
        ? `Totango does not show if this account is active, and ${why}, so that was left as it is.`
        : undefined,
  });

  const isOpened = wasActivated(facts.recorded) || isSurelyActive(facts.recorded);
  if (standing === "active" || isOpened) return { to: "leave" };
  const [theirs, ours] = [foreignId(change, seen, facts), change.desired.externalId];
  if (theirs) {
    return {
      to: "hold",
      reason: `a disabled account has this address, but its externalId is \`${theirs}\` and the file says \`${ours}\`, so it is probably someone else's. If it is the same person, write \`externalId: "${theirs}"\` in the file, and change it once that is applied. If not, give the new person another address`,
    };
  }
  if (isAdoption && facts.isUnmet) return unseen("no state was found to say whether it should be");
  if (mayHaveCreated(change, facts)) {
    if (!disabled || looksLikeOurs(change, disabled, facts)) return unseen("an earlier run may have opened it");
    const doubt = "an earlier run may have made this account, which is now disabled, so that may be a lock-out";
    return { to: "hold", reason: `${doubt}. ${TO_REOPEN}` };
  }
  if (disabled && facts.mayBeOurs && looksLikeOurs(change, disabled, facts)) return { to: "leave" };
  if (disabled && showsEarlierOpening(disabled, facts)) return { to: "leave" };
  const hasUndeclaredAdmin = live?.fields.isAdmin === true && change.desired.isAdmin === undefined;
  if (isAdoption && standing === "unknown" && hasUndeclaredAdmin) return unseen("it is an admin's");
  return { to: "open" };
}

/** Why the new account of a move may not be opened, if there is a reason. `next` is the look at the new address. */
export function moveObstacle(change: Change, old: Seen, next: Seen | undefined): string | undefined {
  const movedFrom = change.movedFrom ?? change.previously;
  if (old.is === "blind" || standingOf(old) === "active") return undefined;
  // An old address that was never recorded may never have had an account.
  if (change.previously && old.is === "unlisted") return undefined;
  // Nothing is left to open: an earlier run got that far, or the account was renamed by hand.
  if (next && standingOf(next) === "active") return undefined;
  if (old.is === "failed") return `${movedFrom} must be seen to be active first, but ${old.reason}`;
  const remedy = "If they should have access, remove `previously`";
  if (standingOf(old) === "unknown") return `Totango does not show whether ${movedFrom} is locked out. ${remedy}`;
  const how = old.is === "unlisted" ? "is not listed, so it may have been disabled" : "was disabled";
  return `${movedFrom} ${how} by hand, and a new account would undo that. ${remedy}`;
}

/** Why the old account of a move may not be closed yet, if there is a reason. `isMade`: the record has the new one. */
export function closingObstacle({ movedTo }: Change, isMade: boolean, next: Seen | undefined): string | undefined {
  if (!isMade || !next) return `the old account stays until ${movedTo} exists`;
  if (next.is === "failed") return `the old account stays until ${movedTo} is seen, but ${next.reason}`;
  if (standingOf(next) !== "disabled") return undefined;
  return `the old account stays, since ${movedTo} is not active. Enable that in Totango, or write \`isActive: false\` to close both`;
}
