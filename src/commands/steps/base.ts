// What a pull request itself brings about, found by planning the branch that it merges into as well.
import { dirname } from "node:path";
import { changedSections } from "../../config/config.ts";
import type { RunContext } from "../../github/context.ts";
import { decode } from "../../input/decode.ts";
import type { Plan, PullRequestEffect } from "../../model/plan.ts";
import { isError } from "../../model/problem.ts";
import type { State } from "../../model/state.ts";
import { comparePlans } from "../../plan/compare.ts";
import { buildRoster } from "../../roster/roster.ts";
import { branchTip, fetchCommit, openRepository, type Repository, readBlobs } from "../../system/repository.ts";
import { planOf } from "./planning.ts";
import type { Project } from "./project.ts";
import { configAt, differingPaths, sourcesAt } from "./sources.ts";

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
  project: Project,
  state: State,
): Promise<Plan | undefined> {
  const sources = await sourcesAt(repository, commit, project.config);
  sources.delete(repository.pathOf(project.config.file));
  const blobs = await readBlobs(repository, [...sources.values()]);
  const bytes = new Map([...sources.keys()].map((path, index) => [path, blobs[index] as Buffer]));
  const roster = buildRoster(bytes.keys(), (file) => decode(bytes.get(file) as Buffer, file), project);
  try {
    return sources.size === 0 || roster.problems.some(isError) ? undefined : planOf(project, roster, state);
  } catch {
    return undefined;
  }
}

export async function effectOf(
  plan: Plan,
  project: Project,
  state: State,
  context: RunContext,
): Promise<PullRequestEffect> {
  const { pull_request, merge_group } = context.payload;
  const branch = pull_request?.base.ref ?? merge_group?.base_ref.replace("refs/heads/", "") ?? "";
  const { file } = project.config;
  const repository = await openRepository(dirname(file));
  const commit = await baseCommit(repository, context);
  await fetchCommit(repository, commit);
  const config = await configAt(repository, commit, file);
  const tip = (pull_request && (await branchTip(repository, branch))) || commit;
  const sources = (at: string) => sourcesAt(repository, at, config);
  return {
    branch,
    ...comparePlans(plan, await planAt(repository, commit, { ...project, config }, state)),
    sections: changedSections(config, project.written),
    isBehind: tip !== commit && differingPaths(await sources(commit), await sources(tip)).length > 0,
  };
}
