// The first update of each kind goes alone and is read back, so that a side effect reaches one account, not all.
import type { Change } from "../../model/change.ts";
import { FIELDS, type FieldName, type Fields } from "../../model/user.ts";
import { EXTENSION_FIELDS } from "../../totango/dialects.ts";
import { type Attempt, notSent } from "../attempt.ts";
import type { ApplyContext, WriteContext } from "../context.ts";
import { needsReplace, valuesToWrite, writesAllFields } from "../decide/decide.ts";
import { liveOf, type Observation } from "../observe.ts";
import { compare, isUnchanged, wasAppendedTo } from "../verify/compare.ts";
import { readBack } from "../verify/read-back.ts";
import { rollBackSideEffects } from "./rollback.ts";

/** How many canaries of one kind may be ignored, or be unreadable. */
const MAX_INCONCLUSIVE = 3;

type UpdateKind = "replace" | "core patch" | "extension patch";
type CanaryResult = "safe" | "side effect" | "ignored" | "unread" | "not written";

export interface Canaries {
  /** For each kind that had a safe canary, the fields that it is known to leave alone. */
  safeFields: Map<UpdateKind, readonly FieldName[]>;
  /** Why no more of a call are sent. */
  stopped: Map<"patch" | "replace", string>;
  /** A patch has changed a field that it did not name. */
  hasSideEffects?: true;
  results: { kind: UpdateKind; result: CanaryResult }[];
  running?: Promise<unknown>;
  allAccounts?: Promise<Map<string, Observation>>;
}

export const createCanaries = (): Canaries => ({ safeFields: new Map(), stopped: new Map(), results: [] });

const isInExtension = (field: string) => EXTENSION_FIELDS.some((each) => each === field);
const callOf = (kind: UpdateKind) => (kind === "replace" ? "replace" : "patch");

function kindOf(change: Change, { factsOf }: ApplyContext): UpdateKind {
  if (needsReplace(change, factsOf(change))) return "replace";
  const writesExtension = writesAllFields(change) || Object.keys(valuesToWrite(change)).some(isInExtension);
  return writesExtension ? "extension patch" : "core patch";
}

/** What an account could lose to a patch that does not name it. A lock-out is such a thing. */
function fieldsAtRisk(written: Fields, held: Fields = {}): FieldName[] {
  const isHeld = (field: FieldName) => (field === "isActive" ? held.isActive === false : held[field]);
  return FIELDS.filter((field) => !(field in written) && isHeld(field));
}

/** A canary with nothing to lose proves nothing for an account that has. */
async function needsCanary(change: Change, kind: UpdateKind, { accounts, canaries, changes }: WriteContext) {
  const safe = canaries.safeFields.get(kind);
  const written = { ...valuesToWrite(change), ...(change.reactivates && { isActive: true }) };
  if (!safe || fieldsAtRisk(written, change.desired).some((field) => !safe.includes(field))) return true;
  if (safe.some(isInExtension)) return false;
  // Admin rights and lock-outs are in the extension, declared or not, so they are worth reading everyone once.
  const staying = () => changes.flatMap(({ action, userName }) => (action === "deactivate" ? [] : userName));
  canaries.allAccounts ??= accounts.observeMany(staying());
  const observed = (await canaries.allAccounts).get(change.userName);
  return observed?.kind === "failed" || fieldsAtRisk(written, liveOf(observed)?.fields).some(isInExtension);
}

async function checkCanary(attempt: Attempt, context: ApplyContext): Promise<CanaryResult> {
  const { change, reply, call } = attempt;
  if (!call || (reply.kind !== "accepted" && !reply.isOutcomeUnknown)) return "not written";
  attempt.isCanary = true;
  await readBack([attempt], context);
  await rollBackSideEffects(attempt, true, context);
  const live = liveOf(attempt.after);
  const facts = context.factsOf(change);
  if (attempt.sideEffects) return "side effect";
  if (attempt.after?.kind === "write-only") return "safe";
  if (!attempt.after || attempt.after.kind === "failed") return "unread";
  if (!live || isUnchanged(attempt, live, facts)) return "ignored";
  const { wrong } = compare(attempt, live, facts);
  if (wrong.some((field) => wasAppendedTo(field, attempt, live, facts))) return "side effect";
  return attempt.before ? "safe" : "ignored";
}

function learnFrom({ change, expected, before }: Attempt, kind: UpdateKind, result: CanaryResult, canaries: Canaries) {
  const { safeFields, stopped, results } = canaries;
  const call = callOf(kind);
  if (result === "safe") {
    // A declared field that does not show counts too, or on a tenant that hides it every patch would be a canary.
    const held = { ...change.desired, ...before?.fields };
    const proven = call === "patch" && before ? fieldsAtRisk(expected.values, held) : FIELDS;
    safeFields.set(kind, [...(safeFields.get(kind) ?? []), ...proven]);
  }
  if (result === "side effect" && call === "patch") canaries.hasSideEffects = true;
  if (result === "side effect")
    stopped.set(
      call,
      `the ${call} of ${change.userName} changed other fields too, so this one was not sent. Fix that first`,
    );
  if (result !== "ignored" && result !== "unread") return;
  results.push({ kind, result });
  if (results.filter((each) => each.kind === kind && each.result === result).length !== MAX_INCONCLUSIVE) return;
  // A few accounts that ignore their writes must not keep all others waiting in line for ever.
  if (result === "ignored") safeFields.set(kind, FIELDS);
  else
    stopped.set(
      call,
      `this was not sent, since Totango could not be read to check the first changes. Apply again later`,
    );
}

/** Waits until the update is known to be safe, or sends it as the canary. */
export async function withCanary(
  change: Change,
  write: (isCanary: boolean) => Promise<Attempt>,
  context: WriteContext,
) {
  const { canaries } = context;
  const kind = kindOf(change, context);
  async function runCanary(): Promise<Attempt> {
    try {
      const attempt = await write(true);
      learnFrom(attempt, kind, await checkCanary(attempt, context), canaries);
      return attempt;
    } finally {
      canaries.running = undefined;
    }
  }
  while ((await needsCanary(change, kind, context)) && !canaries.stopped.has(callOf(kind))) {
    if (!canaries.running) {
      const canary = runCanary();
      canaries.running = canary.catch(() => {});
      return canary;
    }
    await canaries.running;
  }
  const stopped = canaries.stopped.get(callOf(kind));
  return stopped ? notSent(change, "unsent", stopped) : write(false);
}
