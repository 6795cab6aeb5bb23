// Nobody is notified of a pull request that a job opens, unless they are asked to review it.
import type { WorkspaceOptions } from "../../core/workspace/settings.ts";
import { describeError, type GitHubClient, httpStatusOf } from "../github/client.ts";
import { warn } from "../github/runner.ts";
import { latestMergers } from "./assignees.ts";
import { readAlertSettings } from "./settings.ts";

/** One at a time, because GitHub refuses a whole list if it has the author in it, or someone with no access. */
async function ask({ octokit, context }: GitHubClient, pull_number: number, login: string): Promise<boolean> {
  try {
    await octokit.rest.pulls.requestReviewers({ ...context.repository, pull_number, reviewers: [login] });
    return true;
  } catch (cause) {
    if (httpStatusOf(cause) !== 422) throw cause;
    warn(`${login} cannot be asked to review #${pull_number} (${describeError(cause, context)}).`);
    return false;
  }
}

async function askEnough(client: GitHubClient, pullRequest: number, assignees: string[]): Promise<void> {
  const answers: boolean[] = [];
  for (const login of assignees) answers.push(await ask(client, pullRequest, login));
  if (answers.includes(true)) return;
  for (const login of await latestMergers(client)) if (await ask(client, pullRequest, login)) return;
}

/** Asks `alerts.assignees`, or else whoever merged last. As with any alert, a failure is a warning. */
export async function askForReview(
  client: GitHubClient,
  pullRequest: number,
  options: WorkspaceOptions,
): Promise<void> {
  const { alerts } = await readAlertSettings(options);
  await askEnough(client, pullRequest, alerts.assignees).catch((cause) => {
    warn(`Not everyone was asked to review #${pullRequest} (${describeError(cause, client.context)}).`);
  });
}
