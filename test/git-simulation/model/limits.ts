// Rule 4: the limits are judged when a grant shrinks, over everyone who would lose access on the same day.
import { ALWAYS, has, listed, lossesIn, NEVER, only } from "./days.ts";
import { mayHave } from "./grants.ts";

function isOverLimit(leaving, active, safety) {
  const isOverShare = leaving > 2 && Math.min(100, (100 * leaving) / active) > safety.maxDeactivationPercent;
  return leaving > safety.maxDeactivations || isOverShare || (active >= 2 && leaving >= active);
}

/** The days on which someone loses access if their grant shrinks to `target`, and those of them that are new. */
function lossesOf(grants, address, target) {
  const { today, inUse, hadAccount, movedTo } = grants;
  const [least, most] = [grants.least[`${address} access`], grants.most[`${address} access`]];
  const all = lossesIn(most & (target ?? ALWAYS), today);
  const isSure = inUse.has(address) && least === most && !movedTo.has(address) && !mayHave(grants, `${address} ignore`);
  if (isSure) return { address, isSure, all, added: all & ~lossesIn(most, today) };
  // Someone who was never given an account may have one that was made by hand, so they may count.
  let possible = hadAccount.has(address) ? NEVER : all & only(today);
  // So may a change of address, which switches the old account off, and any day of a grant that is in doubt.
  if (inUse.has(address)) possible = least === most ? all | only(today) : ALWAYS;
  return { address, all: possible, added: target === undefined ? NEVER : possible };
}

/** `targets` has the days of access that some grants are to shrink to. Returns who is surely refused, and who may be. */
export function judgeLimits(grants, targets, safety) {
  const everyone = [...grants.managed].map((address) => lossesOf(grants, address, targets.get(address)));
  const surelyActive = [...grants.inUse].filter((address) => !mayHave(grants, `${address} ignore`));
  const [refused, doubted] = [new Set(), new Set()];
  for (const { address, isSure, added } of everyone) {
    for (const day of listed(added)) {
      const leaving = everyone.filter(({ all }) => has(all, day));
      // Those who passed earlier may be removed first. They then have no access, and no longer count for today.
      const counted = leaving.filter((each) => each.isSure && (day > grants.today || has(each.added, day)));
      const isOver = isOverLimit(counted.length, grants.inUse.size, safety);
      // The model cannot tell whom the code in `approve` is for.
      if (isSure && isOver && !safety.approve) refused.add(address);
      else if (isOverLimit(leaving.length, surelyActive.length, safety)) doubted.add(address);
    }
  }
  return { refused, doubted };
}
