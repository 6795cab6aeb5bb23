// The request forms need Actions to open pull requests. GitHub then lets a requester approve, since a bot is the author.
import { type GitHubRepository, unlessMissing } from "../github.ts";
import { ok, type Results, warn } from "../result.ts";
import type { Connected, DoctorContext, Fix, FixContext } from "./row.ts";

const SETTING = '"Allow GitHub Actions to create and approve pull requests", under Settings > Actions > General';

async function readWorkflowPermissions({ octokit, repository, call }: GitHubRepository) {
  const request = octokit.rest.actions.getGithubActionsDefaultWorkflowPermissionsRepository(repository);
  const reply = await call("read the settings of Actions", "Administration", request);
  return reply.data;
}

export async function checkForms({ github, config, jobs }: Connected<DoctorContext>): Promise<Results> {
  const requests = jobs.filter(({ command }) => command === "request");
  if (requests.length === 0) return [];
  // A token of the job's own, such as an App's, does not depend on the setting.
  const hasOwnToken = requests.some(({ inputs }) => "github-token" in inputs);
  const canOpen = hasOwnToken || (await readWorkflowPermissions(github)).can_approve_pull_request_reviews;
  if (!canOpen) return ok(`they cannot open pull requests. To use them, turn on ${SETTING}.`);
  if (config.safety.requireApproval)
    return ok("they can open pull requests, and a requester's own approval does not count");
  const risk = "someone can ask for access or admin rights by form, and approve their own request";
  return warn(risk, `In ${config.file}, set \`requireApproval: true\` under \`safety:\`.`);
}

export function allowPullRequests({ github, isInUse, tenantName }: FixContext): Fix {
  return {
    title: "Let Actions open pull requests, for the request forms",
    async plan() {
      const current = await unlessMissing(readWorkflowPermissions(github));
      if (current?.can_approve_pull_request_reviews) return "done";
      // If it is off in a repository that is in use, that is a person's choice.
      return isInUse || tenantName ? "left out" : "to do";
    },
    async apply() {
      const current = await unlessMissing(readWorkflowPermissions(github));
      const settings = { ...github.repository, ...current, can_approve_pull_request_reviews: true };
      const request = github.octokit.rest.actions.setGithubActionsDefaultWorkflowPermissionsRepository(settings);
      await github.call("change the settings of Actions", "Administration", request);
    },
    ifNotAllowed: {
      what: "Actions to open pull requests",
      loss: "The request forms and HR's list cannot open pull requests, so people must edit the files themselves.",
      remedy: `Ask an owner of the organisation to turn on ${SETTING}. Then turn it on in this repository too.`,
    },
  };
}
