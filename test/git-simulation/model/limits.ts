// The removal limits. Some departures may or may not count, so there is a least and a most.
import { addressesIn, addressIn, gives, isAccess, isPast, read, rightsOf, successorOf, userIn } from "./files.ts";
import { demand } from "./violation.ts";

function isOverLimit(leaving, active, safety) {
  const isOverShare = leaving > 2 && Math.min(100, (100 * leaving) / active) > safety.maxDeactivationPercent;
  return leaving > safety.maxDeactivations || isOverShare;
}

/** Whether an apply saw this date in the person's file before it had passed. */
const sawAhead = ({ files, day }, right, key, date) => userIn(files, right)?.[key] === date && !isPast(date, day);

function surelyCounted(facts, run) {
  const { files, applies } = facts;
  const wasScheduled = (right) => {
    const endsOn = userIn(files, right)?.endsOn;
    return isPast(endsOn, run.day) && applies.some((apply) => sawAhead(apply, right, "endsOn", endsOn));
  };
  const leaving = [...run.before].filter((right) => isAccess(right) && facts.mustBeRemoved(right, run));
  return leaving.filter((right) => !wasScheduled(right) && !successorOf(files, right));
}

/** Someone whose file was there since the last complete apply may count, even if they have no account. */
function possiblyCounted({ files, changes, applies, hasLostState }, run) {
  const since = hasLostState ? 0 : (applies.findLast(({ isBlocked }) => !isBlocked)?.index ?? 0);
  const versions = changes.slice(since).map((change) => change.files);
  const rights = new Set([...rightsOf(addressesIn(...versions)), ...run.before]);
  return [...rights].filter((right) => isAccess(right) && !gives(files, right, run.day));
}

/** A blocked run gives nothing, but the dates that were merged in advance are still carried out. */
function checkBlockedRun({ files, applies, hasLostState }, run) {
  demand(!run.isGreen, "a blocked run was green");
  demand(run.gained.length === 0, `a blocked run gave ${run.gained}`);
  const last = applies.at(-1);
  for (const right of hasLostState || last.isBlocked ? [] : run.after) {
    const key = isAccess(right) ? "endsOn" : "adminUntil";
    const date = userIn(files, right)?.[key];
    const isDue = isPast(date, run.day) && sawAhead(last, right, key, date);
    const isProtected = read(files).config.safety.protected.includes(addressIn(right));
    demand(!isDue || isProtected, `a block delayed the end of ${right} past ${date}`);
  }
}

export function checkLimits(facts, run) {
  const { safety } = read(facts.files).config;
  const protectedRights = rightsOf(safety.protected);
  for (const right of run.lost) demand(!protectedRights.includes(right), `a protected account lost ${right}`);

  const active = [...run.before].filter(isAccess).length;
  const counted = surelyCounted(facts, run);
  if (!safety.approve && isOverLimit(counted.length, active, safety)) {
    demand(!counted.some((right) => run.lost.includes(right)), `${counted.length} were removed, over the limit`);
    demand(!run.isGreen, "a run over the removal limit was green");
  }
  if (!run.isBlocked) return;
  const endangersProtected = protectedRights.some((right) => !gives(facts.files, right, run.day));
  const mayBeOver = isOverLimit(possiblyCounted(facts, run).length, 1, safety);
  demand(endangersProtected || mayBeOver, "a run within the removal limits was blocked");
  checkBlockedRun(facts, run);
}
