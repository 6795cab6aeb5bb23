// `safety.requireApproval`: an approval is a writer's, is of what they saw, and is used once. Every decision is worked
// out anew from git and from GitHub's reviews, since a writer can edit a comment, a check and the state.
import type { Plan } from "../../core/model/plan.ts";
import { configAt } from "../../core/workspace/revisions.ts";
import { readHistory } from "../../core/workspace/state.ts";
import type { Commit } from "../../core/workspace/timeline.ts";
import { groupBy } from "../../lib/collections.ts";
import { fetchCommit } from "../../lib/git/repository.ts";
import { error, type Problem } from "../../lib/problem.ts";
import type { MergeRange } from "../merges/range.ts";
import { findForcePushes } from "./force-pushes.ts";
import { approvalOf, mergesShowing, requiresApproval, resumesOlderRight } from "./grants.ts";
import type { Hold } from "./holds.ts";
import { findKeptRights, type KeptRight } from "./kept-rights.ts";
import { type Rejection, rejectionOf, unknown } from "./reviews.ts";
import { claimsOf, type Grant, grantOf } from "./rights.ts";
import type { Evidence } from "./used-approvals.ts";

export interface ApprovalResult {
  holds: Hold[];
  problems: Problem[];
  /** The commits that `problems` are about. */
  blamed: Commit[];
  /** By person: the commit whose pull request was approved. */
  approvedIn: Map<string, Commit>;
  /** The people who keep access although their offboarding was approved. */
  leavers: string[];
}

const RIGHT = { access: "access", admin: "admin rights" };
const ASK_AGAIN = "The next apply asks again";
const RELEASE =
  "Open a pull request that changes this person's file (a comment line is enough), and have someone else approve it";

/** The commit that switched `requireApproval` off since the last apply. That needs an approval like any other. */
async function findSwitchOff({ workspace, repository, timeline }: MergeRange): Promise<Commit | undefined> {
  const commits = await timeline.unapplied();
  if (requiresApproval(workspace) || commits.length === 0) return undefined;
  const switchOff = commits.find(({ before }) => requiresApproval(before));
  const { commit } = (await workspace.snapshot()).state;
  if (switchOff || !commit) return switchOff;
  // A force push can drop the last applied commit, and leave no commit that switches it off.
  const config = await fetchCommit(repository, commit)
    .then(() => configAt(repository, commit, workspace.config.file))
    .catch(() => undefined);
  return config && requiresApproval({ config }) ? commits[0] : undefined;
}

/** Asks GitHub nothing. */
export async function mayRequireApproval(range: MergeRange): Promise<boolean> {
  return requiresApproval(range.workspace) || (await findSwitchOff(range)) !== undefined;
}

/** Returns whether approvals are required. */
async function checkSwitchOff(range: MergeRange, result: ApprovalResult): Promise<boolean> {
  const switchOff = await findSwitchOff(range);
  if (!switchOff) return requiresApproval(range.workspace);
  const shows = ({ before, after }: Commit) => requiresApproval(before) && !requiresApproval(after);
  const rejection = await rejectionOf(switchOff, shows, range);
  if (!rejection) return false;
  const message = `\`requireApproval\` stays on, since switching it off needs an approval: ${rejection.why}`;
  const remedy = rejection.isUnknown
    ? ASK_AGAIN
    : "Switch it on again. Then switch it off in a pull request that someone else approves";
  result.problems.push(error(message, `${remedy}.`, range.workspace.locate(["safety", "requireApproval"])));
  result.blamed.push(switchOff);
  return true;
}

async function checkGrant(grant: Grant, evidence: Evidence, range: MergeRange, result: ApprovalResult): Promise<void> {
  if (await resumesOlderRight(grant, evidence, range).catch(() => false)) return;
  const found = await approvalOf(grant, evidence, range).catch(unknown);
  if ("why" in found) {
    const reason = `Held, since giving ${RIGHT[grant.right]} needs an approval: ${found.why}`;
    result.holds.push({ ...grant, reason: `${reason}. ${found.isUnknown ? ASK_AGAIN : RELEASE}` });
  } else {
    // Admin rights come after access, so their approval is the one that history names.
    result.approvedIn.set(grant.userName, found);
  }
}

/** Whether the commit that put someone in `ignore` was approved. */
async function approvalOfIgnore({ userName }: Grant, range: MergeRange): Promise<Commit | Rejection> {
  const ignores = ({ before, after }: Commit) =>
    !before.config.ignore.includes(userName) && after.config.ignore.includes(userName);
  const commit = (await range.timeline.unapplied()).find(ignores);
  if (!commit) return { why: "a force push has put them back in `ignore`" };
  return (await rejectionOf(commit, ignores, range)) ?? commit;
}

function keptRightError({ userName, right, removal, isIgnored }: KeptRight, { why, isUnknown }: Rejection): Problem {
  const what = removal
    ? `${RIGHT[right]}, although the approved commit ${removal.id.slice(0, 7)} took that away. Undoing it was not approved`
    : `${RIGHT[right]} for longer than was approved`;
  const undo = removal ? `To take it away, make that change again` : "To keep the old date, put it back";
  const remedy = isIgnored ? "Take the address out of `ignore`." : `${undo}. Otherwise: ${RELEASE}.`;
  return error(`${userName} keeps ${what}: ${why}`, isUnknown ? `${ASK_AGAIN}.` : remedy, { userName });
}

async function checkKeptRight(kept: KeptRight, evidence: Evidence, range: MergeRange, result: ApprovalResult) {
  const found = await (kept.isIgnored ? approvalOfIgnore(kept, range) : approvalOf(kept, evidence, range)).catch(
    unknown,
  );
  if (!("why" in found)) return;
  result.problems.push(keptRightError(kept, found));
  const merges = await mergesShowing(kept, range).catch(() => []);
  const recent = merges.map(({ commit }) => commit).filter(({ wasApplied }) => !wasApplied);
  result.blamed.push(...recent, ...(kept.removal ? [kept.removal] : []));
  if (kept.removal && kept.right === "access") result.leavers.push(kept.userName);
}

/** Says what in a plan must be held, and what else is not approved. If GitHub or git cannot be asked, nothing is. */
export async function checkApprovals(plan: Plan, range: MergeRange): Promise<ApprovalResult> {
  const { workspace, timeline } = range;
  const result: ApprovalResult = { holds: [], problems: [], blamed: [], approvedIn: new Map(), leavers: [] };
  if (!(await checkSwitchOff(range, result))) return result;

  const { users } = workspace.userFiles();
  const grants = plan.changes
    .flatMap(claimsOf)
    .map((claim) => grantOf(claim, users.get(claim.userName), workspace.today));
  const forcePushes = await findForcePushes(range);
  const entries = grants.length > 0 ? await readHistory(await workspace.storage()) : [];
  const evidence = {
    history: groupBy(entries, ({ userName }) => userName),
    dropped: forcePushes.flatMap(({ dropped }) => dropped),
  };
  for (const grant of grants) await checkGrant(grant, evidence, range, result);

  const commits = await timeline.unapplied();
  const unapplied = commits.slice(0, commits.findLastIndex(({ before }) => requiresApproval(before)) + 1);
  const dropped = forcePushes.flatMap(({ dropped, isRecent }) => (isRecent ? dropped : []));
  for (const kept of await findKeptRights({ unapplied, dropped }, range))
    await checkKeptRight(kept, evidence, range, result);
  return result;
}
