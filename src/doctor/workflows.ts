// Whether the apply workflow runs when it should. A slip here leaves a leaver with access, and no run to fail.
import type { Check } from "../model/check.ts";
import type { Config } from "../model/config.ts";
import { literalFilter } from "../setup/starter.ts";
import { zoneName } from "../setup/time-zone.ts";
import { listIn, mapIn, type Step, type Workflow } from "../setup/workflows.ts";
import { linesOf, type Verdict, warn } from "./verdict.ts";

export interface ApplyJob {
  workflow: Workflow;
  step: Step;
}

/** The jobs that apply this config. A repository can have one for each tenant. */
export function applyJobs(workflows: Workflow[], isThisConfig: (path: string) => boolean): ApplyJob[] {
  return workflows.flatMap((workflow) =>
    workflow.steps.flatMap((step) => (step.command === "apply" && isThisConfig(step.config) ? { workflow, step } : [])),
  );
}

export function environmentOf({ step }: ApplyJob): string | undefined {
  const name = mapIn(step.job.environment).name ?? step.job.environment;
  return typeof name === "string" && !name.includes("${{") ? name : undefined;
}

const trigger = ({ workflow }: ApplyJob, event: string) => mapIn(workflow.data.on)[event];

function checkSchedule(jobs: ApplyJob[], file: string, { timezone }: Config): Verdict | false {
  const zone = zoneName(timezone) ?? "UTC";
  const schedules = jobs.flatMap((job) => listIn(trigger(job, "schedule")).map(mapIn));
  const remedy = `In it, under \`schedule:\`, have \`cron: "17 0 * * *"\` with \`timezone: ${zone}\`. \`init --upgrade\` does that unless the file was edited.`;
  if (schedules.length === 0) return warn(`${file} has no schedule, so end dates wait for the next merge`, remedy);
  // By Intl's own name, since a zone can have several.
  const isInZone = (schedule: Record<string, unknown>) =>
    zoneName(String(schedule.timezone ?? "UTC").toLowerCase()) === zoneName(zone.toLowerCase());
  return (
    !schedules.some(isInZone) &&
    warn(`the schedule of ${file} is not in ${zone}, so an end date can be carried out up to a day late`, remedy)
  );
}

function checkPush(jobs: ApplyJob[], file: string, defaultBranch: string): Verdict | false {
  const filters = jobs.flatMap((job) => listIn(mapIn(trigger(job, "push")).branches).map(String));
  const mayMatch = (filter: string) => filter === literalFilter(defaultBranch) || /[*?[]/.test(filter);
  return (
    filters.length > 0 &&
    !filters.some(mayMatch) &&
    warn(`${file} does not run on a merge to ${defaultBranch}`, `In it, put ${defaultBranch} after \`branches:\`.`)
  );
}

/** `defaultBranch` is missing if GitHub was not asked. */
export function checkWorkflows(jobs: ApplyJob[], config: Config, defaultBranch: string | undefined): Check[] {
  const file = jobs[0]?.workflow.file;
  if (!file) return [];
  const findings = [
    checkSchedule(jobs, file, config),
    defaultBranch !== undefined && checkPush(jobs, file, defaultBranch),
    jobs.some(({ step }) => !step.job.environment) &&
      warn(
        `${file} names no environment, so its secret is open to a workflow on any branch`,
        "Give its job `environment: totango`, and keep the secret there.",
      ),
  ];
  return linesOf("workflow", findings, `${file} has a schedule in the config's time zone`);
}
