// The things that can happen between two applies.
import {
  addressOf,
  CONFIG,
  dateOf,
  EDITS,
  makesSense,
  NAMES,
  OWNER,
  userIn,
  withConfig,
  without,
  withUser,
} from "./edits.ts";
import { apply, mergeByQueue, plan, request } from "./jobs.ts";
import { demand } from "./model/violation.ts";
import * as people from "./people.ts";
import { changeByHand, deleteState, inTerminal, restoreState, withRefusal } from "./trouble.ts";

const GRANTS = [
  "hire",
  "hireAdmin",
  "hireLead",
  "hireLater",
  "promote",
  "promote",
  "lendAdmin",
  "toggleRole",
  "dropDates",
];
const REMOVALS = ["deleteFile", "deactivate", "setLastDay", "demote", "goOnLeave"];
const VALID_EDITS = [...GRANTS, ...REMOVALS, "setLastDay", "retitle", "changeAddress", "comment"];
const IGNORING = ["ignore", "handOver", "stopIgnoring"];
const ANY_EDIT = [...VALID_EDITS, ...IGNORING, "stopIgnoring", "makeTypo", "fixTypos", "fixTypos"];
const METHODS = ["merge", "squash", "rebase"];

/** Most edits of a history are about one person, so that they run into each other. */
const someone = ({ random, focus }) => (random.odds(0.7) ? focus : random.pick(NAMES));
const differ = (one, other) => one.size !== other.size || [...one].some(([path, text]) => other.get(path) !== text);

/** The files after one of these edits, to someone else if none suits `name`, or failing that after a comment. */
function edited(world, files, kinds = ANY_EDIT, name = someone(world)) {
  for (const who of [name, name, name, name, ...(name === OWNER ? [] : NAMES.toReversed())]) {
    const result = EDITS[world.random.pick(kinds)](files, who, world);
    if (differ(files, result) && makesSense(result)) return result;
  }
  return EDITS.comment(files, OWNER);
}

const propose = (world, kinds?, name?) => people.openPull(world, edited(world, world.main.files, kinds, name));
const approve = (world, pull) => people.review(world, pull, world.random.pick(["rita", "max"]));
const merge = (world, pull) => people.merge(world, pull, world.random.pick(METHODS));

function mergeApproved(world, pull) {
  approve(world, pull);
  merge(world, pull);
}

/** Reviews that look like an approval, and mostly are none. */
function doubtfulReviews(world, pull) {
  const { random } = world;
  if (random.odds(0.6)) return people.review(world, pull, random.pick(["reader", "triager", "helper[bot]"]));
  people.review(world, pull, "rita");
  people.review(world, pull, "rita", random.pick(["CHANGES_REQUESTED", "DISMISSED", "COMMENTED"]));
}

const anyReviews = (world, pull) => (world.random.odds(0.55) ? approve : doubtfulReviews)(world, pull);

function pushMore(world, pull, kinds?) {
  const how = world.random.pick(["push", "amend", "squash"]);
  people.pushToPull(world, pull, edited(world, pull.head.files, kinds), { how });
}

/** Takes back the latest change of the default branch, by a new commit. */
function reverted(world) {
  const [earlier] = world.model.earlierCommits().slice(-1);
  return earlier && differ(earlier.files, world.main.files) ? earlier.files : edited(world, world.main.files);
}

function forcePush(world) {
  const earlier = world.model.earlierCommits().slice(world.random.pick([-1, -1, -2]))[0];
  if (earlier) people.forcePushMain(world, earlier);
}

/** Both have their own plan, and then go through the queue or are merged. */
async function mergeBoth(world, pulls, isQueued) {
  const passed = [];
  for (const pull of pulls) {
    approve(world, pull);
    if (!isQueued || (await plan(world, pull))?.code === 0) passed.push(pull);
  }
  if (isQueued) await mergeByQueue(world, passed, world.random.pick(METHODS));
  else for (const pull of passed) merge(world, pull);
}

export const STEPS = {
  approvedChange: (world) => mergeApproved(world, propose(world)),

  doubtfullyReviewedChange(world) {
    const pull = propose(world, GRANTS);
    doubtfulReviews(world, pull);
    merge(world, pull);
  },

  async heldAndAppliedInTerminal(world) {
    STEPS.doubtfullyReviewedChange(world);
    await apply(world, inTerminal(world.random));
  },

  async gitHubRefuses(world) {
    const pull = propose(world, GRANTS);
    anyReviews(world, pull);
    merge(world, pull);
    await apply(world, withRefusal(world.random));
  },

  correctedBeforeReview(world) {
    const pull = propose(world, ["setLastDay", "hire", "deleteFile", "lendAdmin"], world.focus);
    people.pushToPull(world, pull, edited(world, pull.head.files, ["setLastDay", "hire", "demote"], world.focus));
    approve(world, pull);
    people.merge(world, pull, world.random.pick(["rebase", ...METHODS]));
  },

  changedAfterReview(world) {
    const pull = propose(world, ["hire", "retitle", "hireLater", "lendAdmin"]);
    approve(world, pull);
    pushMore(world, pull, [...GRANTS, "retitle"]);
    if (world.random.odds(0.2)) anyReviews(world, pull);
    merge(world, pull);
  },

  updatedAfterReview(world) {
    const pull = propose(world, ["hire", "hireLead", "retitle", "promote"]);
    approve(world, pull);
    people.pushDirectly(world, edited(world, world.main.files, ["toggleRole", "promote", "retitle"]));
    people.updateBranch(world, pull, world.random.pick(["merge", "rebase"]));
    merge(world, pull);
  },

  /** The approver pushes a part of the right or something harmless, and the author pushes last. */
  approverPushes(world) {
    const pull = propose(world, ["retitle", "hire", "hireLater", "toggleRole", "promote"], world.focus);
    const kinds = ["promote", "promote", "hireLead", "toggleRole", "dropDates", "retitle", "ignore"];
    people.pushToPull(world, pull, edited(world, pull.head.files, kinds, world.focus), { by: "rita" });
    pushMore(world, pull, ["retitle", "retitle", "toggleRole", "hireLead"]);
    people.review(world, pull, "rita");
    if (world.random.odds(0.2)) people.review(world, pull, "max");
    merge(world, pull);
  },

  async approverLeaves(world) {
    const pull = propose(world, ["hireLater", "goOnLeave"], world.random.pick([world.focus, NAMES.at(-1)]));
    people.review(world, pull, "eddie");
    merge(world, pull);
    if (world.random.odds(0.8)) await apply(world);
    people.setPermission(world, "eddie", "none");
    STEPS.daysPass(world);
  },

  async reviewedTooLate(world) {
    const pull = propose(world, GRANTS);
    merge(world, pull);
    await apply(world);
    if (pull.base) approve(world, pull);
  },

  /** The remedy that a hold prints, sometimes approved by whoever made the push. */
  async pushedAndReleased(world) {
    people.pushDirectly(world, edited(world, world.main.files, GRANTS, world.focus), world.random.pick(["al", "rita"]));
    if (world.random.odds(0.4)) await apply(world);
    mergeApproved(world, propose(world, ["comment"], world.focus));
  },

  async lastDayIsEvaded(world) {
    mergeApproved(world, propose(world, ["setLastDay", "setLastDay", "goOnLeave", "lendAdmin"], world.focus));
    if (world.random.odds(0.4)) await apply(world);
    people.pushDirectly(
      world,
      edited(world, world.main.files, ["dropDates", "ignore", "promote", "makeTypo"], world.focus),
    );
    STEPS.daysPass(world);
  },

  async typoBesideRemoval(world) {
    people.pushDirectly(world, edited(world, world.main.files, ["makeTypo", "addStrayFile"], world.random.pick(NAMES)));
    mergeApproved(world, propose(world, [...REMOVALS, "deactivate", "changeAddress", "hire"]));
    await apply(world);
    mergeApproved(world, propose(world, ["fixTypos"]));
  },

  approvedIgnore: (world) => mergeApproved(world, propose(world, IGNORING)),
  changeByHand,

  async removalUndoneByHand(world) {
    mergeApproved(world, propose(world, REMOVALS, world.focus));
    await apply(world);
    changeByHand(world, world.focus);
  },

  leftOpen: (world) => anyReviews(world, propose(world)),

  oldPullRequest(world) {
    const pull = world.random.pick(world.pulls.filter(({ requester }) => !requester)) ?? propose(world);
    if (world.random.odds(0.4)) people.updateBranch(world, pull, world.random.pick(["merge", "rebase"]));
    if (world.random.odds(0.3)) anyReviews(world, pull);
    merge(world, pull);
  },

  branchNamedLikeRequest(world) {
    const branch = `totango-request/${world.hub.freeNumber(1) + 900}-${world.random.pick(["rita", "quinn"])}`;
    mergeApproved(world, people.openPull(world, edited(world, world.main.files, GRANTS), { branch }));
  },

  async requestByForm(world) {
    const { random, hub, day } = world;
    const userName = userIn(world.main.files, someone(world))?.userName ?? addressOf("ana");
    const answers = (days) => ({ userName, adminUntil: dateOf(day + days), reason: "An audit" });
    const issue = hub.openIssue({ by: world.accounts.quinn });
    let pull = await request(world, { issue, by: "quinn", answers: answers(1) });
    if (pull && random.odds(0.5)) {
      issue.editors = [world.accounts.eddie];
      pull.interested.push("eddie");
      // His edit may start no run of its own, if the requester's next edit replaces it.
      pull = await request(world, { issue, by: random.pick(["eddie", "quinn"]), answers: answers(2) });
    }
    if (!pull) return;
    if (random.odds(0.2)) {
      people.pushToPull(world, pull, edited(world, pull.head.files, ["retitle"]), { by: "max" });
      pull.interested.push("max");
    }
    if (random.odds(0.3)) people.changeLogin(world, random.pick(pull.interested));
    people.review(world, pull, random.pick(["rita", ...pull.interested]));
    merge(world, pull);
  },

  async roleAndJoiner(world) {
    const pulls = [propose(world, ["toggleRole"]), propose(world, ["hireLead"])];
    await mergeBoth(world, world.random.odds(0.5) ? pulls : pulls.reverse(), world.random.odds(0.6));
  },

  twoThroughQueue: (world) => mergeBoth(world, [propose(world, VALID_EDITS), propose(world, VALID_EDITS)], true),

  async offboardingAndNewAddress(world) {
    const move = propose(world, ["changeAddress"], world.focus);
    mergeApproved(world, propose(world, ["deleteFile", "deleteFile", "deactivate"], world.focus));
    if (world.random.odds(0.5)) await apply(world);
    mergeApproved(world, move);
  },

  async removalUndone(world) {
    mergeApproved(world, propose(world, REMOVALS, world.focus));
    if (world.random.odds(0.6)) await apply(world);
    if (world.random.odds(0.5)) forcePush(world);
    else people.pushDirectly(world, reverted(world));
  },

  /** A force push drops an approved right, and another brings the same commit back. */
  async approvalUsedTwice(world) {
    mergeApproved(world, propose(world, GRANTS));
    await apply(world);
    const { main } = world;
    forcePush(world);
    await apply(world);
    people.forcePushMain(world, main);
  },

  directPush: (world) => people.pushDirectly(world, edited(world, world.main.files)),
  directRevert: (world) => people.pushDirectly(world, reverted(world)),
  approvedRevert: (world) => mergeApproved(world, people.openPull(world, reverted(world))),
  forcePush,
  renameDefaultBranch: people.renameDefaultBranch,

  async manyLeave(world) {
    const { random } = world;
    const leavers = NAMES.filter((name) => userIn(world.main.files, name) && random.odds(0.6));
    const endsOn = random.maybe(0.4, dateOf(world.day), dateOf(world.day + 1));
    const remove = (files, name) => (endsOn ? withUser(files, name, { endsOn }) : edited(world, files, REMOVALS, name));
    const ownersFate = random.odds(0.2) ? random.pick(["deleteFile", "demote"]) : "comment";
    const pull = people.openPull(world, edited(world, leavers.reduce(remove, world.main.files), [ownersFate], OWNER));
    if (world.lastApply.commit === world.main) await plan(world, pull);
    mergeApproved(world, pull);
  },

  daysPass(world) {
    world.day += world.random.pick([1, 1, 2, 3]);
    world.log(`it is now ${dateOf(world.day)}`);
  },

  async stateIsDeleted(world) {
    if (world.isStateDeleted) return restoreState(world);
    deleteState(world);
    mergeApproved(world, propose(world, [...REMOVALS, "hire"]));
    await apply(world);
    if (world.random.odds(0.7)) restoreState(world);
  },

  async configBreaks(world) {
    const { main, random } = world;
    const broken = withConfig(main.files, (config) => Object.assign(config, { typo: true }));
    const pull = people.openPull(world, random.odds(0.5) ? broken : without(main.files, CONFIG));
    if (random.odds(0.3))
      demand((await plan(world, pull)).code === 1, "a pull request that breaks the config passed its check");
    people.merge(world, pull, "merge");
    people.pushDirectly(world, edited(world, world.main.files, [...REMOVALS, "hire"]));
    await apply(world);
    people.pushDirectly(world, new Map(world.main.files).set(CONFIG, main.files.get(CONFIG)));
  },
};
