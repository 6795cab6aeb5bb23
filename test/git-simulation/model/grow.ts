// Rule 2: a grant grows only through a merge, and each merge is judged once.
import { covers, from } from "./days.ts";
import { accessOf, addressIn, kindOf, rightsOf, touches, userIn, wanted } from "./files.ts";
import { BOUNDS, currentAddress, hasStarted, widen } from "./grants.ts";
import { daysApproved, isPlainlyApproved } from "./reviews.ts";

export const wantedNow = (grants, files, right) => wanted(files, right, hasStarted(grants, right)) & from(grants.today);

/** A rehire under a new address that keeps its `previously` line need not work. */
function mayNameLeaver(grants, files, right) {
  const previously = userIn(files, right)?.previously;
  const addresses = previously && [addressIn(right), previously, currentAddress(grants, previously)];
  return addresses?.every((address) => !grants.least[accessOf(address)]);
}

/** All that the files ask for, where no approval is needed. */
export function giveAll(grants, files, addresses) {
  for (const right of rightsOf(addresses.filter((address) => !grants.barred.has(address))))
    widen(grants, right, wantedNow(grants, files, right), mayNameLeaver(grants, files, right) ? ["most"] : BOUNDS);
}

/** A merge asks for the days that it adds. If it changes someone's file, it asks again for what is held for them. */
export function noteAsks(grants, change, addresses) {
  const { before, files, pull } = change;
  for (const right of addresses.flatMap((address) => [...rightsOf([address]), `${address} ignore`])) {
    const started = hasStarted(grants, right);
    const lacking = wantedNow(grants, files, right) & ~grants.least[right];
    const earlier = wanted(before, right, started);
    const isBarred =
      (kindOf(right) !== "ignore" && grants.barred.has(addressIn(right))) || grants.usedPulls.has(pull?.number);
    // A pull request that a force push brings back was judged already, even if it gave nothing then.
    const isInDoubt = mayNameLeaver(grants, files, right) || grants.judgedPulls.has(pull?.number);
    const ask = { right, change, hasStarted: started, isOpen: !isBarred, isInDoubt };
    const add = (days, isRelease) => days && grants.asks.push({ ...ask, least: days, most: days, isRelease });
    add(lacking & ~earlier, false);
    if (kindOf(right) !== "ignore" && touches(before, files, right)) add(lacking & earlier, true);
  }
  if (pull) grants.judgedPulls.add(pull.number);
}

/** While GitHub refuses some question, an approved ask may be granted or wait. It must be granted once GitHub answers. */
export function settleAsks(grants, { writers, isGitHubRefusing }) {
  for (const ask of grants.asks.filter(({ isOpen }) => isOpen)) {
    const { right, change } = ask;
    const origins = grants.asks.filter((other) => other.right === right && !other.isRelease && other.most & ask.most);
    const isNeeded = !covers(grants.most[right], ask.least);
    widen(grants, right, daysApproved(ask, origins, writers), ["most"]);
    ask.isInDoubt ||= !isPlainlyApproved(ask, origins, writers);
    ask.isOpen = isGitHubRefusing;
    if (ask.isOpen || ask.isInDoubt) continue;
    widen(grants, right, ask.least);
    if (isNeeded) grants.usedPulls.add(change.pull.number);
  }
  // What is left of the others is held.
  for (const ask of grants.asks.filter(({ isOpen }) => !isOpen)) {
    ask.least &= ~grants.most[ask.right];
    ask.most &= ~grants.least[ask.right];
  }
  grants.asks = grants.asks.filter(({ most }) => most);
}
