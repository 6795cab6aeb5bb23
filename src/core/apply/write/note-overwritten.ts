// Reading accounts before they are updated, to record what the update overwrites.
import { isDeepStrictEqual } from "node:util";
import { type Change, changeTo } from "../../model/change.ts";
import { pendingOf } from "../../model/state.ts";
import type { WriteDecision } from "../attempt.ts";
import type { WriteContext } from "../context.ts";
import { needsObservation } from "../decide/decide.ts";
import { recordOverwritten } from "../ledger.ts";
import { liveOf, type Observation } from "../observe.ts";
import { overwrittenBy } from "../overwritten.ts";

/** A patch needs the account only to name what it overwrites, so all are read together. `isAdmin` has no third value. */
async function observeForPatch(change: Change, context: WriteContext): Promise<Observation | undefined> {
  const { accounts, canaries, changes, factsOf, ledger } = context;
  const isPlain = (each: Change) => each.action === "patch" && !needsObservation(each, factsOf(each));
  const mayOverwrite = (each: Change) => isPlain(each) && each.fields.some(({ field }) => field !== "isAdmin");
  if (!mayOverwrite(change)) return undefined;
  if (!context.plainPatches) {
    const patches = changes.filter(
      (each) => mayOverwrite(each) && ledger.state.users.get(each.userName)?.progress?.stage === "intended",
    );
    const wantsTeams = patches.some((each) => changeTo(each, "teams"));
    const userNames = patches.map(({ userName }) => userName);
    context.plainPatches =
      (wantsTeams ? undefined : canaries.allAccounts) ?? accounts.observeMany(userNames, wantsTeams);
  }
  return (await context.plainPatches).get(change.userName);
}

/** It is saved first: after the write, nobody could tell. */
export async function noteOverwritten(
  change: Change,
  decision: WriteDecision,
  observed: Observation | undefined,
  context: WriteContext,
) {
  const { ledger, tenant, saveNow } = context;
  if (decision.kind === "hold" || !decision.write) return;
  const live = liveOf(observed ?? (await observeForPatch(change, context)));
  const recorded = ledger.recorded.users.get(change.userName);
  const overwritten = live ? overwrittenBy(decision.write, live, recorded, tenant.reader.visible) : [];
  if (overwritten.length === 0) return;
  const isSaved = isDeepStrictEqual(overwritten, pendingOf(ledger.state.users.get(change.userName))?.overwritten);
  recordOverwritten(ledger, change, overwritten);
  // A first run may adopt thousands of accounts, so those wait for a checkpoint.
  if (change.action !== "create" && !isSaved) await saveNow();
}
