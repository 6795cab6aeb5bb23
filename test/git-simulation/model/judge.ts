// The grants after an apply has judged the new merges, oldest first, and then the files as they are.
import { NEVER } from "./days.ts";
import { accessOf, addressesIn, concerns, read, successorOf, userIn } from "./files.ts";
import { BOUNDS, currentAddress, end, moveOnTo, oldAddresses } from "./grants.ts";
import { giveAll, noteAsks, settleAsks } from "./grow.ts";
import { judgeLimits } from "./limits.ts";
import { followIgnore, shrink } from "./shrink.ts";

/** Git sees no conflict between a change of address and a later offboarding, since both delete the old file. */
function noteLateLeavers(grants, { pull }) {
  if (!pull) return;
  const isOffboarded = (address) => !userIn(pull.head.files, address) && !successorOf(pull.head.files, address);
  for (const address of addressesIn(pull.base.files)) if (isOffboarded(address)) grants.lateLeavers.add(address);
}

function endLateLeavers(grants, files, { isGitHubRefusing, lost = [] }) {
  for (const old of grants.lateLeavers) {
    const address = currentAddress(grants, old);
    const addresses = [address, ...oldAddresses(grants, address)];
    if (address !== old && userIn(files, address)) {
      const limits = judgeLimits(grants, new Map(addresses.map((each) => [each, NEVER])), read(files).config.safety);
      const mayWait = isGitHubRefusing || limits.refused.size + limits.doubted.size > 0;
      const isDone = !mayWait || lost.includes(accessOf(address));
      for (const each of addresses) end(grants, each, isDone ? BOUNDS : ["least"]);
      if (!isDone) continue;
      for (const each of addresses) grants.movedTo.delete(each);
      grants.barred.set(address, { previously: userIn(files, address).previously });
    }
    grants.lateLeavers.delete(old);
  }
}

/** A deletion waits in case an unreadable file is theirs. If they get a new file, it was not, and they had left. */
function followWaitingDeletions(grants, { before, files }, safety) {
  const mayBeRepair = [...before].some(([path, text]) => !files.has(path) && text.includes("typo: true"));
  const returned = [...grants.waiting].filter((address) => userIn(files, address));
  if (mayBeRepair) for (const address of returned) end(grants, address, ["least"]);
  else shrink(grants, new Map([["totango.yaml", files.get("totango.yaml")]]), returned, { safety });
  for (const address of returned) grants.waiting.delete(address);
  const deleted = [...addressesIn(before)].filter((address) => !userIn(files, address) && !successorOf(files, address));
  if (read(files).hasErrors) for (const address of deleted) grants.waiting.add(address);
}

/** A rewritten history has no `changes`. Returns whether the limits surely block the files, and whether they may. */
export function judge(grants, changes, files, run) {
  const { safety } = read(files).config;
  moveOnTo(grants, run.day);
  for (const change of changes) {
    const known = new Set([...grants.managed, ...addressesIn(change.before, change.files)]);
    const addresses = [...known].filter((address) => concerns(change.before, change.files, address));
    followIgnore(grants, change.files, safety.requireApproval);
    followWaitingDeletions(grants, change, safety);
    shrink(grants, change.files, addresses, { safety });
    if (safety.requireApproval) noteAsks(grants, change, addresses);
    else giveAll(grants, change.files, addresses);
    if (grants.movedTo.size > 0) noteLateLeavers(grants, change);
  }
  if (!run.skipsApproval) settleAsks(grants, run);
  endLateLeavers(grants, files, run);

  const everyone = [...new Set([...grants.managed, ...addressesIn(files)])];
  const needsApproval = safety.requireApproval && !run.skipsApproval;
  followIgnore(grants, files, needsApproval);
  const limits = shrink(grants, files, everyone, { safety, hasPassed: run.showedNoBlock });
  for (const address of grants.waiting) if (userIn(files, address)) grants.waiting.delete(address);
  if (!needsApproval) giveAll(grants, files, everyone);
  return limits;
}
