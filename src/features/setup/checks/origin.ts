// What origin's default branch holds. That is what runs, whatever this clone has.
import { isWorkflowName, jobsOfThisTool, parseWorkflow, WORKFLOWS_FOLDER } from "../../../ci/workflows/jobs.ts";
import { branchTip, listTree, readBlobs } from "../../../lib/git/repository.ts";
import type { FixContext } from "./row.ts";

export async function listMerged({ clone, defaultBranch }: FixContext, paths: string[]): Promise<Map<string, string>> {
  const tip = await branchTip(clone, defaultBranch);
  return tip ? listTree(clone, tip, paths) : new Map();
}

export async function readMergedJobs(context: FixContext) {
  const files = [...(await listMerged(context, [WORKFLOWS_FOLDER]))].filter(([path]) => isWorkflowName(path));
  const ids = files.map(([, id]) => id);
  const contents = await readBlobs(context.clone, ids);
  return jobsOfThisTool(files.flatMap(([path], index) => parseWorkflow(contents[index] ?? "", path) ?? []));
}
