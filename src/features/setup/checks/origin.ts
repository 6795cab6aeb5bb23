// What origin's default branch holds. That is what runs, whatever this clone has.
import { isWorkflowName, jobsOfThisTool, parseWorkflow, WORKFLOWS_FOLDER } from "../../../ci/workflows/jobs.ts";
import { branchTip, hasBranch, listTree, readBlobs } from "../../../lib/git/repository.ts";
import { exampleFile } from "../init/templates.ts";
import type { FixContext } from "./row.ts";

type Clone = Pick<FixContext, "clone" | "defaultBranch" | "config">;

export async function listMerged({ clone, defaultBranch }: Clone, paths: string[]): Promise<Map<string, string>> {
  const tip = await branchTip(clone, defaultBranch);
  return tip ? listTree(clone, tip, paths) : new Map();
}

export async function readMergedJobs(context: FixContext) {
  const files = [...(await listMerged(context, [WORKFLOWS_FOLDER]))].filter(([path]) => isWorkflowName(path));
  const ids = files.map(([, id]) => id);
  const contents = await readBlobs(context.clone, ids);
  return jobsOfThisTool(files.flatMap(([path], index) => parseWorkflow(contents[index] ?? "", path) ?? []));
}

/** An import that was cut short leaves a state too, but no people on the default branch. */
export async function hasManagedPeople(context: Clone): Promise<boolean> {
  const { users, state } = context.config;
  const files = [...(await listMerged(context, [users])).keys()];
  const hasPeople = files.some((file) => /\.ya?ml$/.test(file) && file !== exampleFile(context));
  return hasPeople && (await hasBranch(context.clone, state.branch ?? ""));
}
