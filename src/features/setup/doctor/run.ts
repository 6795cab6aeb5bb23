// Runs the checks of the table. None of them writes.
import { dirname, posix } from "node:path";
import { jobsFor, readJobs } from "../../../ci/workflows/jobs.ts";
import type { WorkspaceOptions } from "../../../core/workspace/settings.ts";
import { openValidWorkspace, type Workspace } from "../../../core/workspace/workspace.ts";
import { command } from "../../../lib/command-line.ts";
import { collectProblems, formatPlace, isError, problemsOf } from "../../../lib/problem.ts";
import type { DoctorContext, Row } from "../checks/row.ts";
import { TABLE } from "../checks/table.ts";
import { ApiError, notReadable, openGitHubRepository } from "../github.ts";
import { pathToTop } from "../init/git.ts";
import { type Check, type CheckResult, fail, listResults, NOT_RUN } from "../result.ts";

const NEED_THE_CONFIG = ["user files", "state", "credentials", "reads", "fields"];

function resultOfError(cause: unknown): CheckResult {
  if (cause instanceof ApiError) return notReadable(cause);
  const [first, ...others] = problemsOf(cause).filter(isError);
  const place = first?.file ? `${formatPlace(first)}: ` : "";
  const more = others.length > 0 ? ` (and ${others.length} more, which ${command("validate")} lists)` : "";
  return fail(`${place}${first?.message}${more}`, first?.remedy ?? "Try again.");
}

async function findJobs(configFile: string) {
  const folder = dirname(configFile);
  const topOfRepository = await pathToTop(folder);
  const top = topOfRepository === undefined ? "." : posix.join(folder, topOfRepository);
  // If the folder cannot be listed, the check of its files says so.
  const allJobs = collectProblems([], () => readJobs(top)) ?? [];
  return { top, allJobs, jobs: jobsFor(configFile, allJobs, top) };
}

async function signIn(workspace: Workspace) {
  const tenant = await workspace.tenant();
  await tenant.signIn();
  return tenant;
}

async function openContext(workspace: Workspace): Promise<DoctorContext> {
  const { config } = workspace;
  const signedIn = signIn(workspace);
  const listing = signedIn.then((tenant) => (config.tenant.reads ? tenant.reader.list() : undefined));
  await Promise.allSettled([listing]);
  const context = { workspace, config, signedIn, listing };
  if (workspace.isSandbox) return { ...context, top: ".", jobs: [], allJobs: [] };
  const connection = await openGitHubRepository(dirname(config.file)).then(
    (github) => ({ github }),
    (gitHubError) => ({ gitHubError }),
  );
  return { ...context, ...connection, ...(await findJobs(config.file)) };
}

async function runCheck({ check }: Row, context: DoctorContext): Promise<CheckResult[]> {
  try {
    return listResults(await check?.(context));
  } catch (cause) {
    return [resultOfError(cause)];
  }
}

export async function runChecks(
  options: WorkspaceOptions,
  { isAfterSetup = false, hasToken = true } = {},
): Promise<Check[]> {
  let opened: Workspace;
  try {
    opened = openValidWorkspace(options);
  } catch (cause) {
    return [{ name: "config", ...resultOfError(cause) }, ...NEED_THE_CONFIG.map((name) => ({ name, ...NOT_RUN }))];
  }
  await using workspace = opened;
  const context = await openContext(workspace);
  const checks: Check[] = [];
  for (const row of TABLE.filter(({ needsTotango }) => hasToken || !needsTotango)) {
    const results = await runCheck(row, context);
    const isEarly = isAfterSetup && row.isEarlyAfterSetup;
    const shown = results.filter(({ status }) => !isEarly || status === "failed");
    checks.push(...shown.map((result) => ({ name: row.name, ...result })));
  }
  return checks;
}
