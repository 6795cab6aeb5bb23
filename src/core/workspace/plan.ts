import type { Plan } from "../model/plan.ts";
import type { State } from "../model/state.ts";
import { makePlan, type PlanInput } from "../plan/plan.ts";
import type { UserFiles } from "../users/user-files.ts";
import { departedOnOrigin } from "./departed.ts";
import type { Settings } from "./settings.ts";
import type { Workspace } from "./workspace.ts";

/** What the planner needs, for any files and any state. */
export function planInput({ config, today, locate }: Settings, userFiles: UserFiles, state: State): PlanInput {
  const { users: desired, problems: warnings } = userFiles;
  return { config, today, desired, state, warnings, locate: userFiles.locate, locateInConfig: locate };
}

export type PlanOptions = Pick<PlanInput, "departed"> & { refresh?: boolean };

/** The plan for the files in the work tree. With `refresh`, it is made against the live tenant. */
export async function planWorkspace(workspace: Workspace, options: PlanOptions = {}): Promise<Plan> {
  const userFiles = workspace.userFiles();
  const { state } = await workspace.snapshot();
  const departed = options.departed ?? (await departedOnOrigin(workspace));
  const listing = options.refresh ? await (await workspace.tenant()).reader.list() : undefined;
  return makePlan({ ...planInput(workspace, userFiles, state), listing, departed });
}
