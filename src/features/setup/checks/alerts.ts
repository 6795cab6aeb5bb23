// Whether a failed job reaches a person.
import { WEBHOOK_VARIABLE } from "../../../ci/alerts/webhook.ts";
import { type GitHubRepository, unlessMissing } from "../github.ts";
import { orOk, type Results, warn } from "../result.ts";
import type { DoctorContext } from "./row.ts";
import { hasSecret } from "./secret.ts";

/** GitHub drops an assignee who has no access, and says nothing. */
async function withoutAccess({ octokit, repository, call }: GitHubRepository, logins: string[]): Promise<string[]> {
  const found: string[] = [];
  for (const assignee of logins) {
    const request = octokit.rest.issues.checkUserCanBeAssigned({ ...repository, assignee });
    const reply = await unlessMissing(call(`read whether ${assignee} can be assigned`, "Issues", request));
    if (!reply) found.push(assignee);
  }
  return found;
}

export async function checkAlerts(context: DoctorContext): Promise<Results> {
  const { github, config, workspace } = context;
  if (workspace.isSandbox) return [];
  const { assignees } = config.alerts;
  const outsiders = github ? await withoutAccess(github, assignees) : [];
  const hasNoIssues = github?.details.has_issues === false;
  const hasWebhook = github ? await hasSecret({ ...context, github }, WEBHOOK_VARIABLE) : process.env[WEBHOOK_VARIABLE];
  const told = hasNoIssues ? [] : assignees.filter((login) => !outsiders.includes(login));
  if (hasWebhook) told.push("the chat webhook");

  const nameSomeone = `In ${config.file}, list GitHub user names under alerts.assignees. Or add the secret ${WEBHOOK_VARIABLE}, for Slack or Teams.`;
  const invite = "Invite them, under Settings > Collaborators, or take them out of alerts.assignees.";
  const results = [
    told.length === 0 &&
      warn("nobody is named for alerts, so only whoever merged last is told when a job fails", nameSomeone),
    hasNoIssues &&
      warn("issues are turned off, so no alert can be opened", "Turn them on, under Settings > General > Features."),
    ...outsiders.map((login) =>
      warn(`${login} has no access to the repository, so alerts cannot be assigned to them`, invite),
    ),
  ];
  return orOk(results, `a failed job is reported to ${told.join(", ")}`);
}
