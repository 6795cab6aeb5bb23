// The things that can happen between two applies.
import { rmSync } from "node:fs";
import { join } from "node:path";
import { addressOf, CONFIG, dateOf, EDITS, makesSense, NAMES, OWNER, userIn, withConfig, without } from "./edits.ts";
import { apply, mergeByQueue, plan, request } from "./jobs.ts";
import { demand } from "./model/violation.ts";
import * as people from "./people.ts";
import { rightsIn, STATE_BRANCH } from "./world.ts";

const GRANTS = ["hire", "hireAdmin", "hireLead", "hireLater", "promote", "promote", "lendAdmin", "toggleRole"];
const REMOVALS = ["deleteFile", "deactivate", "setLastDay", "demote"];
const ANY_EDIT = [...GRANTS, ...REMOVALS, "setLastDay", "retitle", "changeAddress", "comment"];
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

  twoThroughQueue: (world) => mergeBoth(world, [propose(world), propose(world)], true),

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

  directPush: (world) => people.pushDirectly(world, edited(world, world.main.files)),
  directRevert: (world) => people.pushDirectly(world, reverted(world)),
  approvedRevert: (world) => mergeApproved(world, people.openPull(world, reverted(world))),
  forcePush,
  renameDefaultBranch: people.renameDefaultBranch,

  manyLeave(world) {
    const { random } = world;
    const leavers = NAMES.filter(() => random.odds(0.6));
    const files = leavers.reduce((result, name) => edited(world, result, REMOVALS, name), world.main.files);
    const ownersFate = random.pick(["comment", "comment", "deleteFile", "demote", "deleteFile"]);
    mergeApproved(world, people.openPull(world, edited(world, files, [ownersFate], OWNER)));
  },

  daysPass(world) {
    world.day += world.random.pick([1, 1, 2, 3]);
    world.log(`it is now ${dateOf(world.day)}`);
  },

  stateIsLost(world) {
    const { branch } = people.configOf(world).state;
    world.log(`the branch ${branch} is deleted`);
    rmSync(join(world.origin.bare, "refs/heads", branch), { force: true });
    world.model.lostState();
  },

  async stateBranchChangesAndBack(world) {
    const setBranch = (branch) => {
      const files = withConfig(world.main.files, (config) => Object.assign(config.state, { branch }));
      people.pushDirectly(world, files);
    };
    setBranch(`state-${world.hub.activity.length}`);
    mergeApproved(world, propose(world, ["promote", "hire"], world.focus));
    await apply(world);
    mergeApproved(world, propose(world, ["demote", "deleteFile"], world.focus));
    setBranch(STATE_BRANCH);
  },

  /** The model is not told, since the files are put back at once. */
  async configGoesMissing(world) {
    const { main, random } = world;
    const files = without(main.files, CONFIG);
    const newPath = random.pick([undefined, "config.yaml", "settings/totango.yaml"]);
    if (newPath) files.set(newPath, main.files.get(CONFIG));
    const pull = people.openPull(world, files);
    demand((await plan(world, pull)).code === 1, "a pull request that removes the config passed its check");
    people.closePull(world, pull);

    world.log("it is pushed all the same, and taken back after an APPLY");
    people.pushDirectly(world, files);
    const before = [...rightsIn(world.tenant)].join();
    demand((await world.job("apply")).code === 1, "an apply with no config was green");
    demand([...rightsIn(world.tenant)].join() === before, "an apply with no config changed someone's access");
    people.pushDirectly(world, main.files);
  },
};
