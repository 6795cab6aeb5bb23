// In the merge queue, two pull requests together do nothing that neither showed.
import { from } from "./days.ts";
import { addressesIn, addressIn, ignores, kindOf, rightsOf, successorOf, touches, userIn, wanted } from "./files.ts";
import { demand } from "./violation.ts";

const promises = (files, right, day) => wanted(files, right) & from(day);
const agree = (one, other, right, day) => promises(one, right, day) === promises(other, right, day);

/** The apply gives no new address to someone who was offboarded after the plan was shown. */
function movesLeaver(shown, queued, right, day) {
  const old = `${userIn(queued.after, right)?.previously} access`;
  const isMove = !userIn(queued.before, right) && promises(shown.after, right, day);
  return isMove && promises(shown.before, old, day) && !promises(queued.before, old, day);
}

/** The plan showed an offboarding, but a pull request ahead has given that person a new address. */
function missesLeaver(shown, queued, right, day) {
  const isShownGone = !promises(shown.after, right, day) && !successorOf(shown.after, right);
  const successor = !userIn(queued.after, right) && successorOf(queued.after, right);
  return (
    kindOf(right) === "access" &&
    isShownGone &&
    successor &&
    promises(queued.after, `${successor.userName} access`, day)
  );
}

/** `shown` and `queued` each have the files before and after: in the pull request's own plan, and in the queue. */
export function checkQueue({ day, shown, queued, passes, isBlocked, said }) {
  const rights = rightsOf(addressesIn(shown.before, shown.after, queued.before, queued.after));
  const peopleWith = (test) =>
    new Set(rights.filter((right) => [shown, queued].some((plan) => test(plan, right))).map(addressIn));
  const affected = peopleWith(({ before, after }, right) => !agree(before, after, right, day));
  const touched = peopleWith(
    ({ before, after }, right) => touches(before, after, right) || !agree(before, after, right, day),
  );
  const isDifferent = (right) =>
    !agree(shown.after, queued.after, right, day) ||
    ignores(shown.after, right) !== ignores(queued.after, right) ||
    movesLeaver(shown, queued, right, day) ||
    missesLeaver(shown, queued, right, day);
  const different = rights.filter(isDifferent).map(addressIn);

  for (const address of different.filter((each) => affected.has(each))) {
    demand(!passes, `the queue's check passed, though ${address} ends up otherwise than the plan showed`);
    demand(said.join().includes(address), `the queue's check failed, but did not name ${address} on the pull request`);
  }
  if (!isBlocked && !different.some((address) => touched.has(address)))
    demand(passes, "the queue's check failed, though everyone ends up as the plan showed");
}
