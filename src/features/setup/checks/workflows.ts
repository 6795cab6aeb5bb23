// Whether the apply workflow runs when it should. A mistake here leaves a leaver with access, and no run fails.
import { posix } from "node:path";
import type { Config } from "../../../core/model/config.ts";
import { command } from "../../../lib/command-line.ts";
import { ACTION_FOLDER, LOCAL_ACTION, missingPartOfCopy, RESTORE_COPY, readManifest } from "../init/action-folder.ts";
import { zoneName } from "../init/answers.ts";
import { runsAnotherCopy } from "../init/changes.ts";
import { ignoredFiles, untrackedFiles } from "../init/git.ts";
import { literalFilter } from "../init/templates.ts";
import { asArray, asRecord, readWorkflow, workflowFiles } from "../init/workflows.ts";
import { type CheckResult, fail, orOk, type Results, warn } from "../result.ts";
import type { ApplyJob, Connected, DoctorContext, SetupContext } from "./row.ts";

const trigger = ({ workflow }: ApplyJob, event: string) => asRecord(workflow.data.on)[event];

function checkSchedule(jobs: ApplyJob[], file: string, { timezone }: Config): CheckResult | false {
  const zone = zoneName(timezone) ?? "UTC";
  const schedules = jobs.flatMap((job) => asArray(trigger(job, "schedule")).map(asRecord));
  const zoneLine = zone === "UTC" ? "no `timezone:`" : `\`timezone: ${zone}\``;
  const remedy = `Run ${command("init --upgrade")}. If the file was edited, put \`cron: "17 0 * * *"\` with ${zoneLine} under \`schedule:\` yourself.`;
  if (schedules.length === 0) return warn(`${file} has no schedule, so end dates wait for the next merge`, remedy);
  // By Intl's own name, since a zone can have several.
  const isInZone = (schedule: Record<string, unknown>) =>
    zoneName(String(schedule.timezone ?? "UTC").toLowerCase()) === zoneName(zone.toLowerCase());
  if (schedules.some(isInZone)) return false;
  return warn(`the schedule of ${file} is not in ${zone}, so an end date can be carried out up to a day late`, remedy);
}

function checkPush(jobs: ApplyJob[], file: string, defaultBranch: string): CheckResult | false {
  const filters = jobs.flatMap((job) => asArray(asRecord(trigger(job, "push")).branches).map(String));
  const mayMatch = (filter: string) => filter === literalFilter(defaultBranch) || /[*?[]/.test(filter);
  if (filters.length === 0 || filters.some(mayMatch)) return false;
  return warn(
    `${file} does not run on a merge to ${defaultBranch}`,
    `In it, put ${defaultBranch} after \`branches:\`.`,
  );
}

/** GitHub runs no part of such a file, not even its schedule. */
function checkReadable(top: string): CheckResult[] {
  const remedy = `Fix it, or delete it and run ${command("init --upgrade")}.`;
  return workflowFiles(top)
    .filter((file) => posix.basename(file).startsWith("totango-") && !readWorkflow(file))
    .map((file) => warn(`${file} cannot be read as YAML in UTF-8, so it never runs`, remedy));
}

/** The copy works on this machine even if a part of it was never committed, so only a job would notice. */
async function checkCopy(top: string): Promise<CheckResult | false> {
  const { files } = readManifest(top);
  const missing = missingPartOfCopy(top);
  if (missing) return warn(`${posix.join(top, missing)} is missing, so jobs will fail`, RESTORE_COPY);
  const remedy = `Run \`git add --force ${posix.join(top, ACTION_FOLDER)}\`, and commit.`;
  const [ignored] = await ignoredFiles(top, files);
  if (ignored) return warn(`git ignores ${ignored}, so jobs will fail`, remedy);
  const untracked = await untrackedFiles(top, files);
  const isPartlyCommitted = untracked.length > 0 && untracked.length < files.length;
  return isPartlyCommitted && warn(`${untracked[0]} is not committed, so jobs will fail`, remedy);
}

export function requireSameVersion(context: SetupContext): Results {
  const remedy = `Run ${command("init --upgrade")} in it, and merge that first.`;
  return runsAnotherCopy(context) && fail("this repository runs another version of totango-gitops", remedy);
}

/** Whether the workflows can start at all. */
export async function checkWorkflowFiles({ workspace, top, workflows, applyJobs }: DoctorContext): Promise<Results> {
  if (workspace.isSandbox) return [];
  const usesCopy = applyJobs.some(({ step }) => step.uses === LOCAL_ACTION);
  const unreadable = checkReadable(top);
  const lacksApply = workflows.length > 0 && applyJobs.length === 0 && unreadable.length === 0;
  const remedy = `Run ${command("init --upgrade")}. If totango-apply.yml is there, delete it first.`;
  const noApply = lacksApply && warn("no workflow applies this config, so a merge changes nothing in Totango", remedy);
  return [...unreadable, noApply, usesCopy && (await checkCopy(top))];
}

/** A disabled workflow looks the same in the files, and has no failed run to show for it. */
export async function checkApplyEnabled({ github, applyJobs }: Connected<DoctorContext>): Promise<Results> {
  if (applyJobs.length === 0) return [];
  const { octokit, repository, call } = github;
  const request = octokit.paginate(octokit.rest.actions.listRepoWorkflows, repository);
  const listed = await call("read which workflows are enabled", "Actions", request);
  const names = applyJobs.map(({ workflow }) => posix.basename(workflow.file));
  const remedy = 'Open it on the Actions tab, and press "Enable workflow".';
  return listed
    .filter(({ path, state }) => state.startsWith("disabled") && names.includes(posix.basename(path)))
    .map(({ path }) => warn(`${path} is disabled, so nothing is applied and leavers keep their access`, remedy));
}

export function checkApplyJobs({ applyJobs, config, github }: DoctorContext): Results {
  const file = applyJobs[0]?.workflow.file;
  if (!file) return [];
  const remedy = "Give its job `environment: totango`, and keep the secret there.";
  const results = [
    checkSchedule(applyJobs, file, config),
    github && checkPush(applyJobs, file, github.defaultBranch),
    applyJobs.some(({ step }) => !step.job.environment) &&
      warn(`${file} names no environment, so its secret is open to a workflow on any branch`, remedy),
  ];
  return orOk(results, `${file} has a schedule in the config's time zone`);
}
