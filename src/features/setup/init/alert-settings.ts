// What an older or edited workflow lacks to send alerts, going by our workflow for the same command.
import { HEARTBEAT_VARIABLE, WEBHOOK_VARIABLE } from "../../../ci/alerts/webhook.ts";
import { readAsset } from "../../../lib/bundle.ts";
import { type Problem, warning } from "../../../lib/problem.ts";
import { workflowTemplates } from "./templates.ts";
import { type ActionStep, asRecord, commandSteps, type GitHubFile, parseGitHubFile } from "./workflows.ts";

/** By variable, the action's input that does the same. */
const SECRETS = { [WEBHOOK_VARIABLE]: "alert-webhook", [HEARTBEAT_VARIABLE]: "heartbeat-url" };

function canWriteIssues({ job, inputs }: ActionStep, { data }: GitHubFile): boolean {
  const permissions = job.permissions ?? data.permissions;
  // With a token of its own, such as an App's, the job's permissions do not apply.
  return "github-token" in inputs || permissions === "write-all" || asRecord(permissions).issues === "write";
}

function passesSecret(
  { job, inputs, env }: ActionStep,
  { data }: GitHubFile,
  variable: string,
  input: string,
): boolean {
  return input in inputs || [env, job.env, data.env].some((variables) => variable in asRecord(variables));
}

/** One for each thing that the step has, worded to follow "add". */
function alertSettingsOf(step: ActionStep, workflow: GitHubFile): string[] {
  const secrets = Object.entries(SECRETS).filter(([variable, input]) => passesSecret(step, workflow, variable, input));
  return [
    ...(canWriteIssues(step, workflow) ? ["`issues: write` under the job's `permissions:`"] : []),
    ...secrets.map(([variable]) => `\`${variable}: \${{ secrets.${variable} }}\` under the step's \`env:\``),
  ];
}

function ourAlertSettings(command: string): string[] {
  const templates = workflowTemplates().flatMap((path) => parseGitHubFile(readAsset(path), path) ?? []);
  return templates.flatMap((ours) =>
    commandSteps(ours).flatMap((step) => (step.command === command ? alertSettingsOf(step, ours) : [])),
  );
}

export function missingAlertSettings(workflow: GitHubFile & { steps: ActionStep[] }): Problem[] {
  return workflow.steps.flatMap((step) => {
    const present = alertSettingsOf(step, workflow);
    const missing = new Set(ourAlertSettings(step.command).filter((setting) => !present.includes(setting)));
    if (missing.size === 0) return [];
    const message = `the ${step.command} job in ${workflow.file} cannot send every kind of alert`;
    return warning(message, `Add ${[...missing].join(", and ")}.`);
  });
}
