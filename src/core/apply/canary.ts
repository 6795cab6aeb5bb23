// The first write of each kind goes alone and is read back, so that a server's bad quirk harms one account, not all.
import type { Change } from "../model/change.ts";
import { FIELDS, type FieldName, type Fields } from "../model/user.ts";
import { EXTENSION_FIELDS } from "../totango/dialects.ts";
import { type Attempt, liveOf, type Seen } from "./attempt.ts";
import { compare } from "./compare.ts";
import type { Context } from "./context.ts";
import { changedValues, isWhole, wantsReplace } from "./decide.ts";
import { isUnchanged, wasAppendedTo } from "./explain.ts";
import { mend } from "./rollback.ts";
import { readBack } from "./verify.ts";

/** How many trials of one kind may show nothing. */
const MOST_TRIES = 3;

type Call = "patch" | "replace";
type Kind = "replace" | "patch of the core" | "patch of the extension";

/** `ignored` and `unread` show nothing either way. */
type Finding = "harmless" | "harmful" | "ignored" | "unread" | "unwritten";

const isInExtension = (field: FieldName) => EXTENSION_FIELDS.some((each) => each === field);

function patchedValues(change: Change): Fields {
  return isWhole(change) ? { ...change.desired, ...(change.reactivates && { isActive: true }) } : changedValues(change);
}

function patchKind(change: Change): Kind {
  const written = patchedValues(change);
  const isInside = isWhole(change) || EXTENSION_FIELDS.some((field) => field in written);
  return isInside ? "patch of the extension" : "patch of the core";
}

/** What an account has to lose that a patch does not name. A lock-out is such a thing. */
function atStake(written: Fields, held: Fields = {}): FieldName[] {
  const isHeld = (field: FieldName) => (field === "isActive" ? held.isActive === false : held[field]);
  return FIELDS.filter((field) => !(field in written) && isHeld(field));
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

/** Returns a function that waits until one of these changes may be sent as an update. */
export function openTrials(changes: Change[], context: Context): (change: Change) => Promise<Turn> {
  /** For each kind that passed a trial, the fields that it is known to spare. */
  const spared = new Map<Kind, readonly FieldName[]>();
  const stopped = new Map<Call, string>();
  const tries = new Map<string, number>();
  let running: Promise<void> | undefined;
  let survey: Promise<Map<string, Seen>> | undefined;

  function record(finding: Finding, { change, aim, before }: Attempt, call: Call, kind: Kind): void {
    const count = (tries.get(`${finding} ${kind}`) ?? 0) + 1;
    tries.set(`${finding} ${kind}`, count);
    if (finding === "harmless") {
      // A declared field that does not show counts too, or on a tenant that hides it every patch would be a trial.
      const shown = call === "patch" && before ? atStake(aim.values, { ...change.desired, ...before.fields }) : FIELDS;
      spared.set(kind, [...(spared.get(kind) ?? []), ...shown]);
    }
    // A few accounts that ignore their writes must not keep all others waiting in line for ever.
    if (finding === "ignored" && count === MOST_TRIES) spared.set(kind, FIELDS);
    if (finding === "harmful") stopped.set(call, `the ${call} of ${change.userName} did harm, so no other was sent`);
    if (finding === "unread" && count === MOST_TRIES)
      stopped.set(call, `no ${call} could be read back to show that it does no harm, so no more were sent`);
  }

  /** A trial on an account with nothing to lose says nothing for one that has. */
  async function needsTrial(change: Change, kind: Kind): Promise<boolean> {
    const [safe, written] = [spared.get(kind), patchedValues(change)];
    if (!safe || atStake(written, change.desired).some((field) => !safe.includes(field))) return true;
    if (safe.some(isInExtension)) return false;
    // Admin rights and lock-outs are in the extension, declared or not, so they are worth one look at everyone.
    survey ??= context.eyes.glance(
      changes.flatMap(({ action, userName }) => (action === "deactivate" ? [] : userName)),
    );
    const seen = (await survey).get(change.userName);
    return seen?.is === "failed" || atStake(written, liveOf(seen)?.fields).some(isInExtension);
  }

  function startTrial(call: Call, kind: Kind): Turn {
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
  }

  return async function turnOf(change) {
    const call = wantsReplace(change, context.factsOf(change)) ? "replace" : "patch";
    const kind = call === "replace" ? call : patchKind(change);
    while ((await needsTrial(change, kind)) && !stopped.has(call)) {
      if (!running) return startTrial(call, kind);
      await running;
    }
    return { stopped: stopped.get(call), isTrial: false, end: async () => {} };
  };
}
