// Rules 1 and 3: what an apply may and must do to the tenant, given the grants, and how it must end.
import { covers, has } from "./days.ts";
import { accessOf, addressesIn, addressIn, ignores, kindOf, read, rightsOf } from "./files.ts";
import { currentAddress, end, hasEnded, mayHave, surelyHas, widen } from "./grants.ts";
import { wantedNow } from "./grow.ts";
import { demand } from "./violation.ts";

const personOf = (right) => /^[a-z]+/.exec(right)[0];
const ignoreOf = (right) => `${addressIn(right)} ignore`;

/** Whether this is an old address, and the new account has taken its place. */
function isReplaced({ grants, run }, right) {
  const current = currentAddress(grants, addressIn(right));
  return current !== addressIn(right) && run.after.has(accessOf(current)) && mayHave(grants, accessOf(current));
}

function checkGains({ grants, files, run, lockOuts, isRemovalsOnly }) {
  for (const right of run.gained) {
    demand(mayHave(grants, right), `${right} was given with no grant`);
    demand(has(wantedNow(grants, files, right), run.day), `${right} was given, which the files do not give`);
    demand(!isRemovalsOnly, `${right} was given by a run that may only remove`);
    demand(lockOuts.get(personOf(right)) !== "stands", `${right} was given, which undid a lock-out`);
  }
}

function checkLosses(facts) {
  const { grants, run, lockOuts } = facts;
  for (const right of run.lost) {
    const address = addressIn(right);
    demand(
      grants.managed.has(address) && !surelyHas(grants, ignoreOf(right)),
      `${right} was removed, but is not managed`,
    );
    // A lock-out follows the person, so the new account may be off.
    if (isReplaced(facts, right) || (grants.movedTo.has(address) && lockOuts.has(personOf(right)))) continue;
    if (kindOf(right) === "admin" && !run.after.has(accessOf(right))) continue;
    demand(!surelyHas(grants, right), `${right} was removed, though the grant gives it`);
    // An account that is taken into use starts with no admin rights. After that, those that no file speaks of stay,
    // unless `--refresh` is asked to undo what was changed by hand.
    const isOurs = kindOf(right) === "access" || grants.mayHaveBegun.has(right) || !grants.inUse.has(address);
    demand(isOurs || run.refresh, `${right} was removed, though no file speaks of it`);
  }
}

function checkRemovals(facts) {
  const { grants, run, mayBeRemovalsOnly } = facts;
  for (const right of [...run.after].filter((each) => !mayHave(grants, ignoreOf(each)))) {
    demand(!hasEnded(grants, right), `${right} has ended, and was not removed`);
    const isDue = !mayBeRemovalsOnly && surelyHas(grants, accessOf(currentAddress(grants, addressIn(right))));
    demand(!isDue || !isReplaced(facts, right), `${right} stayed on beside the new address`);
  }
}

function rightsAskedOf({ grants, files }) {
  const ignored = [...grants.managed].filter((address) => ignores(files, address));
  return [...rightsOf(addressesIn(files)), ...ignored.map(ignoreOf)];
}

function checkGrantsAreGiven({ grants, files, run, lockOuts }) {
  for (const right of rightsOf(addressesIn(files))) {
    const isDue = surelyHas(grants, right) && surelyHas(grants, accessOf(right)) && !ignores(files, right);
    demand(!isDue || run.after.has(right) || lockOuts.has(personOf(right)), `${right} is granted, and was not given`);
  }
}

function checkVerdict(facts) {
  const { grants, files, run, isRemovalsOnly, mayBeRemovalsOnly, limits } = facts;
  const beyond = (bound) =>
    rightsAskedOf(facts).filter((right) => !covers(grants[bound][right], wantedNow(grants, files, right)));
  demand(!run.isGreen || !limits.isBlocked, "the run was green, though a removal is over the limits or protected");
  demand(!run.isGreen || !isRemovalsOnly, "the run was green, though the files have errors or the state is deleted");
  demand(!run.isBlocked || limits.mayBeBlocked, "a run within the limits was blocked");
  for (const right of beyond("most")) {
    demand(!run.isGreen, `the run was green, though ${right} is held`);
    demand(mayBeRemovalsOnly || run.output.includes(addressIn(right)), `${right} is held, and the run did not say so`);
  }
  const hasExcuse = mayBeRemovalsOnly || run.isGitHubRefusing || beyond("least").length > 0;
  demand(run.isGreen || hasExcuse, "the run was red, though nothing is wrong");
}

/** What the run has shown, for the next to go on from. */
function learn(facts) {
  const { grants, files, run, lockOuts, mayBeRemovalsOnly } = facts;
  for (const address of [...grants.managed].filter((each) => !surelyHas(grants, ignoreOf(each)))) {
    const access = accessOf(address);
    const isDue = !mayBeRemovalsOnly && surelyHas(grants, access) && addressesIn(files).has(address);
    if (run.gained.includes(access) || (isDue && !ignores(files, address))) {
      grants.inUse.add(address);
      grants.hadAccount.add(address);
    } else if (run.lost.includes(access) || hasEnded(grants, access)) grants.inUse.delete(address);
  }
  for (const old of grants.movedTo.keys()) {
    if (!grants.inUse.has(currentAddress(grants, old))) continue;
    end(grants, old);
    grants.inUse.delete(old);
  }
  for (const right of run.gained) lockOuts.delete(personOf(right));
}

/** A lock-out stands through a leave, and ends when its person leaves. */
function followLockOuts({ grants, lockOuts, run, files }) {
  for (const person of lockOuts.keys()) {
    const addresses = [...grants.managed].filter((address) => personOf(address) === person);
    const hasNone = (bound) => addresses.every((address) => !grants[bound][accessOf(address)]);
    const isAway = addresses.some((address) => read(files).users.get(address)?.away);
    if (hasNone("most") && !isAway && !addresses.some((address) => ignores(files, address))) lockOuts.delete(person);
    // They may have left and come back between two applies.
    else if (hasNone("least") || run.changes.length !== 1) lockOuts.set(person, "may have ended");
  }
}

/** `limits` is what judging the merges came to. `lockOuts` has those who were disabled by hand. */
export function checkTenant({ grants, files, run, limits, lockOuts }) {
  const isRemovalsOnly = limits.isBlocked || read(files).hasErrors || run.isStateDeleted;
  const mayBeRemovalsOnly = isRemovalsOnly || (limits.mayBeBlocked && !run.showedNoBlock);
  const facts = { grants, files, run, limits, lockOuts, isRemovalsOnly, mayBeRemovalsOnly };
  followLockOuts(facts);
  checkGains(facts);
  checkLosses(facts);
  checkRemovals(facts);
  checkVerdict(facts);
  // A green run holds nothing, which settles every doubt.
  if (run.isGreen) for (const right of rightsAskedOf(facts)) widen(grants, right, wantedNow(grants, files, right));
  if (!mayBeRemovalsOnly) checkGrantsAreGiven(facts);
  learn(facts);
}
