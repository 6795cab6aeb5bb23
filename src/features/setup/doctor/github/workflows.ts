// Whether the apply workflow runs when it should. A slip here leaves a leaver with access, and no run to fail.
import { existsSync } from "node:fs";
import { posix } from "node:path";
import type { Config } from "../../../../core/model/config.ts";
import { runGit } from "../../../../lib/git/run.ts";
import { linesOf, type Verdict, warn } from "../../check.ts";
import { ACTION_FILES, ACTION_FOLDER, LOCAL_ACTION } from "../../init/action-folder.ts";
import { literalFilter } from "../../init/templates.ts";
import { zoneName } from "../../init/time-zone.ts";
import { listIn, mapIn, readGitHubFile, type Step, type Workflow, workflowFiles } from "../../init/workflows.ts";
import type { Check } from "../types.ts";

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

/** GitHub runs no part of such a file, not even its schedule. */
function checkReadable(top: string): Verdict[] {
  return workflowFiles(top)
    .filter((file) => posix.basename(file).startsWith("totango-") && !readGitHubFile(file))
    .map((file) =>
      warn(
        `${file} cannot be read as YAML in UTF-8, so it never runs`,
        "Mend it, or delete it and run `init --upgrade`.",
      ),
    );
}

/** A rule in anyone's own list of ignored files keeps a file out of the push, and only the job would notice. */
async function checkAction(top: string): Promise<Verdict | false> {
  const missing = ACTION_FILES.map((file) => posix.join(top, file)).find((file) => !existsSync(file));
  if (missing) return warn(`${missing} is missing, so every job fails`, "Run `init --upgrade`, and commit the result.");
  const listed = await runGit(top, ["ls-files", "--others", "--ignored", "--exclude-standard", ...ACTION_FILES]).catch(
    () => "",
  );
  const [ignored] = listed.toString().split("\n");
  if (!ignored) return false;
  return warn(`git ignores ${ignored}, so every job fails`, `Run \`git add --force ${ACTION_FOLDER}\`, and commit.`);
}

/** Whether the workflows below `top` can start at all. */
export async function checkFiles(top: string, jobs: ApplyJob[]): Promise<Check[]> {
  const usesFolder = jobs.some(({ step }) => step.uses === LOCAL_ACTION);
  const findings = [...checkReadable(top), usesFolder && (await checkAction(top))];
  return findings.flatMap((finding) => (finding ? { name: "workflow", ...finding } : []));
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
