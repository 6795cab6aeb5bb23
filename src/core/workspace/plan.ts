import { assertNoErrors } from "../../lib/problem.ts";
import type { Plan } from "../model/plan.ts";
import type { State } from "../model/state.ts";
import { makePlan, type PlanInput } from "../plan/plan.ts";
import type { UserFiles } from "../users/user-files.ts";
import { findDeparted } from "./departed.ts";
import type { Settings } from "./settings.ts";
import { otherStateErrors } from "./stale-state.ts";
import { timelineOnOrigin } from "./timeline.ts";
import type { Workspace } from "./workspace.ts";

/** What the planner needs, for any files and any state. */
export function planInput({ config, today, locate }: Settings, userFiles: UserFiles, state: State): PlanInput {
  const { users: desired, problems: warnings } = userFiles;
  return { config, today, desired, state, warnings, locate: userFiles.locate, locateInConfig: locate };
}

export interface PlanOptions extends Pick<PlanInput, "departed"> {
  /** Plan against the live tenant. */
  refresh?: boolean;
  /** In place of those in the work tree. */
  userFiles?: UserFiles;
}

/** What origin's history adds to the files and the state. Throws if it shows that the state is out of date. */
async function readOrigin(workspace: Workspace, refresh = false): Promise<PlanInput["departed"]> {
  const timeline = await timelineOnOrigin(workspace);
  if (!timeline) return undefined;
  if (!refresh) assertNoErrors(await otherStateErrors(workspace, timeline));
  return findDeparted(workspace, timeline);
}

/** Whether a plan without --refresh would be refused. Only a save ends that, even if there is nothing to send. */
export async function isStateBehind(workspace: Workspace): Promise<boolean> {
  const timeline = await timelineOnOrigin(workspace);
  return timeline !== undefined && (await otherStateErrors(workspace, timeline)).length > 0;
}

/** The plan for the files in the work tree. A caller that has read history itself gives `departed`. */
export async function planWorkspace(workspace: Workspace, options: PlanOptions = {}): Promise<Plan> {
  const userFiles = options.userFiles ?? workspace.userFiles();
  const { state } = await workspace.snapshot();
  const departed = options.departed ?? (await readOrigin(workspace, options.refresh));
  const listing = options.refresh ? await (await workspace.tenant()).reader.list() : undefined;
  return makePlan({ ...planInput(workspace, userFiles, state), listing, departed });
}
