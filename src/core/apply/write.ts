// Step three: the calls that one change takes, each after the look and the decision that it needs.
import type { Change } from "../model/change.ts";
import { mayBeActive } from "../model/state.ts";
import { isNotFound, type WriteResult, type Writer } from "../totango/writer.ts";
import { mayHaveCreated } from "./activation.ts";
import { type Attempt, type Decision, liveOf, type Reply, standingOf, unwritten, type Write } from "./attempt.ts";
import { openTrials } from "./canary.ts";
import type { Context } from "./context.ts";
import { decideCreate, decideDeactivation, decideSecond, decideUpdate, needsLook, wantsReplace } from "./decide.ts";

const NOTHING_TO_WRITE: Reply = { kind: "accepted", reason: "", inDoubt: false };

function send(writer: Writer, userName: string, { call, fields, extras, erased }: Write): Promise<WriteResult> {
  if (call === "replace") return writer.replace(userName, fields, extras, erased);
  return call === "deactivate" ? writer.deactivate(userName) : writer[call](userName, fields);
}

/** Returns a function that carries out one of these changes. `saveNow` stores the ledger without waiting for a checkpoint. */
export function openWriting(changes: Change[], context: Context, saveNow: () => Promise<void>) {
  const { tenant, eyes, ledger, factsOf } = context;
  const turnOf = openTrials(changes, context);
  // An account that an earlier run may have made is looked for before it is made again, and all of them at once.
  const isRepeat = (change: Change) => change.action === "create" && mayBeActive(factsOf(change).recorded);
  let repeats: ReturnType<typeof eyes.glance> | undefined;

  async function carryOut(change: Change, decision: Decision, known: Partial<Attempt> = {}): Promise<Attempt> {
    if (decision.to === "hold") return { ...known, ...unwritten(change, "held", decision.reason) };
    const [{ aim, write }, { met, found, before }] = [decision, known];
    const reply = write ? await send(tenant.writer, change.userName, write) : NOTHING_TO_WRITE;
    const attempt: Attempt = { change, aim, reply, call: write?.call ?? known.call, met, found, before };
    if (reply.kind !== "accepted") return attempt;
    ledger.accept(attempt);
    // If this run were killed now, the next could not tell a lock-out from an opening that was never sent.
    if (write?.fields.isActive && aim.access === "reopened") await saveNow();
    return attempt;
  }

  async function lookAndUpdate(change: Change, isTrial: boolean, met: Attempt["met"]): Promise<Attempt> {
    const facts = { ...factsOf(change), mayBeOurs: met === "ours" };
    const seen = isTrial || needsLook(change, facts) ? await eyes.look(change.userName) : undefined;
    const mayHideLicense = wantsReplace(change, facts) && !change.desired.license && !facts.visible.has("license");
    if (liveOf(seen) && mayHideLicense) await eyes.lookFor(["license"], 1);
    const decision = decideUpdate(change, seen, facts);
    const first = await carryOut(change, decision, { met, found: seen && standingOf(seen), before: liveOf(seen) });
    if (decision.to === "hold") return first;
    if (!decision.write && liveOf(seen)) return { ...first, after: seen };
    if (!decision.isFirstOfTwo || first.reply.kind !== "accepted") return first;

    const now = await eyes.look(change.userName);
    const second = await carryOut(change, decideSecond(change, first.aim, now, facts), {
      ...first,
      before: liveOf(now),
    });
    return { ...second, reply: { ...second.reply, inDoubt: second.reply.kind !== "accepted" } };
  }

  async function update(change: Change, met?: Attempt["met"]): Promise<Attempt> {
    const turn = await turnOf(change);
    let attempt: Attempt | undefined;
    try {
      attempt = turn.stopped
        ? unwritten(change, "unsent", turn.stopped)
        : await lookAndUpdate(change, turn.isTrial, met);
      return attempt;
    } finally {
      await turn.end(attempt);
    }
  }

  async function create(change: Change): Promise<Attempt> {
    const whose = (isOurs: boolean) => (isOurs || mayHaveCreated(change, factsOf(change)) ? "ours" : "another");
    if (isRepeat(change)) {
      repeats ??= eyes.glance(changes.filter(isRepeat).map(({ userName }) => userName));
      if (liveOf((await repeats).get(change.userName))) return update(change, whose(false));
    }
    const made = await carryOut(change, { to: "go", ...decideCreate(change) });
    const { kind, reason, inDoubt } = made.reply;
    // A 404 on the collection is about the URL, not about this person.
    if (isNotFound(made.reply))
      return { ...made, reply: { kind: "refused", reason: `${reason}. Check tenant.url`, inDoubt } };
    if (kind !== "conflict") return made;

    const adoption = await update(change, whose(inDoubt));
    // No such user: the conflict was about something else, such as an external id.
    const hidden = "If it has a disabled account at this address that it does not list, enable it in Totango";
    const reply = isNotFound(adoption.reply) ? { ...made.reply, reason: `${reason}. ${hidden}` } : adoption.reply;
    return { ...adoption, reply: { ...reply, inDoubt: inDoubt || adoption.reply.inDoubt } };
  }

  return function write(change: Change): Promise<Attempt> {
    if (change.action === "deactivate") return carryOut(change, { to: "go", ...decideDeactivation() });
    return change.action === "create" ? create(change) : update(change);
  };
}
