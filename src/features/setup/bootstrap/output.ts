// What `setup` says.
import { plain } from "../../../core/output/escape.ts";
import { paragraphs, titled } from "../../../core/output/text.ts";
import { quoteArgument } from "../../../lib/command-line.ts";
import { isSolo } from "../init/rulesets.ts";
import { commandLineFor } from "../init/tenants.ts";
import type { SetupPlan, SetupStep } from "./plan.ts";

export const stepLine = ({ status, fix }: SetupStep) => `  ${status.padEnd(11)}  ${plain(fix.title)}\n`;

function approvalLine({ hasOneWriter, context }: SetupPlan): string {
  if (isSolo(context)) return "Approval: none is needed. Whoever can write can give anyone access.";
  if (!hasOneWriter) return "Approval: a second person must approve each change.";
  return "Approval: a second person must approve each change, but only you can write here. Invite a colleague, or use --solo to need no approval.";
}

export function planText(plan: SetupPlan): string {
  const { github, config, login } = plan.context;
  const steps = `Set-up of ${github.name}:\n${plan.steps.map(stepLine).join("")}\n`;
  if (!plan.pushesConfig) return steps;
  const assignees = config.alerts.assignees.join(", ") || login;
  const settings = [
    `Totango:  ${config.tenant.url} ${config.tenant.reads ? "accepts the token" : "was not tested"}. Nothing is written to it.`,
    `Dates:    a last day ends at midnight in ${config.timezone}.`,
    `Alerts:   ${assignees} will be told when a job fails.`,
    approvalLine(plan),
  ];
  return `${steps}${paragraphs([settings.map(plain)])}\n`;
}

export function unfinishedText(stepsLeft: SetupStep[]): string {
  const left = stepsLeft.map(stepLine).join("");
  return `${left}\nThe set-up is not finished. Fix the error below, and run the same command again. It does only what is left.\n\n`;
}

function pullRequestLine({ context }: SetupPlan): string {
  const { pull } = context.firstImport;
  if (!pull) {
    const why = context.config.tenant.reads
      ? "There was nobody to import"
      : "Nobody was imported, since tenant.reads is false";
    return `${why}. To add someone, add their file to ${context.config.users}/, and open a pull request.`;
  }
  if (pull.merged_at) return `The first people are merged already: ${pull.html_url}`;
  if (pull.state !== "open") return `The first import was closed. To use it after all, reopen ${pull.html_url}`;
  return `Read the pull request${isSolo(context) ? "" : ", have a colleague approve it,"} and merge it: ${pull.html_url}`;
}

export function mergeNextText({ context: { config } }: SetupPlan): string {
  const lines = [
    "On a branch, run `git add --all` and commit. Merge that through a pull request, and pull. Then run:",
    `  ${commandLineFor(config, "setup")}`,
  ];
  return `\n${paragraphs([titled("Next:", lines.map(plain))])}`;
}

export function nextSteps(plan: SetupPlan): string {
  if (plan.context.isInUse && !plan.context.firstImport.pull) return "";
  const domain = plan.context.config.safety.protected[0]?.split("@")[1] ?? "example.com";
  const lines = [
    pullRequestLine(plan),
    "Recommended: test that Totango takes this tool's changes, on one throwaway account. Run:",
    `  ${commandLineFor(plan.context.config, "doctor")} --probe ${quoteArgument(`totango-probe@${domain}`)}`,
  ];
  return `\n${paragraphs([titled("Next:", lines.map(plain))])}`;
}
