// Checks the table's preconditions, and finds out which of its fixes are left to do. It changes nothing.
import { openRepository, type Repository } from "../../../lib/git/repository.ts";
import { runGit } from "../../../lib/git/run.ts";
import { assertNoErrors, Failure, messageOf, type Problem, problemsOf, warning } from "../../../lib/problem.ts";
import { findFirstImport } from "../checks/first-import.ts";
import { hasManagedPeople } from "../checks/origin.ts";
import { type Fix, type FixContext, PutOff, type Row, type SetupContext } from "../checks/row.ts";
import { TABLE } from "../checks/table.ts";
import {
  freePlanRefusal,
  type GitHubRepository,
  isNotAllowed,
  openGitHubRepository,
  unlessMissing,
} from "../github.ts";
import { assertAllOk } from "../result.ts";

export interface SetupStep {
  fix: Fix;
  status: "to do" | "done" | "not allowed" | "put off" | "failed";
  /** What is lost, if the step is not allowed or is put off. */
  warning?: Problem;
}

export interface SetupPlan {
  context: FixContext;
  steps: SetupStep[];
  pushesConfig: boolean;
  hasOneWriter: boolean;
}

/** Throws `cause` again, unless `setup` can go on without the step. */
export function skippedStep(fix: Fix, cause: unknown): SetupStep {
  if (cause instanceof PutOff)
    return { fix, status: "put off", warning: warning(cause.message, cause.problems[0]?.remedy) };
  if (!fix.ifNotAllowed || !isNotAllowed(cause)) throw cause;
  const { what, loss, remedy } = fix.ifNotAllowed;
  const message = `GitHub does not allow ${what} here (${cause.reply}). ${loss}`;
  return { fix, status: "not allowed", warning: warning(message, remedy) };
}

export const awaitsMerge = (steps: SetupStep[]) =>
  steps.some(({ fix, status }) => fix.pushesConfig && status === "put off");

async function planStep(fix: Fix): Promise<SetupStep | undefined> {
  try {
    const status = await fix.plan();
    return status === "left out" ? undefined : { fix, status };
  } catch (cause) {
    return skippedStep(fix, cause);
  }
}

async function assertPrecondition({ precondition }: Row, context: SetupContext): Promise<void> {
  assertAllOk(await precondition?.(context));
}

async function openClone(): Promise<Repository> {
  const remedy = "Make an empty, private repository on GitHub, clone it, and run this in the clone.";
  await runGit(".", ["remote", "get-url", "origin"]).catch((cause) => {
    throw new Failure(`this folder is not a clone of a repository (${messageOf(cause)})`, remedy);
  });
  await runGit(".", ["ls-remote", "origin", "HEAD"]).catch((cause) => {
    const signIn =
      "Check the address with `git remote -v`. To let git sign in as the GitHub CLI does, run `gh auth setup-git`. A fine-grained token needs the permission Contents.";
    throw new Failure(`git cannot reach origin (${messageOf(cause)})`, signIn);
  });
  return openRepository(".");
}

async function readLogin({ octokit, call }: GitHubRepository): Promise<string> {
  const user = await call("find out who you are", "Metadata", octokit.rest.users.getAuthenticated());
  return user.data.login;
}

async function hasOneWriter({ octokit, repository, call }: GitHubRepository): Promise<boolean> {
  const request = octokit.paginate(octokit.rest.repos.listCollaborators, repository);
  const everyone = await unlessMissing(call("read who can write", "Metadata", request));
  return everyone?.filter(({ type, permissions }) => type !== "Bot" && permissions?.push).length === 1;
}

/** Goes on after a problem for as long as it can, so that all are named at once. */
export async function planSetup(given: SetupContext): Promise<SetupPlan> {
  const problems: Problem[] = [];
  const attempt = <T>(work: Promise<T>) => work.catch((cause) => void problems.push(...problemsOf(cause)));

  const clone = await attempt(openClone());
  const github = await attempt(openGitHubRepository("."));
  for (const row of TABLE) await attempt(assertPrecondition(row, { ...given, github }));
  // For anyone but an admin, every setting would be refused, each with a message of its own.
  if (!clone || !github || github.details.permissions?.admin === false) throw new Failure(problems);

  const login = await attempt(readLogin(github));
  if (!login) throw new Failure(problems);
  const firstImport = { pull: await attempt(findFirstImport(github, given)) };
  const freePlan = await attempt(freePlanRefusal(github));
  const opened = { ...given, defaultBranch: github.defaultBranch, clone, github, login, freePlan, firstImport };
  const context = { ...opened, isInUse: Boolean(firstImport.pull ?? (await attempt(hasManagedPeople(opened)))) };
  const steps: SetupStep[] = [];
  for (const { fix } of TABLE) {
    const step = fix && (await attempt(planStep(fix(context))));
    if (step?.status === "to do" && awaitsMerge(steps)) step.status = "put off";
    if (step) steps.push(step);
  }
  assertNoErrors(problems);
  const pushesConfig = steps.some(({ fix, status }) => fix.pushesConfig && status === "to do");
  return { context, steps, pushesConfig, hasOneWriter: await hasOneWriter(github) };
}
