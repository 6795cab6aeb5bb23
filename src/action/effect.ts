// What a pull request itself brings about, found by planning the branch that it merges into as well.
import { dirname } from "node:path";
import { branchTip, fetchCommit, openRepository, type Repository } from "../git/repository.ts";
import type { RunContext } from "../github/context.ts";
import type { Plan, PullRequestEffect } from "../model/plan.ts";
import { isError } from "../model/problem.ts";
import type { State } from "../model/state.ts";
import { makePlan } from "../plan/plan.ts";
import { planInput } from "../workspace/plan.ts";
import { configAt, differingPaths, rosterAt, sourcesAt } from "../workspace/revisions.ts";
import type { Workspace } from "../workspace/workspace.ts";
import { changedSections, comparePlans } from "./plan-difference.ts";

/** The payload's base can be older than what GitHub merged with, so the merge commit's first parent comes first. */
async function baseCommit(repository: Repository, { payload }: RunContext): Promise<string> {
  const [header = ""] = (await repository.git(["cat-file", "commit", "HEAD"])).split("\n\n");
  const [first, second] = [...header.matchAll(/^parent (\w+)$/gm)].map(([, id]) => id);
  const isMergeResult = first && second && second === payload.pull_request?.head.sha;
  return isMergeResult ? first : (payload.pull_request?.base.sha ?? payload.merge_group?.base_sha ?? "");
}

/** Undefined if the files of that commit give no plan. */
async function planAt(
  repository: Repository,
  commit: string,
  base: Workspace,
  state: State,
): Promise<Plan | undefined> {
  const roster = await rosterAt(repository, commit, base);
  if (roster.texts.size === 0 || roster.problems.some(isError)) return undefined;
  try {
    return makePlan(planInput(base, roster, state));
  } catch {
    return undefined;
  }
}

export async function effectOf(plan: Plan, workspace: Workspace, context: RunContext): Promise<PullRequestEffect> {
  const { state } = await workspace.snapshot();
  const { pull_request, merge_group } = context.payload;
  const branch = pull_request?.base.ref ?? merge_group?.base_ref.replace("refs/heads/", "") ?? "";
  const { file } = workspace.config;
  const repository = await openRepository(dirname(file));
  const commit = await baseCommit(repository, context);
  await fetchCommit(repository, commit);
  const config = await configAt(repository, commit, file);
  const tip = (pull_request && (await branchTip(repository, branch))) || commit;
  const sources = (at: string) => sourcesAt(repository, at, config);
  return {
    branch,
    ...comparePlans(plan, await planAt(repository, commit, { ...workspace, config }, state)),
    sections: changedSections(config, workspace.written),
    isBehind: tip !== commit && differingPaths(await sources(commit), await sources(tip)).length > 0,
  };
}
