// The plan for the default branch. If that is invalid or blocked, it holds only the revocations that can go ahead.
import type { Plan } from "../../core/model/plan.ts";
import type { State } from "../../core/model/state.ts";
import type { UserFiles } from "../../core/users/user-files.ts";
import { findDeparted } from "../../core/workspace/departed.ts";
import { planWorkspace } from "../../core/workspace/plan.ts";
import { planRevocations } from "../../core/workspace/revocations.ts";
import type { Workspace } from "../../core/workspace/workspace.ts";
import { error, type Problem, problemsOf } from "../../lib/problem.ts";
import { findStaleMoves, type StaleMove } from "../approval/address-changes.ts";
import type { Hold } from "../approval/holds.ts";
import { blockErrors } from "../job.ts";
import type { MergeRange } from "../merges/range.ts";

interface BrokenMain {
  problems: Problem[];
  /** The leavers who keep their access until it is fixed. */
  leaversWithAccess: string[];
  /** The whole plan, if it is valid but blocked. */
  blocked?: Plan;
}

export interface MainPlan {
  plan: Plan;
  broken?: BrokenMain;
  /** What is held whether approvals are required or not. */
  holds: Hold[];
}

/** Admin rights that are past their last day, and that the revocations do not cover. */
function overdueAdmins({ changes }: Plan, state: State, { uncheckedUserFiles, config, today }: Workspace): Problem[] {
  const spared = new Set([...changes.map(({ userName }) => userName), ...config.ignore]);
  return [...uncheckedUserFiles().users.values()].flatMap(({ userName, adminUntil = today }) => {
    const { isActive, isAdmin } = state.users.get(userName) ?? {};
    if (adminUntil >= today || !isActive || !isAdmin || spared.has(userName)) return [];
    const message = `${userName} is still an admin, though their last day as one was ${adminUntil}`;
    return error(message, "Fix the other errors, or take their admin rights away in Totango.");
  });
}

/** The files as if these people had not named their old address, so that the old account is a leaver's like any other. */
function withoutMoves(userFiles: UserFiles, moves: StaleMove[]): UserFiles {
  const users = new Map(userFiles.users);
  for (const { userName, isConfirmed } of moves) {
    const user = users.get(userName);
    if (user && isConfirmed) users.set(userName, { ...user, previously: undefined });
  }
  return { ...userFiles, users };
}

export async function planMain(range: MergeRange, refresh: boolean): Promise<MainPlan> {
  const { workspace, timeline } = range;
  const { state } = await workspace.snapshot();
  let departed: Set<string> | undefined;
  let failure: Omit<BrokenMain, "leaversWithAccess">;
  try {
    departed = await findDeparted(workspace, timeline);
    const holds = await findStaleMoves(range);
    const plan = await planWorkspace(workspace, {
      refresh,
      departed,
      userFiles: withoutMoves(workspace.userFiles(), holds),
    });
    if (plan.blocks.length === 0) return { plan, holds };
    failure = { problems: blockErrors(plan, workspace), blocked: plan };
  } catch (cause) {
    failure = { problems: problemsOf(cause) };
  }
  const { plan, leaversWithAccess } = await planRevocations(workspace, { departed });
  const problems = [...overdueAdmins(plan, state, workspace), ...failure.problems];
  return { plan, holds: [], broken: { ...failure, problems, leaversWithAccess } };
}
