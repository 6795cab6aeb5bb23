// The rules about which branch may be applied, and which may hold state.
import type { RunContext } from "../../github/context.ts";
import { Failure } from "../../model/problem.ts";
import { defaultBranch, type Repository } from "../../system/repository.ts";
import type { Project } from "./project.ts";
import { readState, type Storage } from "./storage.ts";

export interface Range {
  repository: Repository;
  branch: string;
  head: string;
  /** The last commit that was applied in full. */
  applied?: string;
}

/** A state commit on the default or the current branch would change files under people's feet. Returns the former. */
export async function checkStateBranch(repository: Repository, { config }: Project): Promise<string | undefined> {
  const { branch } = config.state;
  const main = repository.hasOrigin ? await defaultBranch(repository) : undefined;
  if (branch !== main && branch !== (await repository.git(["branch", "--show-current"]))) return main;
  throw new Failure(
    `state.branch is ${branch}, which holds your files`,
    "Give the state a branch of its own, such as totango-state.",
  );
}

/** What a workflow run would apply. Throws unless it is on the default branch, with state on another. */
export async function rangeToApply(project: Project, storage: Storage, { ref, payload }: RunContext): Promise<Range> {
  const { repository } = storage;
  if (!repository) {
    const remedy = `Add \`branch: totango-state\` under \`state:\` in ${project.config.file}. A runner's files are gone after each run.`;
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
  const { state } = await readState(project, storage);
  return { repository, branch, head: await repository.git(["rev-parse", "HEAD"]), applied: state.commit };
}
