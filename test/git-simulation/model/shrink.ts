// Rules 2 and 5: a grant shrinks at once. Only the limits, the person's own mistake, or a missing file delay that.
import { dayOf, from, has, NEVER } from "./days.ts";
import { accessOf, declared, ignores, kindOf, read, rightsOf, userIn } from "./files.ts";
import { BOUNDS, currentAddress, hasEnded, hasStarted, mayHave, narrow, surelyHas, widen } from "./grants.ts";
import { judgeLimits } from "./limits.ts";

/** To ignore someone who was never managed takes nothing from any removal, so it needs no approval. */
export function followIgnore(grants, files, needsApproval) {
  for (const address of new Set([...grants.managed, ...read(files).users.keys()])) {
    if (!ignores(files, address)) narrow(grants, `${address} ignore`, NEVER);
    else if (!needsApproval || !grants.managed.has(address)) widen(grants, `${address} ignore`, from(grants.today));
  }
}

/** Returns the old addresses whose move is called off, because `previously` went before the new account was made. */
function followAddresses(grants, files, users) {
  const { movedTo, barred, hadAccount } = grants;
  const calledOff = [];
  for (const { userName, previously } of users) {
    movedTo.delete(userName);
    const bar = barred.get(userName);
    if (bar && (bar.previously !== previously || !(declared(files, accessOf(userName)) & from(grants.today))))
      barred.delete(userName);
    if (!previously && !hadAccount.has(userName))
      calledOff.push(...[...movedTo.keys()].filter((old) => movedTo.get(old) === userName));
    const old = previously && currentAddress(grants, previously);
    if (!old || old === userName || userIn(files, old)) continue;
    const isLeaver = barred.has(old) || (hasEnded(grants, accessOf(old)) && !grants.most[accessOf(old)]);
    const wantsAccess = declared(files, accessOf(userName)) & from(grants.today);
    if (isLeaver && wantsAccess && !grants.most[accessOf(userName)]) barred.set(userName, { previously });
    else if (!barred.has(userName)) movedTo.set(old, userName);
  }
  for (const old of calledOff) movedTo.delete(old);
  return calledOff;
}

/** The days that a right is to shrink to. The person's present file decides for their old accounts too. */
function targetOf(grants, files, address, kind) {
  const current = currentAddress(grants, address);
  return declared(files, `${current} ${kind}`, current !== address || hasStarted(grants, address));
}

function isJudged(grants, files, address) {
  const user = userIn(files, currentAddress(grants, address));
  const isReadable = user ? !user.typo : !read(files).hasErrors;
  return isReadable && !surelyHas(grants, `${address} ignore`) && (user || grants.managed.has(address));
}

/** A file that says no ends a right even if no apply ever gave it. */
function noteDenials(grants, files, address, bounds) {
  const user = userIn(files, currentAddress(grants, address));
  const isPast = (date) => date && dayOf(date) < grants.today;
  const adminByRole = user?.adminUntil ? undefined : read(files).config.roles[user?.role]?.isAdmin;
  const denied = [
    ...(!user || user.isActive === false || isPast(user.endsOn) ? [`${address} access`] : []),
    ...((user?.isAdmin ?? adminByRole) === false || isPast(user?.adminUntil) ? [`${address} admin`] : []),
  ];
  for (const right of denied) {
    grants.mayHaveBegun.add(right);
    if (bounds.includes("most")) grants.begun.add(right);
  }
}

/**
 * Holds the grants of `addresses` to the files. `hasPassed` says that the run showed no block, which settles any doubt.
 * Returns whether the limits surely block something, and whether they may.
 */
export function shrink(grants, files, addresses, { safety, hasPassed = false }) {
  const users = addresses.flatMap((address) => userIn(files, address) ?? []).filter(({ typo }) => !typo);
  const concerned = new Set([...addresses, ...followAddresses(grants, files, users)]);
  for (const old of grants.movedTo.keys()) if (concerned.has(currentAddress(grants, old))) concerned.add(old);
  const judged = [...concerned].filter((address) => isJudged(grants, files, address));
  for (const address of judged) grants.managed.add(address);
  const targets = new Map(judged.map((address) => [address, targetOf(grants, files, address, "access")]));
  const { refused, doubted } = judgeLimits(grants, targets, safety);
  for (const address of safety.protected)
    if (targets.has(address) && !has(targetOf(grants, files, address, "admin"), grants.today)) refused.add(address);

  for (const address of judged.filter((each) => !refused.has(each))) {
    // To delete a file and ignore its person is no offboarding, so while `ignore` is held they may stay.
    const mayBeIgnored = mayHave(grants, `${address} ignore`) || (ignores(files, address) && !userIn(files, address));
    const bounds = mayBeIgnored || (doubted.has(address) && !hasPassed) ? ["least"] : BOUNDS;
    const days = rightsOf([address]).map((right) => [right, targetOf(grants, files, address, kindOf(right))]);
    for (const [right, target] of days) narrow(grants, right, target, bounds);
    noteDenials(grants, files, address, bounds);
    if (!userIn(files, address) && bounds === BOUNDS) grants.barred.delete(address);
  }
  return { isBlocked: refused.size > 0, mayBeBlocked: refused.size + doubted.size > 0 };
}
