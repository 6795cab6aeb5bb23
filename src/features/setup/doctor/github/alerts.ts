// Whether a failed job reaches a person.
import { WEBHOOK_VARIABLE } from "../../../../ci/alerts/webhook.ts";
import type { Config } from "../../../../core/model/config.ts";
import { type Check, type CheckResult, toChecks, warn } from "../../check.ts";
import { ApiError, type GitHubRepository, notReadable, tryApi } from "../../github.ts";

/** What GitHub said of the repository. */
export interface AlertTargets {
  github: GitHubRepository;
  hasIssues: boolean;
  secretNames: string[];
}

/** GitHub drops an assignee who has no access, and says nothing. */
async function checkAssignee(github: GitHubRepository, assignee: string): Promise<CheckResult | undefined> {
  const reply = await tryApi(
    github,
    github.octokit.rest.issues.checkUserCanBeAssigned({ ...github.repository, assignee }),
  );
  if (!(reply instanceof ApiError)) return undefined;
  if (reply.status !== 404) return notReadable(`whether ${assignee} can be assigned`, reply, "Issues");
  const remedy = "Invite them, under Settings > Collaborators, or take them out of alerts.assignees.";
  return warn(`${assignee} has no access to the repository, so alerts cannot be assigned to them`, remedy);
}

/** `targets` is missing if GitHub was not asked. */
export async function checkAlerts({ alerts, file }: Config, targets?: AlertTargets): Promise<Check[]> {
  const assignees = targets
    ? await Promise.all(alerts.assignees.map((login) => checkAssignee(targets.github, login)))
    : [];
  const hasNoIssues = targets?.hasIssues === false;
  const reachable = hasNoIssues ? [] : alerts.assignees.filter((_, index) => assignees[index]?.status !== "warning");
  const hasWebhook = targets ? targets.secretNames.includes(WEBHOOK_VARIABLE) : Boolean(process.env[WEBHOOK_VARIABLE]);
  const told = [...reachable, ...(hasWebhook ? ["the chat webhook"] : [])];
  const remedy = `In ${file}, list GitHub user names under alerts.assignees. Or add the secret ${WEBHOOK_VARIABLE}, for Slack or Teams.`;
  const results = [
    told.length === 0 && warn("nobody would be told when a job fails", remedy),
    hasNoIssues &&
      warn("issues are turned off, so no alert can be opened", "Turn them on, under Settings > General > Features."),
    ...assignees,
  ];
  return toChecks("alerts", results, `a failed job is reported to ${told.join(", ")}`);
}
