// A change of address creates one account and deactivates another. Each half waits until the other account allows it.
import type { Change } from "../model/change.ts";
import { isSurelyActive, mayBeRevoked, wasActivated } from "../model/state.ts";
import type { Attempt } from "./attempt.ts";
import type { ApplyContext } from "./context.ts";
import { accountStatusOf, hidesStatus } from "./observe.ts";
import { withReadsOffAdvice } from "./reads-off.ts";
import { readBack } from "./verify/read-back.ts";

/** A new account must not get round a lock-out of the old one. */
async function newAccountObstacle(change: Change, oldAddress: string, { accounts, ledger }: ApplyContext) {
  // Then it was this tool that disabled it, and the person is being rehired.
  const recorded = ledger.before.get(oldAddress);
  if (mayBeRevoked(recorded) && !recorded?.beforeLeave) return undefined;
  const old = await accounts.observe(oldAddress);
  if (accountStatusOf(old) === "active") return undefined;
  // If it is active already, an earlier run got that far, or the account was renamed by hand.
  if (accountStatusOf(await accounts.observe(change.userName)) === "active" || old.kind === "write-only")
    return undefined;
  // An old address that was never recorded may never have had an account.
  if (!recorded && change.previously && old.kind === "unlisted") return undefined;
  if (old.kind === "failed")
    return withReadsOffAdvice(`${oldAddress} must be read first, to check that it is active, but ${old.reason}`);
  const remedy = "If they should have access, remove `previously` from their file";
  if (hidesStatus(old))
    return withReadsOffAdvice(`Totango does not show whether ${oldAddress} was disabled by hand. ${remedy}`);
  const how = old.kind === "unlisted" ? "is not in Totango's list, so it may have been disabled" : "was disabled";
  return `${oldAddress} ${how} by hand, so the new account was not created. ${remedy}`;
}

/** The old account stays until the new one works. `creation` is this run's attempt at the new one. */
async function oldAccountObstacle(newAddress: string, creation: Attempt | undefined, context: ApplyContext) {
  const recorded = context.ledger.before.get(newAddress);
  if (creation) await readBack([creation], context);
  const exists = creation
    ? context.judge(creation).status === "done"
    : isSurelyActive(recorded) || wasActivated(recorded);
  if (!exists) return `the old account stays active until ${newAddress} is created`;
  const observed = creation?.after ?? (await context.accounts.observe(newAddress));
  if (observed.kind === "failed")
    return `the old account stays active until ${newAddress} can be read, but ${observed.reason}`;
  if (hidesStatus(observed) && creation?.expected.access !== "created")
    return withReadsOffAdvice(`the old account stays active, since Totango does not show if ${newAddress} is active`);
  if (accountStatusOf(observed) !== "disabled") return undefined;
  return `the old account stays active, since ${newAddress} is disabled. Enable that account in Totango, or write \`isActive: false\` in their file to deactivate both`;
}

/** Why this half may not be sent yet, if there is a reason. */
export function addressChangeObstacle(change: Change, attempts: Map<string, Attempt>, context: ApplyContext) {
  const { previously, movedFrom = previously, movedTo } = change;
  const isActivated = wasActivated(context.factsOf(change).recorded);
  if (movedFrom && !isActivated) return newAccountObstacle(change, movedFrom, context);
  if (!movedTo) return undefined;
  const attempt = attempts.get(movedTo);
  return oldAccountObstacle(movedTo, attempt?.change.movedFrom ? attempt : undefined, context);
}
