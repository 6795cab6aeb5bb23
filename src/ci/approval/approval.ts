// `safety.requireApproval`: an approval is a writer's, is of what they saw, and is used once. Every decision is worked
// out anew from git and from GitHub's reviews, since a writer can edit a comment, a check and the state.
//
// A right that a plan would give is held without an approval (grants.ts). A right that someone merely keeps needs no
// write, so without an approval the run fails instead (kept-rights.ts).
import type { Plan } from "../../core/model/plan.ts";
import { readHistory } from "../../core/workspace/state.ts";
import type { Commit } from "../../core/workspace/timeline.ts";
import { groupBy } from "../../lib/collections.ts";
import { messageOf } from "../../lib/problem.ts";
import { warn } from "../github/runner.ts";
import type { MergeRange } from "../merges/range.ts";
import { type ForcePush, findForcePushes } from "./force-pushes.ts";
import { approvalOf, resumesOlderRight } from "./grants.ts";
import type { Hold } from "./holds.ts";
import { checkKeptRights } from "./kept-rights.ts";
import { ASK_AGAIN, type Rejection, rejectionFromError, type Violation } from "./reviews.ts";
import { type Grant, grantOf, RIGHT_NAMES, requiresApproval, rightsRequestedBy } from "./rights.ts";
import { checkSwitchOff, findSwitchOff } from "./switch-off.ts";
import type { Removals } from "./used-approvals.ts";

export interface ApprovalResult {
  holds: Hold[];
  violations: Violation[];
  /** By person: the commit whose pull request was approved. */
  approvedIn: Map<string, Commit>;
  /** A check could not be made, so the next run must check the same commits again. */
  isIncomplete?: boolean;
}

/** Asks GitHub nothing. */
export async function mayRequireApproval(range: MergeRange): Promise<boolean> {
  return requiresApproval(range.workspace) || (await findSwitchOff(range)) !== undefined;
}

function grantsIn({ changes }: Plan, { workspace }: MergeRange): Grant[] {
  const { users } = workspace.userFiles();
  return changes.flatMap(rightsRequestedBy).map((claim) => grantOf(claim, users.get(claim.userName), workspace.today));
}

/** History is long, so it is read only if there is a grant to check. */
async function readRemovals(grants: Grant[], forcePushes: ForcePush[], { workspace }: MergeRange): Promise<Removals> {
  const entries = grants.length > 0 ? await readHistory(await workspace.storage()) : [];
  return {
    history: groupBy(entries, ({ userName }) => userName),
    dropped: forcePushes.flatMap(({ dropped }) => dropped),
  };
}

function holdOf(grant: Grant, { why, isUnknown }: Rejection, { workspace }: MergeRange): Hold {
  const file = workspace.userFiles().users.get(grant.userName)?.file ?? "their file";
  const release = `To release it, add the line \`# Asked for approval\` to ${file}, in a pull request that someone else approves.`;
  const reason = `Held, since giving ${RIGHT_NAMES[grant.right]} needs an approval: ${why}. ${isUnknown ? ASK_AGAIN : release}`;
  return { ...grant, reason };
}

async function checkGrants(grants: Grant[], removals: Removals, range: MergeRange) {
  const holds: Hold[] = [];
  const approvedIn = new Map<string, Commit>();
  for (const grant of grants) {
    if (await resumesOlderRight(grant, removals, range).catch(() => false)) continue;
    const found = await approvalOf(grant, removals, range).catch(rejectionFromError);
    if ("why" in found) holds.push(holdOf(grant, found, range));
    // Admin rights come after access, so their approval is the one that history names.
    else approvedIn.set(grant.userName, found);
  }
  return { holds, approvedIn };
}

/** Says what in a plan must be held, and what else lacks an approval. If GitHub or git cannot be asked, all of it does. */
export async function checkApprovals(plan: Plan, range: MergeRange): Promise<ApprovalResult> {
  const switchOff = await checkSwitchOff(range);
  if (!switchOff && !requiresApproval(range.workspace)) return { holds: [], violations: [], approvedIn: new Map() };

  const forcePushes = await findForcePushes(range).catch((cause) =>
    warn(`The next apply checks for force pushes, since this one cannot: ${messageOf(cause)}`),
  );
  const grants = grantsIn(plan, range);
  const removals = await readRemovals(grants, forcePushes ?? [], range);
  const { holds, approvedIn } = await checkGrants(grants, removals, range);
  const kept = await checkKeptRights(forcePushes ?? [], removals, range);
  return { holds, approvedIn, violations: switchOff ? [switchOff, ...kept] : kept, isIncomplete: !forcePushes };
}
