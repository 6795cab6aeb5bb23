// The one pull request in which a job proposes edits: a request, HR's list, or a review's decisions.
import type { Draft } from "../../core/edit/draft.ts";
import { writeDraft } from "../../core/edit/write.ts";
import { paragraph, type Section } from "../../core/output/page.ts";
import { invalidSections, planSections } from "../../core/output/plan/markdown.ts";
import type { WorkspaceOptions } from "../../core/workspace/settings.ts";
import { openWorkspace } from "../../core/workspace/workspace.ts";
import { Failure, isError } from "../../lib/problem.ts";
import { describeError, type GitHubClient, httpStatusOf } from "../github/client.ts";
import type { RunContext } from "../github/context.ts";
import { githubFailure, lacksPermission } from "../github/permissions.ts";
import { withoutPlan } from "../plan/description.ts";
import { preview, type Target } from "../plan/preview.ts";

export const CHECKS_MAY_WAIT = paragraph(
  "> **If no check has started:** someone with write access must press **Approve workflows to run**, because a workflow opened this pull request. If there is no such button, close and reopen the pull request.",
);

/** The plan is made from the work tree, as the pull request's own check will make it. The tree is then put back. */
export async function planSectionsWith(
  draft: Draft,
  target: Target,
  options: WorkspaceOptions,
  context: RunContext,
): Promise<Section[]> {
  const undo = writeDraft(draft);
  try {
    await using workspace = openWorkspace(options);
    const footer = { config: context.pathOf(workspace.config.file) };
    // An offboarding is proposed even while other people's files have errors.
    const { problems } = workspace.uncheckedUserFiles();
    if (problems.some(isError)) return invalidSections(problems, footer);
    const { plan, effect } = await preview(workspace, target);
    return planSections(plan, footer, effect);
  } finally {
    undo();
  }
}

/** For `catch`. */
const fail = (what: string, context: RunContext) => (cause: unknown) => {
  throw githubFailure(what, cause, "pull-requests: write", context);
};

/** The number of the open pull request from a branch of this repository. */
export async function findPull({ octokit, context }: GitHubClient, branch: string): Promise<number | undefined> {
  const head = `${context.repository.owner}:${branch}`;
  const pulls = await octokit
    .paginate(octokit.rest.pulls.list, { ...context.repository, state: "open", head })
    .catch(fail("the open pull requests could not be listed", context));
  return pulls.find((pull) => pull.head.ref === branch)?.number;
}

interface PullContent {
  head: string;
  base: string;
  title: string;
  body: string;
}

export async function openPull({ octokit, context }: GitHubClient, pull: PullContent): Promise<number> {
  try {
    return (await octokit.rest.pulls.create({ ...context.repository, ...pull })).data.number;
  } catch (cause) {
    const isSwitchedOff = httpStatusOf(cause) === 403 && !lacksPermission(cause);
    if (!isSwitchedOff) return fail("the pull request could not be opened", context)(cause);
    throw new Failure(
      `GitHub did not let the workflow open a pull request (${describeError(cause, context)})`,
      "In the repository's settings, under Actions and General, turn on `Allow GitHub Actions to create and approve pull requests`. Then run the job again.",
    );
  }
}

/** If the branch has not moved, no check will run again. A plan that a check has taken out must then stay out. */
export async function updatePull(client: GitHubClient, number: number, pull: PullContent, hasMoved: boolean) {
  const { octokit, context } = client;
  const query = { ...context.repository, pull_number: number };
  const failToUpdate = fail(`pull request #${number} could not be updated`, context);
  const old = hasMoved ? undefined : (await octokit.rest.pulls.get(query).catch(failToUpdate)).data.body;
  const body = old && withoutPlan(old) === old ? withoutPlan(pull.body) : pull.body;
  await octokit.rest.pulls.update({ ...query, title: pull.title, body }).catch(failToUpdate);
}

export async function closePull({ octokit, context }: GitHubClient, number: number): Promise<void> {
  await octokit.rest.pulls
    .update({ ...context.repository, pull_number: number, state: "closed" })
    .catch(fail(`pull request #${number} could not be closed`, context));
}
