// An offboarding that was merged after its person's address had changed. It found the old file gone, so it did nothing,
// and the leaver keeps the new account. This check needs no `requireApproval`.
import { type DesiredUser, isLeaving } from "../../core/model/user.ts";
import type { Commit } from "../../core/workspace/timeline.ts";
import { command } from "../../lib/command-line.ts";
import { error, messageOf } from "../../lib/problem.ts";
import { warn } from "../github/runner.ts";
import { Refused } from "../merges/github.ts";
import { type MergeRange, mergedHeadOf } from "../merges/range.ts";
import type { Violation } from "./reviews.ts";

/** All that the pull request behind a merge had changed. Undefined for a direct push. */
async function proposalOf(merge: Commit, range: MergeRange): Promise<Commit | undefined> {
  const head = await mergedHeadOf(merge, range);
  return head ? range.timeline.proposal(head, merge.parent ?? merge.id) : undefined;
}

/** Whether it deletes someone's old file, and knows nothing of their new one. */
function deletesOldFile({ before, after }: Commit, { userName, previously = "" }: DesiredUser): boolean {
  return before.users.has(previously) && !after.users.has(previously) && !after.users.has(userName);
}

function lostOffboarding(merge: Commit, { userName, previously, file }: DesiredUser): Violation {
  const message = `${userName} still has access: commit ${merge.id.slice(0, 7)} offboarded ${previously}, but their address had changed by then`;
  const remedy = `If they have left, run ${command("offboard", userName)}. If not, remove the line \`previously\` from ${file}.`;
  return { problem: error(message, remedy, { userName }), commits: [merge], leaver: userName };
}

interface LostOffboardings {
  violations: Violation[];
  /** A merge could not be checked, so the next run must check the same commits again. */
  isIncomplete: boolean;
}

export async function findLostOffboardings(range: MergeRange): Promise<LostOffboardings> {
  const { workspace, timeline } = range;
  const { state } = await workspace.snapshot();
  let moved = [...workspace.userFiles().users.values()].filter(
    (user) => user.previously && !isLeaving(user, workspace.today),
  );
  const violations: Violation[] = [];
  let isIncomplete = false;
  for (const commit of moved.length > 0 ? await timeline.unapplied() : []) {
    // From here back, these people had not moved yet.
    moved = moved.filter(({ userName }) => commit.before.users.has(userName) || !commit.after.users.has(userName));
    // With a new state all of history is unapplied, and each merge costs a request. Those that changed nothing are few.
    const isWorthReading = state.commit !== undefined || commit.files.length === 0;
    if (moved.length === 0 || !commit.looksMerged || !isWorthReading) continue;
    const proposal = await proposalOf(commit, range).catch((cause) => {
      isIncomplete ||= !(cause instanceof Refused);
      warn(`Commit ${commit.id.slice(0, 7)} was not checked against changes of address: ${messageOf(cause)}`);
    });
    const missed = proposal ? moved.filter((user) => deletesOldFile(proposal, user)) : [];
    violations.push(...missed.map((user) => lostOffboarding(commit, user)));
  }
  return { violations, isIncomplete };
}
