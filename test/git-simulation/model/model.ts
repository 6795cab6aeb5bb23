// Judges each apply by what the tenant had before and after it, its exit code and its output.
// The rules leave room in places, so each check is of what must happen or of what must not.
import { checkAttribution } from "./attribution.ts";
import {
  accessOf,
  addressesIn,
  addressIn,
  gives,
  isAccess,
  isEndedBetween,
  isPast,
  promises,
  read,
  rightsOf,
  successorOf,
  userIn,
} from "./files.ts";
import { checkLimits } from "./limits.ts";
import { isPlainlyApproved, isRemovalUndone, mayBeGiven, showsRight } from "./reviews.ts";
import { demand } from "./violation.ts";

/** Rule 2: the change of address was written before its person was offboarded, and merged after. */
function isStaleMove({ changes, files }, right) {
  const previously = userIn(files, right)?.previously;
  // Whoever offboards the new address too, and then brings it back, has made a rehire.
  const isBefore = (change) =>
    userIn(change.files, right)?.previously !== previously || !promises(change.files, accessOf(right), change.day);
  const kept = changes.filter(({ isDropped }) => !isDropped);
  const { pull, before, day } = kept[kept.findLastIndex(isBefore) + 1] ?? {};
  const old = `${previously} access`;
  return Boolean(previously && pull) && isEndedBetween(pull.base, before, old, day);
}

/** A change of address needs the old account to be in use. */
function isDoubtfulMove({ files }, right, run) {
  const previously = userIn(files, right)?.previously;
  return previously !== undefined && !run.before.has(`${previously} access`) && !run.before.has(accessOf(right));
}

function mustBeRemoved(facts, right, run) {
  const { files, changes, hasLostState } = facts;
  if (promises(files, right, run.day)) return false;
  // The old account stays in use until the new one is ready.
  const successor = successorOf(files, right);
  const newAccess = `${successor?.userName} access`;
  if (successor && promises(files, newAccess, run.day) && !run.after.has(newAccess)) return false;
  if (!hasLostState) return true;
  // With no record the plan is not blocked, but a protected account still keeps its rights, and the run fails.
  if (read(files).config.safety.protected.includes(addressIn(right)) && !run.isGreen) return false;
  // Rule 3: a state that is behind may not know of this right, but then the run must not be green.
  if (facts.givenElsewhere.includes(right) && !facts.wasStateDeleted) return run.isGreen;

  // With no record, the product knows only what the files and git's history say outright.
  const user = userIn(files, right);
  if (!user) return changes.some((change) => !change.isDropped && userIn(change.files, right));
  return isAccess(right) || user.isAdmin === false || isPast(user.adminUntil, run.day);
}

function mustBeGiven(facts, right, run) {
  const { changes, needsApproval, hasLostState } = facts;
  if (isStaleMove(facts, right) || isDoubtfulMove(facts, right, run) || hasLostState) return false;
  if (run.isGitHubDown && (needsApproval || userIn(facts.files, right).previously)) return false;
  const hasAccess = isAccess(right) || run.after.has(accessOf(right));
  return hasAccess && (!needsApproval || isPlainlyApproved(changes, right, run.day));
}

/** A start date holds back nobody who is active already, so for them the files' days are not the whole truth. */
function isAheadOfStart({ files }, right, run) {
  const user = userIn(files, right);
  const isActive = [user?.userName, user?.previously].some((address) => run.before.has(`${address} access`));
  return isActive && promises(files, accessOf(right), run.day) && !gives(files, accessOf(right), run.day);
}

function checkGrants(facts, run) {
  for (const right of run.gained.filter((each) => !isAheadOfStart(facts, each, run))) {
    demand(gives(facts.files, right, run.day), `${right} was given, which the files do not give`);
    demand(!isAccess(right) || !isStaleMove(facts, right), `${right} was given to a leaver under a new address`);
    if (facts.needsApproval) demand(mayBeGiven(facts.changes, right, run.day), `${right} was given with no approval`);
  }
  for (const right of run.lost) {
    const isWanted = gives(facts.files, right, run.day);
    demand(!isWanted, `${right} was removed, which the files give`);
  }
}

function checkCompleteness(facts, run) {
  for (const right of run.after) demand(!mustBeRemoved(facts, right, run), `${right} was not removed`);
  for (const right of facts.rights.filter((each) => gives(facts.files, each, run.day) && !run.after.has(each))) {
    demand(!mustBeGiven(facts, right, run), `${right} was held, though nothing is wrong with it`);
    // With no record, an account that is disabled is taken to be locked by hand, and is left so.
    const staysDisabled = facts.hasLostState && run.accounts.has(addressIn(right)) && !run.after.has(accessOf(right));
    demand(!run.isGreen || staysDisabled, `the run was green without giving ${right}`);
  }
}

/** Only GitHub's log shows what a force push dropped. A run without it must warn, and if it passes, no later run looks again. */
function wasForcePushUnchecked({ changes, applies }, run) {
  const forcePush = changes.findLastIndex(({ isDropped }) => isDropped);
  const passedSince = applies.filter(({ index, isGreen }) => index >= forcePush && isGreen);
  const warned = ({ isGitHubDown, output }) => isGitHubDown && output.includes("can go unnoticed");
  return forcePush >= 0 && [...passedSince, run].some(warned);
}

/** A right that is in use needs no write, so where it lacks an approval, all that a run can do is fail. */
function checkRightsInUse(facts, run) {
  const { changes, files } = facts;
  for (const right of [...run.after].filter((each) => gives(files, each, run.day))) {
    const isCovered = changes.some((change) => showsRight(change, right, run.day));
    demand(isCovered || !run.isGreen, `the run was green, though ${right} has outlasted its approval`);
    if (!isRemovalUndone(changes, right, run.day)) continue;
    if (wasForcePushUnchecked(facts, run)) continue;
    demand(!run.isGreen, `the run was green, though the approved removal of ${right} was undone`);
    demand(run.output.includes(addressIn(right)), `the run did not name ${right}, whose approved removal was undone`);
  }
}

/** Rule 2 in the other order: an offboarding was merged after its person had moved to this address. */
function missedOffboarding({ changes, files }, right) {
  const old = `${userIn(files, right).previously} access`;
  const missesOld = ({ pull, before, day }) =>
    pull && successorOf(before, old) && isEndedBetween(pull.base, pull.head.files, old, day);
  return changes.some(missesOld);
}

function checkNoFalseAlarm(facts, run) {
  const promised = facts.rights.filter((right) => promises(facts.files, right, run.day));
  const isInOrder = promised.every(
    (right) =>
      mustBeGiven(facts, accessOf(right), run) &&
      !missedOffboarding(facts, right) &&
      (!facts.needsApproval || isPlainlyApproved(facts.changes, right, run.day)),
  );
  demand(run.isGreen || !isInOrder || facts.hasLostState, "the run was red, though everything was approved");
}

export function createModel() {
  /** Every version that the default branch has had. `removed` has the rights that were taken away while it was the tip. */
  const changes = [];
  const applies = [];
  let wasStateDeleted = false;

  function changed({ commit, ...details }) {
    const before = changes.at(-1)?.files ?? new Map();
    changes.push({ commit, before, files: commit.files, removed: new Set(), ...details });
  }

  function factsNow() {
    const { files } = changes.at(-1);
    const { config } = read(files);
    const isElsewhere = (apply) => read(apply.files).config.state.branch !== config.state.branch;
    const firstHere = applies.findIndex((apply) => !isElsewhere(apply));
    const facts = {
      files,
      rights: rightsOf(addressesIn(files)),
      changes,
      applies,
      needsApproval: config.safety.requireApproval,
      wasStateDeleted,
      // A state that was kept under another name for a while is as good as lost.
      hasLostState: wasStateDeleted || applies.some(isElsewhere),
      givenElsewhere:
        firstHere < 0
          ? []
          : applies
              .slice(firstHere)
              .filter(isElsewhere)
              .flatMap(({ gained }) => gained),
    };
    return { ...facts, mustBeRemoved: (right, run) => mustBeRemoved(facts, right, run) };
  }

  return {
    changed,
    /** A force push back to an earlier commit. */
    rewound({ commit, day }) {
      const index = changes.findIndex((change) => change.commit === commit);
      changed({ commit, day });
      for (const change of changes.slice(index + 1)) change.isDropped = true;
    },
    /** Those with a config that the default branch still has, but for its tip. */
    earlierCommits: () =>
      changes
        .flatMap(({ commit, files, isDropped }) => (isDropped || !read(files).config.tenant ? [] : commit))
        .slice(0, -1),
    lostState() {
      wasStateDeleted = true;
    },
    hasLostState: () => factsNow().hasLostState,

    checkApply(run) {
      const facts = factsNow();
      checkGrants(facts, run);
      checkLimits(facts, run);
      if (!run.isBlocked) {
        checkCompleteness(facts, run);
        if (facts.needsApproval && !facts.hasLostState) checkRightsInUse(facts, run);
        checkNoFalseAlarm(facts, run);
      }
      if (!run.isGitHubDown) checkAttribution(facts, run);

      const ended = run.lost.filter((right) => !promises(facts.files, right, run.day));
      if (!facts.hasLostState) for (const right of ended) changes.at(-1).removed.add(right);
      applies.push({ ...run, files: facts.files, index: changes.length - 1 });
    },
  };
}
