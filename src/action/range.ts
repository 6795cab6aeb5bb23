// The commits that one `github apply` covers.

import { defaultBranch, type Repository } from "../git/repository.ts";
import type { RunContext } from "../github/context.ts";
import { Failure } from "../model/problem.ts";
import type { Workspace } from "../workspace/workspace.ts";

export interface Range {
  repository: Repository;
  branch: string;
  head: string;
  /** The last commit that was applied in full. */
  applied?: string;
}

/** What a workflow run would apply. Throws unless it is on the default branch, with state on another. */
export async function rangeToApply(workspace: Workspace, { ref, payload }: RunContext): Promise<Range> {
  const { repository } = await workspace.storage();
  if (!repository) {
    const remedy = `Add \`branch: totango-state\` under \`state:\` in ${workspace.config.file}. A runner's files are gone after each run.`;
    throw new Failure("`github apply` needs state.branch", remedy);
  }
  // A scheduled run's payload does not name the default branch.
  const branch = payload.repository?.default_branch ?? (await defaultBranch(repository)) ?? "";
  if (ref !== `refs/heads/${branch}`) {
    throw new Failure(
      `\`github apply\` runs only on the default branch, ${branch}, and this is ${ref}`,
      "Merge the change first.",
    );
  }
  const { state } = await workspace.snapshot();
  return { repository, branch, head: await repository.git(["rev-parse", "HEAD"]), applied: state.commit };
}
