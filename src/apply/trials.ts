// The first write of each kind goes alone and is read back, so that a server's bad habit harms one account, not all.
import type { Change } from "../model/change.ts";
import { type FieldName, type Fields, setField } from "../model/user.ts";
import { type Attempt, type Facts, liveOf, standingOf } from "./attempt.ts";
import { compare, harmed } from "./compare.ts";
import type { Context } from "./context.ts";
import { changedValues, isWhole, wantsReplace } from "./decide.ts";
import { isUnchanged, wasAppendedTo } from "./explain.ts";
import { readBack } from "./verify.ts";

const IN_EXTENSION: FieldName[] = ["license", "teams", "managerEmail", "managerExternalId", "isAdmin", "isActive"];
/** How many trials of one kind may show nothing. */
const MOST_TRIES = 3;

type Call = "patch" | "replace";

/** `ignored` and `unread` show nothing either way. */
type Finding = "harmless" | "harmful" | "ignored" | "unread" | "unwritten";

/** A patch shows what happens to the rest of Totango's extension only if it writes a part of it, and leaves a part. */
function kindOf(change: Change, facts: Facts): { call: Call; kind: string } {
  if (wantsReplace(change, facts)) return { call: "replace", kind: "replace" };
  const written = isWhole(change) ? { ...change.desired, isActive: true } : changedValues(change);
  if (!IN_EXTENSION.some((field) => field in written)) return { call: "patch", kind: "outside the extension" };
  const leavesPart = IN_EXTENSION.some((field) => change.desired[field] && !(field in written));
  return { call: "patch", kind: leavesPart ? "part of the extension" : "the extension" };
}

/** Sends the account's earlier values again, with all of the extension, since that is what such a server drops. */
async function putBack(attempt: Attempt, fields: FieldName[], context: Context): Promise<FieldName[]> {
  const { change, aim, before } = attempt;
  const earlier = before?.fields ?? { ...change.desired, isAdmin: undefined };
  const values: Fields = {};
  for (const field of [...IN_EXTENSION, ...fields, "givenName", "familyName"] as const) {
    if (!aim.erased.includes(field)) setField(values, field, aim.values[field] ?? earlier[field]);
  }
  if (!fields.includes("isActive")) values.isActive = liveOf(attempt.after)?.fields.isActive;
  const reply = await context.tenant.writer.patch(change.userName, values);
  const mending: Attempt = { change, aim: { ...aim, values, erased: [] }, reply, call: "patch" };
  await readBack([mending], context);
  const live = liveOf(mending.after);
  const right = live ? compare(mending, live, context.factsOf(change)).right : [];
  return fields.filter((field) => right.includes(field));
}

/** Looks for harm in a trial that was read back, and puts back what it can. `isFresh`: the write was seconds ago. */
export async function mend(attempt: Attempt, isFresh: boolean, context: Context): Promise<void> {
  const { change, before, after } = attempt;
  const live = liveOf(after);
  if (!after || after.is === "failed" || after.is === "blind" || attempt.harm) return;
  const wasShut = before?.fields.isActive === true && live?.fields.isActive !== true;
  // After a while, a disabled account is more likely a lock-out, and that may have cleared the other fields.
  if (wasShut && !isFresh) return;
  const lost = live ? harmed(attempt, live, context.factsOf(change)) : [];
  const fields: FieldName[] = wasShut ? [...lost, "isActive"] : lost;
  if (fields.length === 0) return;
  const mayBeLockOut = lost.length === 0 && standingOf(after) === "disabled";
  attempt.harm = { fields, mended: mayBeLockOut ? [] : await putBack(attempt, fields, context) };
}

async function examine(attempt: Attempt, context: Context): Promise<Finding> {
  const { change, reply, call } = attempt;
  if (!call || call === "create" || (reply.kind !== "accepted" && !reply.inDoubt)) return "unwritten";
  attempt.isTrial = true;
  await readBack([attempt], context);
  await mend(attempt, true, context);
  const [live, facts] = [liveOf(attempt.after), context.factsOf(change)];
  if (attempt.harm) return "harmful";
  if (attempt.after?.is === "blind") return "harmless";
  if (!attempt.after || attempt.after.is === "failed") return "unread";
  if (!live || isUnchanged(attempt, live, facts)) return "ignored";
  const { wrong } = compare(attempt, live, facts);
  if (wrong.some((field) => wasAppendedTo(field, attempt, live, facts))) return "harmful";
  return attempt.before ? "harmless" : "ignored";
}

export interface Turn {
  /** Why no more writes of this kind are made, if that is so. */
  stopped?: string;
  isTrial: boolean;
  /** Must be called when the attempt is over. */
  end(attempt: Attempt | undefined): Promise<void>;
}

/** Returns a function that waits until an update may go. */
export function openTrials(context: Context): (change: Change) => Promise<Turn> {
  const cleared = new Set<string>();
  const stopped = new Map<Call, string>();
  const tries = new Map<string, number>();
  let running: Promise<void> | undefined;

  function record(finding: Finding, { change }: Attempt, call: Call, kind: string): void {
    const count = (tries.get(`${finding} ${kind}`) ?? 0) + 1;
    tries.set(`${finding} ${kind}`, count);
    // A few accounts that ignore their writes must not keep all others waiting in line for ever.
    if (finding === "harmless" || (finding === "ignored" && count === MOST_TRIES)) cleared.add(kind);
    if (finding === "harmful") stopped.set(call, `the ${call} of ${change.userName} did harm, so no other was sent`);
    if (finding === "unread" && count === MOST_TRIES)
      stopped.set(call, `no ${call} could be read back to show that it does no harm, so no more were sent`);
  }

  return async function turnOf(change) {
    const { call, kind } = kindOf(change, context.factsOf(change));
    while (running && !cleared.has(kind) && !stopped.has(call)) await running;
    if (cleared.has(kind) || stopped.has(call))
      return { stopped: stopped.get(call), isTrial: false, end: async () => {} };
    let finish = () => {};
    running = new Promise((resolve) => {
      finish = resolve;
    });
    async function end(attempt: Attempt | undefined): Promise<void> {
      try {
        if (attempt) record(await examine(attempt, context), attempt, call, kind);
      } finally {
        running = undefined;
        finish();
      }
    }
    return { isTrial: true, end };
  };
}
