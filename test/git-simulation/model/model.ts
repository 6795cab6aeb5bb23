// Follows the default branch, and judges each apply by the tenant before and after it, its exit code and its output.
import { checkAttribution } from "./attribution.ts";
import { read, userIn } from "./files.ts";
import { copyOf, noGrants } from "./grants.ts";
import { judge } from "./judge.ts";
import { checkTenant } from "./tenant.ts";
import { demand } from "./violation.ts";

/** While the config is broken or missing, the last good one counts, and the files have an error. */
function filesInForce(files, before) {
  const { tenant, typo } = read(files).config;
  if (tenant && !typo) return files;
  return new Map(files).set("totango.yaml", before.get("totango.yaml")).set("users/", "typo: true");
}

function changeOnTopOf(previous, { commit, ...details }) {
  const before = previous?.files ?? new Map();
  return { ...details, commit, previous, before, files: filesInForce(commit.files, before) };
}

/** To say no in a protected account's file is an error in that file. */
const isOwnerSafe = (files) => read(files).config.safety.protected.every((address) => userIn(files, address)?.isAdmin);

type Change = ReturnType<typeof changeOnTopOf>;

const lineOf = (change) => (change ? [...lineOf(change.previous), change] : []);

export function createModel() {
  /** Every merge and direct push, by its commit, with those that a force push dropped. */
  const changes = new Map();
  const pulls = new Map();
  const lockOuts = new Map();
  let grants = noGrants();
  let tip: Change | undefined;
  let judged: Change | undefined;
  /** The day of the last run, if it was green and nobody has touched the tenant since. */
  let settledOn: number | undefined;

  /** None if the branch was rewritten: that is one change that nobody reviewed. */
  function unjudged() {
    const line = lineOf(tip);
    return judged && !line.includes(judged) ? [] : line.slice(line.indexOf(judged) + 1);
  }

  return {
    changed(details) {
      tip = changeOnTopOf(tip, details);
      changes.set(tip.commit, tip);
      if (tip.pull) pulls.set(tip.pull.number, tip.pull);
    },
    forcePushed(commit) {
      tip = changes.get(commit);
    },
    /** Those with a good config that the default branch still has, but for its tip. */
    earlierCommits: () => lineOf(tip.previous).flatMap(({ commit, files }) => (files === commit.files ? commit : [])),

    /** `lockedOut` is the name of someone who was disabled, and `letIn` of someone who was enabled. */
    changedByHand({ lockedOut, letIn } = {}) {
      if (lockedOut) lockOuts.set(lockedOut, "stands");
      if (lockOuts.has(letIn)) lockOuts.set(letIn, "may have ended");
      settledOn = undefined;
    },

    /** The check of a pull request must not pass what the limits will block. */
    checkPlan(commit, run) {
      const change = changeOnTopOf(tip, { commit });
      if (judged !== tip) return;
      const limits = judge(copyOf(grants), [change], change.files, run);
      demand(
        !run.isGreen || !limits.isBlocked,
        "the check was green, though a removal is over the limits or protected",
      );
    },

    checkApply(observed) {
      const { files } = tip;
      // A run that may only remove does not say whether it would be blocked.
      const wouldShowBlock = !observed.isTerminal && !observed.isStateDeleted && !read(files).hasErrors;
      const showedNoBlock = observed.isGreen || (wouldShowBlock && !observed.isBlocked && isOwnerSafe(files));
      const run = {
        ...observed,
        showedNoBlock,
        changes: unjudged(),
        needsApproval: read(files).config.safety.requireApproval,
      };
      const next = copyOf(grants);
      const limits = judge(next, run.changes, files, run);
      checkTenant({ grants: next, files, run, limits, lockOuts });
      const hasOneCause = settledOn === run.day && run.changes.length === 1 && !run.isGitHubRefusing && !run.isTerminal;
      checkAttribution(run, pulls, hasOneCause ? run.changes[0] : undefined);
      settledOn = run.isGreen ? run.day : undefined;
      // A terminal that has nothing to send saves nothing, so the next run judges the same merges.
      if (run.isTerminal && !run.wasSaved) return;
      [grants, judged] = [next, tip];
    },
  };
}
