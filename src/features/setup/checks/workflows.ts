// Whether the apply workflow runs when it should. A mistake here leaves a leaver with access, and no run fails.
import { posix } from "node:path";
import { WEBHOOK_VARIABLE } from "../../../ci/alerts/webhook.ts";
import { asArray, asRecord, unreadableWorkflows, type WorkflowJob } from "../../../ci/workflows/jobs.ts";
import { NIGHTLY_CRON, scheduleError, schedulesOf } from "../../../ci/workflows/schedule.ts";
import type { Config } from "../../../core/model/config.ts";
import { command } from "../../../lib/command-line.ts";
import { ACTION_FOLDER, LOCAL_ACTION, missingPartOfCopy, RESTORE_COPY, readManifest } from "../init/action-folder.ts";
import { runsAnotherCopy } from "../init/changes.ts";
import { ignoredFiles, untrackedFiles } from "../init/git.ts";
import { commandFor } from "../init/tenants.ts";
import { literalFilter } from "../init/workflows.ts";
import { type CheckResult, fail, orOk, type Results, warn } from "../result.ts";
import type { DoctorContext, SetupContext } from "./row.ts";
import { secretsIn } from "./secret-store.ts";

const isApply = (job: WorkflowJob) => job.command === "apply";

function checkSchedule(jobs: WorkflowJob[], file: string, config: Config): CheckResult | undefined {
  const remedy = `Under \`on:\`, give it a schedule with \`cron: "${NIGHTLY_CRON}"\`. ${command("init --upgrade")} shows the lines.`;
  if (schedulesOf(jobs).length === 0)
    return fail(`${file} has no schedule, so a leaver keeps access until the next merge`, remedy);
  const problem = scheduleError(jobs, config);
  return problem && fail(`${file}: ${problem.message}`, problem.remedy);
}

function checkPush(jobs: WorkflowJob[], file: string, defaultBranch: string): CheckResult | false {
  const filters = jobs.flatMap(({ triggers }) => asArray(asRecord(triggers.push).branches).map(String));
  const mayMatch = (filter: string) => filter === literalFilter(defaultBranch) || /[*?[]/.test(filter);
  if (filters.length === 0 || filters.some(mayMatch)) return false;
  return fail(
    `${file} does not run on a merge to ${defaultBranch}`,
    `In it, put ${defaultBranch} after \`branches:\`.`,
  );
}

/** GitHub runs no part of such a file, not even its schedule. */
function checkReadable(top: string): CheckResult[] {
  const remedy = `Fix it, or delete it and run ${command("init --upgrade")}.`;
  return unreadableWorkflows(top).map((file) =>
    fail(`${file} cannot be read as YAML in UTF-8, so it never runs`, remedy),
  );
}

/** The copy works on this machine even if a part of it was never committed, so only a job would notice. */
async function checkCopy(top: string): Promise<CheckResult | false> {
  const { files } = readManifest(top);
  const missing = missingPartOfCopy(top);
  if (missing) return fail(`${posix.join(top, missing)} is missing, so jobs will fail`, RESTORE_COPY);
  const remedy = `Run \`git add --force ${posix.join(top, ACTION_FOLDER)}\`, and commit.`;
  const [ignored] = await ignoredFiles(top, files);
  if (ignored) return fail(`git ignores ${ignored}, so jobs will fail`, remedy);
  const untracked = await untrackedFiles(top, files);
  const isPartlyCommitted = untracked.length > 0 && untracked.length < files.length;
  return isPartlyCommitted && fail(`${untracked[0]} is not committed, so jobs will fail`, remedy);
}

export function requireSameVersion(context: SetupContext): Results {
  const remedy = `Run ${command("init --upgrade")} in it, and merge that first.`;
  return runsAnotherCopy(context) && fail("this repository runs another version of totango-gitops", remedy);
}

/** Whether the workflows can start at all. A repository with none applies from a terminal. */
export async function checkWorkflowFiles({ workspace, config, top, jobs, allJobs }: DoctorContext): Promise<Results> {
  if (workspace.isSandbox) return [];
  const unreadable = checkReadable(top);
  const lacksApply = allJobs.length > 0 && !jobs.some(isApply) && unreadable.length === 0;
  const remedy = `Run ${commandFor(config, "init --upgrade")}. It adds that workflow, or shows what yours lacks.`;
  return [
    ...unreadable,
    lacksApply && fail(`no workflow applies ${config.file}, so a merge changes nothing in its Totango`, remedy),
    jobs.some(({ uses }) => uses === LOCAL_ACTION) && (await checkCopy(top)),
  ];
}

/** A secret that a job reads from outside an environment is one that any branch can read. */
function checkNamesEnvironment({ file, environment, env }: WorkflowJob): CheckResult | false {
  const secret = secretsIn(env).find((name) => name !== WEBHOOK_VARIABLE);
  const remedy = `Give its job the \`environment:\` that ${command("init --upgrade")} shows, and keep the secret there.`;
  return (
    !environment &&
    secret !== undefined &&
    warn(`${file} names no environment, so any branch can read ${secret}`, remedy)
  );
}

export function checkApplyJobs({ jobs, config, github }: DoctorContext): Results {
  const applyJobs = jobs.filter(isApply);
  const file = applyJobs[0]?.file;
  if (!file) return [];
  const results = [
    checkSchedule(applyJobs, file, config),
    github && checkPush(applyJobs, file, github.defaultBranch),
    ...jobs.map(checkNamesEnvironment),
  ];
  return orOk(results, `${file} has a schedule in the config's time zone`);
}
