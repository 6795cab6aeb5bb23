// Who is behind each merge: its pull request, and who asked for, approved and merged that.

import type { Attribution } from "../../core/model/history.ts";
import { clock } from "../../lib/clock.ts";
import { messageOf } from "../../lib/problem.ts";
import { getPull } from "../github/pulls.ts";
import { approvalsOf } from "./approvers.ts";
import type { DefaultBranch } from "./default-branch.ts";
import type { MergeLookup } from "./pull-requests.ts";
import { requestOf } from "./requests.ts";

/** What a stopped run allows for the look-ups that are under way. */
const GRACE_MS = 1000;

/** Records each answer as it comes, since the run may stop before the last. A direct push has nothing to record. */
async function lookUp(merge: MergeLookup, branch: DefaultBranch, credits: Record<string, Attribution>): Promise<void> {
  const pull = await branch.findPull(merge);
  if (!pull) return;
  const credit: Attribution = { pullRequest: pull.number, author: pull.author?.login, mergedAt: pull.mergedAt };
  credits[merge.commit] = credit;
  const answers = await Promise.allSettled([
    requestOf(pull, branch).then((request) => Object.assign(credit, { requestedBy: request?.requester })),
    approvalsOf(pull, branch).then(({ counted }) =>
      Object.assign(credit, { approvedBy: counted.map(({ user }) => user.login).sort() }),
    ),
    branch.github
      .ask(getPull, pull.number)
      .then(({ merged_by }) => Object.assign(credit, { mergedBy: merged_by?.login })),
  ]);
  for (const answer of answers) if (answer.status === "rejected") throw answer.reason;
}

async function stopped(signal: AbortSignal): Promise<void> {
  if (!signal.aborted) await new Promise((resolve) => signal.addEventListener("abort", resolve));
  await clock.sleep(GRACE_MS);
}

/** Runs beside the apply, so that no leaver waits for GitHub. It gives what it could find, and never rejects. */
export async function lookUpMerges(
  merges: MergeLookup[],
  branch: DefaultBranch,
  stop: AbortSignal,
  warn: (message: string) => void,
): Promise<Record<string, Attribution>> {
  const credits: Record<string, Attribution> = {};
  async function search(): Promise<void> {
    const failures: unknown[] = [];
    for (const merge of merges) await lookUp(merge, branch, credits).catch((cause) => failures.push(cause));
    if (failures.length > 0)
      warn(`History will not name the pull request or approver of some changes: ${messageOf(failures[0])}`);
  }
  await Promise.race([search(), stopped(stop)]);
  return credits;
}
