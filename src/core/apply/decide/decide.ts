// Step two: from the change, the state entry and the observation, the one write to make. All of this is pure.
import { activates, type Change, changeTo, erasedFields, removesAdmin } from "../../model/change.ts";
import {
  asList,
  FIELDS,
  type Fields,
  isFieldReadable,
  isNamePart,
  type LiveUser,
  NAME_PARTS,
  sameValue,
  setField,
} from "../../model/user.ts";
import type { Expectation, UserFacts, WriteDecision, WriteRequest } from "../attempt.ts";
import { liveOf, type Observation } from "../observe.ts";
import { withReadsOffAdvice } from "../reads-off.ts";
import { listHas } from "../verify/compare.ts";
import { decideActivation } from "./activation.ts";
import { replacement, replacementObstacle } from "./replacement.ts";

const hold = (reason: string): WriteDecision => ({ kind: "hold", reason });
const send = (expected: Expectation, write?: WriteRequest) => ({ kind: "send", expected, write }) as const;

/** A new or reactivated account gets every declared field, since a server may have cleared them. */
export function writesAllFields(change: Change): boolean {
  return change.action === "create" || activates(change);
}

/** Without `isActive`, which is decided apart. */
export function valuesToWrite(change: Change): Fields {
  const values: Fields = writesAllFields(change) ? { ...change.desired } : {};
  for (const { field, new: value, byDefault } of change.fields)
    if (!byDefault && field !== "isActive") setField(values, field, value);
  return values;
}

export function needsReplace(change: Change, { config }: UserFacts): boolean {
  return erasedFields(change).length > 0 || config.tenant.updates === "replace";
}

/** A plain patch can do without. But a name is sent whole, so a file with one part needs the other from the account. */
export function needsObservation(change: Change, facts: UserFacts): boolean {
  const writesName = change.fields.some(({ field }) => isNamePart(field));
  const lacksNamePart = writesName && NAME_PARTS.some((part) => !change.desired[part]);
  return writesAllFields(change) || needsReplace(change, facts) || lacksNamePart;
}

export function selfLockOutReason(change: Change, { isSignedInAccount: isOwner }: UserFacts): string | undefined {
  if (!isOwner || !(change.action === "deactivate" || removesAdmin(change))) return undefined;
  return "this tool signs in as this account, so the change would lock it out. Put another admin in TOTANGO_USERNAME and TOTANGO_PASSWORD first";
}

export function decideCreate(change: Change): WriteDecision {
  const values = { isAdmin: false, ...change.desired, isActive: true };
  const expected: Expectation = { access: "created", values, erased: erasedFields(change), notes: [] };
  return send(expected, { call: "create", fields: values });
}

export function decideDeactivation(): WriteDecision {
  const values = { isActive: false };
  return send({ access: "untouched", values, erased: [], notes: [] }, { call: "deactivate", fields: values });
}

/** Returns a reason instead, if the change must be held. */
function expectationOf(change: Change, observed: Observation, facts: UserFacts): Expectation | string {
  const values = valuesToWrite(change);
  const erased = erasedFields(change);
  if (!activates(change)) return { access: "untouched", values, erased, notes: [] };
  const activation = decideActivation(change, observed, facts);
  if (activation.kind === "hold") return activation.reason;
  if (activation.kind === "skip") return { access: "unchanged", values, erased, notes: [activation.note ?? []].flat() };
  return { access: "reactivated", values: { isAdmin: false, ...values, isActive: true }, erased, notes: [] };
}

function patchOf({ desired }: Change, values: Fields, live: LiveUser | undefined): WriteRequest {
  const fields = { ...values };
  if (NAME_PARTS.some((part) => values[part]))
    for (const part of NAME_PARTS) setField(fields, part, desired[part] ?? live?.fields[part]);
  return { call: "patch", fields };
}

/** Not listed may mean deleted or disabled, and a replace would undo a lock-out. A patch shows which it is. */
function patchOfUnlisted(change: Change, expected: Expectation, { recorded }: UserFacts): WriteRequest {
  const { isAdmin: _, ...declared } = change.desired;
  const values = { ...declared, ...expected.values };
  return patchOf(change, Object.keys(values).length > 0 ? values : { isAdmin: recorded?.isAdmin ?? false }, undefined);
}

function isAsExpected({ values, erased }: Expectation, live: LiveUser | undefined): boolean {
  const hasValues = FIELDS.every((field) => !(field in values) || sameValue(values[field], live?.fields[field]));
  return hasValues && erased.length === 0 && !("isActive" in values);
}

export function isProtected({ userName }: Change, { isSignedInAccount, config }: UserFacts): boolean {
  return isSignedInAccount || config.safety.protected.includes(userName);
}

function mayDemoteProtected(change: Change, write: WriteRequest, live: LiveUser | undefined, facts: UserFacts) {
  const isKnownNonAdmin = change.desired.isAdmin === false && change.action !== "create" && !facts.isSignedInAccount;
  const mayBeAdmin = live?.fields.isAdmin ?? !isKnownNonAdmin;
  const demotes = write.call === "replace" ? !write.fields.isAdmin : write.fields.isAdmin === false;
  return isProtected(change, facts) && mayBeAdmin && demotes;
}

function decideReplace(change: Change, expected: Expectation, live: LiveUser | undefined, facts: UserFacts) {
  const obstacle = replacementObstacle(change, expected, live, facts);
  if (obstacle) return hold(obstacle);
  const write = replacement(change, expected, live, facts);
  const values = { ...change.desired, ...expected.values };
  if ("isAdmin" in values) values.isAdmin = write.fields.isAdmin;
  return send({ ...expected, values }, write);
}

function chooseWrite(change: Change, expected: Expectation, observed: Observation, facts: UserFacts): WriteDecision {
  const live = liveOf(observed);
  const isAdoption = change.action === "create";
  if (isAdoption && observed.kind !== "unlisted" && isAsExpected(expected, live)) return send(expected);
  // An account that cannot be read would lose to a replace all that it has, so it gets none that the plan did not show.
  const isPlannedPatch = change.action === "patch" && facts.config.tenant.updates === "patch";
  const avoidsReplace = observed.kind === "write-only" && (isAdoption ? expected.erased.length === 0 : isPlannedPatch);
  if (!needsReplace(change, facts) || avoidsReplace) {
    const values = expected.erased.includes("teams") ? { ...expected.values, teams: [] } : expected.values;
    return send(expected, Object.keys(values).length > 0 ? patchOf(change, values, live) : undefined);
  }
  if (observed.kind !== "unlisted") return decideReplace(change, expected, live, facts);
  return { ...send(expected, patchOfUnlisted(change, expected, facts)), isFirstOfTwo: true };
}

/** For a patch, a replace, or a create that found an account. A change that needs no observation is given none. */
export function decideUpdate(change: Change, facts: UserFacts, observed: Observation = { kind: "write-only" }) {
  if (observed.kind === "failed" && (writesAllFields(change) || needsReplace(change, facts)))
    return hold(withReadsOffAdvice(`the account must be read first, but ${observed.reason}`));
  const expected = expectationOf(change, observed, facts);
  if (typeof expected === "string") return hold(expected);
  const decision = chooseWrite(change, expected, observed, facts);
  const write = decision.kind === "send" && decision.write;
  if (!write || !mayDemoteProtected(change, write, liveOf(observed), facts)) return decision;
  const remedy = removesAdmin(change)
    ? "Write `isAdmin: true` in its file"
    : "Write `isAdmin` in its file, with the value that Totango shows";
  return hold(`this could take admin rights from a protected account. ${remedy}`);
}

/**
 * A disabled account that is switched on for a new file keeps no team that the file lacks: teams decide which customers
 * someone sees. Undefined unless that takes more than the plan's own change.
 */
export function withoutOldTeams(
  change: Change,
  decision: WriteDecision,
  observed: Observation | undefined,
  facts: UserFacts,
) {
  const switchesOn = decision.kind === "send" && decision.expected.access === "reactivated";
  if (!switchesOn || !facts.hasNewFile || !observed) return undefined;
  const live = liveOf(observed);
  const { teams: old } = live?.fields ?? {};
  const { teams: wanted } = change.desired;
  // With reads off, an account that is adopted may be active, and its teams its owner's.
  const mayBeActive = observed.kind === "write-only" && !change.reactivates;
  const isUnread = !live || !isFieldReadable("teams", facts.visible, live);
  const hasOthers = asList(old).some((team) => !listHas("teams", asList(wanted), team));
  if (!hasOthers && (!isUnread || mayBeActive || wanted || changeTo(change, "teams"))) return undefined;
  const others = change.fields.filter(({ field }) => field !== "teams");
  return { ...change, fields: [...others, { field: "teams", old, new: wanted }] } satisfies Change;
}

/** The replace that follows the patch of an account that was not listed. It does not activate a second time. */
export function decideSecondWrite(change: Change, first: Expectation, observed: Observation, facts: UserFacts) {
  if (observed.kind === "unlisted") {
    if (first.erased.length === 0) return send(first);
    const remedy =
      first.access === "reactivated"
        ? "Apply again in a moment"
        : "If they were disabled by hand, enable them in Totango, or write `isActive: false` in their file";
    return hold(`Totango does not list this account, so rewriting it would erase what it holds. ${remedy}`);
  }
  const fields = change.fields.filter(({ field }) => field !== "isActive");
  const decision = decideUpdate({ ...change, action: "replace", fields }, facts, observed);
  return decision.kind === "hold" ? decision : { ...decision, expected: first };
}
