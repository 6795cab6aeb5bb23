// Step two: from the change, the record and what was seen, the one write to make. All of this is pure.
import { activates, type Change, erasedFields, removesAdmin } from "../model/change.ts";
import { FIELDS, type Fields, isNamePart, type LiveUser, NAME_PARTS, sameValue, setField } from "../model/user.ts";
import { decideOpening } from "./activation.ts";
import { type Aim, type Decision, type Facts, liveOf, type Seen, standingOf, type Write } from "./attempt.ts";
import { preservationNotes, replacement, replacementObstacle } from "./replacement.ts";

const hold = (reason: string): Decision => ({ to: "hold", reason });

/** The values that the plan shows as changing. */
export function changedValues({ fields }: Change): Fields {
  const values: Fields = {};
  for (const { field, new: value, byDefault } of fields) {
    if (!byDefault && field !== "isActive") setField(values, field, value);
  }
  return values;
}

/** A new or reopened account gets every declared field, since a server may have cleared them. */
export function isWhole(change: Change): boolean {
  return change.action === "create" || activates(change);
}

export function wantsReplace(change: Change, { config }: Pick<Facts, "config">): boolean {
  return erasedFields(change).length > 0 || config.tenant.updates === "replace";
}

/** A name goes whole, so a patch that has one part of it needs the other from the account. */
function lacksNamePart({ fields, desired }: Change): boolean {
  return fields.some(({ field }) => isNamePart(field)) && NAME_PARTS.some((part) => !desired[part]);
}

/** A plain patch can do without. */
export function needsLook(change: Change, facts: Facts): boolean {
  return isWhole(change) || wantsReplace(change, facts) || lacksNamePart(change);
}

/** What stands in the way of any change at all to this person. */
export function ownerObstacle(change: Change, { isOwner }: Facts): string | undefined {
  if (!isOwner || !(change.action === "deactivate" || removesAdmin(change))) return undefined;
  return "this is the TOTANGO_USERNAME account, and the change would lock this tool out. Use another admin's credentials";
}

export function decideCreate(change: Change): { aim: Aim; write: Write } {
  const values = { isAdmin: false, ...change.desired, isActive: true };
  return {
    aim: { access: "new", values, erased: erasedFields(change), notes: [] },
    write: { call: "create", fields: values },
  };
}

export function decideDeactivation(): { aim: Aim; write: Write } {
  const values = { isActive: false };
  return { aim: { access: "untouched", values, erased: [], notes: [] }, write: { call: "deactivate", fields: values } };
}

function aimOf(change: Change, seen: Seen, facts: Facts): Aim | string {
  const values = { ...(isWhole(change) && change.desired), ...changedValues(change) };
  const aim: Aim = { access: "untouched", values, erased: erasedFields(change), notes: [] };
  if (!activates(change)) return aim;
  const opening = decideOpening(change, seen, facts);
  if (opening.to === "hold") return opening.reason;
  if (opening.to === "leave") return { ...aim, access: "left", notes: opening.note ? [opening.note] : [] };

  // Adopting an active account takes nothing away, and this one may be active for all that can be seen.
  const mayBeActive = change.action === "create" && standingOf(seen) === "unknown";
  const mayKeepAdmin = mayBeActive && values.isAdmin === undefined && liveOf(seen)?.fields.isAdmin === undefined;
  return {
    ...aim,
    access: "reopened",
    values: { ...(!mayBeActive && { isAdmin: false }), ...values, isActive: true },
    notes: mayKeepAdmin ? ["Totango does not show whether it was disabled, or is an admin's. Check that there."] : [],
  };
}

function patchOf({ desired }: Change, values: Fields, live: LiveUser | undefined): Write {
  const fields = { ...values };
  if (NAME_PARTS.some((part) => values[part])) {
    for (const part of NAME_PARTS) setField(fields, part, desired[part] ?? live?.fields[part]);
  }
  return { call: "patch", fields };
}

/** Not listed may mean deleted or disabled, and a blind replace would undo a lock-out. A patch tells which. */
function probeOf(change: Change, aim: Aim, { recorded }: Facts): Write {
  const { isAdmin: _, ...declared } = change.desired;
  const values = { ...declared, ...aim.values };
  return patchOf(change, Object.keys(values).length > 0 ? values : { isAdmin: recorded?.isAdmin ?? false }, undefined);
}

function isAlreadySo({ values, erased }: Aim, live: LiveUser | undefined): boolean {
  const shows = (field: (typeof FIELDS)[number]) => !(field in values) || sameValue(values[field], live?.fields[field]);
  return erased.length === 0 && FIELDS.every(shows) && !("isActive" in values);
}

function demotesShielded(change: Change, write: Write, live: LiveUser | undefined, facts: Facts): boolean {
  const isShielded = facts.isOwner || facts.config.safety.protected.includes(change.userName);
  const isKnownPlain = change.desired.isAdmin === false && change.action !== "create" && !facts.isOwner;
  const mayBeAdmin = live?.fields.isAdmin ?? !isKnownPlain;
  return (
    isShielded && mayBeAdmin && (write.call === "replace" ? !write.fields.isAdmin : write.fields.isAdmin === false)
  );
}

function choose(change: Change, aim: Aim, seen: Seen | undefined, facts: Facts): Decision {
  const live = liveOf(seen);
  const isAdoption = change.action === "create";
  if (isAdoption && seen?.is !== "unlisted" && isAlreadySo(aim, live)) return { to: "go", aim };
  // Unseen, an adopted account would lose to a replace all that it has.
  const isBlindAdoption = isAdoption && seen?.is === "blind" && aim.erased.length === 0;
  if (!seen || !wantsReplace(change, facts) || isBlindAdoption) {
    const isEmpty = Object.keys(aim.values).length === 0;
    return { to: "go", aim, write: isEmpty ? undefined : patchOf(change, aim.values, live) };
  }
  if (seen.is === "unlisted") return { to: "go", aim, write: probeOf(change, aim, facts), isFirstOfTwo: true };

  const obstacle = replacementObstacle(change, aim, live, facts);
  if (obstacle) return hold(obstacle);
  const notes = [...aim.notes, ...preservationNotes(change, aim, live, facts.visible)];
  const write = replacement(change, aim, live, facts);
  const values = { ...change.desired, ...aim.values };
  if ("isAdmin" in values) values.isAdmin = write.fields.isAdmin;
  return { to: "go", aim: { ...aim, values, notes }, write };
}

/** For a patch, a replace, or a create that met an account. `seen` is missing if `needsLook` says that it may be. */
export function decideUpdate(change: Change, seen: Seen | undefined, facts: Facts): Decision {
  const mustSee = isWhole(change) || wantsReplace(change, facts);
  if (seen?.is === "failed" && mustSee) return hold(`the account must be read first, but ${seen.reason}`);
  const aim = aimOf(change, seen ?? { is: "blind" }, facts);
  if (typeof aim === "string") return hold(aim);
  const decision = choose(change, aim, seen, facts);
  if (decision.to === "go" && decision.write && demotesShielded(change, decision.write, liveOf(seen), facts)) {
    const remedy = removesAdmin(change) ? "Write `isAdmin: true`" : "Declare `isAdmin` in its file as it is in Totango";
    return hold(`this could take admin rights from a protected account. ${remedy}`);
  }
  return decision;
}

/** The replace that follows a patch of an account that was not listed. Access is not opened a second time. */
export function decideSecond(change: Change, first: Aim, seen: Seen, facts: Facts): Decision {
  if (seen.is === "unlisted" && first.erased.length === 0) return { to: "go", aim: first };
  if (seen.is === "unlisted") {
    const hint =
      first.access === "reopened"
        ? "Apply again in a moment"
        : "If they were disabled by hand, enable them or write `isActive: false`";
    return hold(`Totango does not list this account, so a replace would erase what it holds. ${hint}`);
  }
  const rest = {
    ...change,
    action: "replace" as const,
    fields: change.fields.filter(({ field }) => field !== "isActive"),
  };
  const decision = decideUpdate(rest, seen, facts);
  return decision.to === "go"
    ? { ...decision, aim: { ...first, notes: [...first.notes, ...decision.aim.notes] } }
    : decision;
}
