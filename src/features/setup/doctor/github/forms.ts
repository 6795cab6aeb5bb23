// Whether someone could approve their own request. GitHub lets them, since a bot is the pull request's author.
import type { Config } from "../../../../core/model/config.ts";
import { type Check, ok, toChecks, warn } from "../../check.ts";
import { ApiError, type GitHubRepository, notReadable, tryApi } from "../../github.ts";
import type { Workflow } from "../../init/workflows.ts";

const TURN_ON =
  'To use them, turn on "Allow GitHub Actions to create and approve pull requests", under Settings > Actions > General.';

export async function checkForms(github: GitHubRepository, config: Config, workflows: Workflow[]): Promise<Check[]> {
  const jobs = workflows.flatMap(({ steps }) => steps).filter(({ command }) => command === "request");
  if (jobs.length === 0) return [];
  // A token of the job's own, such as an App's, does not depend on the setting.
  if (!jobs.some(({ inputs }) => "github-token" in inputs)) {
    const { actions } = github.octokit.rest;
    const reply = await tryApi(github, actions.getGithubActionsDefaultWorkflowPermissionsRepository(github.repository));
    if (reply instanceof ApiError)
      return toChecks("forms", [notReadable("the settings of Actions", reply, "Administration")]);
    if (!reply.data.can_approve_pull_request_reviews)
      return toChecks("forms", [ok(`they cannot open pull requests. ${TURN_ON}`)]);
  }
  const risk = "someone can ask for access or admin rights by form, and approve their own request";
  const result =
    !config.safety.requireApproval && warn(risk, `In ${config.file}, set \`requireApproval: true\` under \`safety:\`.`);
  return toChecks("forms", [result], "they can open pull requests, and a requester's own approval does not count");
}
