// Checks all that `setup` needs, and finds out what is left to do. It changes nothing, and names every problem at once.
import { loadSettings } from "../../../core/workspace/settings.ts";
import { connect } from "../../../core/workspace/tenant.ts";
import { command } from "../../../lib/command-line.ts";
import { openRepository, type Repository } from "../../../lib/git/repository.ts";
import { runGit } from "../../../lib/git/run.ts";
import { assertNoErrors, error, Failure, messageOf, type Problem, problemsOf } from "../../../lib/problem.ts";
import { ApiError, connectToGitHub, type GitHubRepository, readOrigin, tryApi, visibilityProblem } from "../github.ts";
import { runsAnotherCopy } from "../init/changes.ts";
import type { InitContext } from "../init/inspect.ts";
import { orFail, type SetupContext, type SetupStep } from "./step.ts";
import { filesStep, writtenRequireApproval } from "./steps/files.ts";
import { type FirstImport, findFirstImport, importStep } from "./steps/first-import.ts";
import { pullRequestPermissionStep, rulesetSteps } from "./steps/rules.ts";
import { secretStep } from "./steps/secret.ts";

export interface SetupPlan {
  context: SetupContext;
  steps: SetupStep[];
  firstImport: FirstImport;
  pushesConfig: boolean;
  hasOneWriter: boolean;
}

const present = (problems: (Problem | false | undefined)[]) => problems.filter((each) => typeof each === "object");

function configProblems(init: InitContext, isSolo: boolean): Problem[] {
  const { file, tenant, state } = init.config;
  const where = "Totango shows it under Settings > User Management > Totango Users > General Settings.";
  const urlRemedy = `${init.hasConfig ? `Set tenant.url in ${file}.` : "Give it with --url."} ${where}`;
  const soloRemedy = `Leave out --solo. Or set it to false, and remove the approval from the ruleset if there is one.`;
  return present([
    ...init.configErrors,
    !tenant.url && error("Totango's SCIM base URL is missing", urlRemedy),
    !state.branch && error("the workflows need state.branch", "Set it to totango-state.", { file }),
    isSolo &&
      writtenRequireApproval(init) === true &&
      error("--solo contradicts `safety.requireApproval: true`", soloRemedy, { file }),
    runsAnotherCopy(init) &&
      error(
        "this repository runs another version of totango-gitops",
        `Run ${command("init --upgrade")} in it, and merge that first.`,
      ),
  ]);
}

async function checkTotango({ config, configErrors }: InitContext, token: string): Promise<void> {
  if (!token)
    throw new Failure(
      "there is no Totango token",
      "Set TOTANGO_APP_TOKEN, or run this in a terminal to be asked for it.",
    );
  if (!config.tenant.url || configErrors.length > 0) return;
  const tenant = await connect({ ...loadSettings({}), config }, new AbortController());
  await tenant.reads.page(1).finally(tenant.close);
}

async function openClone(): Promise<Repository> {
  const remedy = "Make an empty, private repository on GitHub, clone it, and run this in the clone.";
  await runGit(".", ["remote", "get-url", "origin"]).catch((cause) => {
    throw new Failure(`this folder is not a clone of a repository (${messageOf(cause)})`, remedy);
  });
  await runGit(".", ["ls-remote", "origin", "HEAD"]).catch((cause) => {
    const signIn =
      "Check the address with `git remote -v`. To let git sign in as the GitHub CLI does, run `gh auth setup-git`.";
    throw new Failure(`git cannot reach origin (${messageOf(cause)})`, signIn);
  });
  return openRepository(".");
}

async function checkGitIdentity(): Promise<void> {
  await Promise.all(["GIT_AUTHOR_IDENT", "GIT_COMMITTER_IDENT"].map((name) => runGit(".", ["var", name]))).catch(() => {
    const remedy =
      'Run `git config --global user.name "Your Name"` and `git config --global user.email you@example.com`.';
    throw new Failure("git cannot commit, since it does not know your name and address", remedy);
  });
}

/** `problems` gets those that do not keep the other checks from running. */
async function readRepository(github: GitHubRepository, problems: Problem[]) {
  const { octokit, repository } = github;
  const name = `${repository.owner}/${repository.repo}`;
  const reply = orFail(await tryApi(github, octokit.rest.repos.get(repository)), `read ${name}`, "Metadata");
  const { archived, permissions, default_branch: defaultBranch } = reply.data;
  const scopes = reply.headers["x-oauth-scopes"]?.split(/,\s*/);
  const origin = await readOrigin(".");
  const isElsewhere =
    origin.isGitHubCom && origin.name !== undefined && origin.name.toLowerCase() !== name.toLowerCase();
  const exposure = visibilityProblem(name, reply.data);
  problems.push(
    ...present([
      exposure && error(exposure.message, exposure.remedy),
      archived && error(`${name} is archived`, "Unarchive it, under Settings > General."),
      isElsewhere &&
        error(`GITHUB_REPOSITORY names ${name}, but origin is ${origin.name}`, "Run `unset GITHUB_REPOSITORY`."),
      scopes?.includes("repo") === false &&
        error("the GitHub token lacks the `repo` scope", "Add that scope to the token."),
    ]),
  );
  if (permissions?.admin === false)
    throw new Failure(
      `the GitHub token is not that of an admin of ${name}`,
      "Ask an admin to run this, or to make you one.",
    );
  const user = orFail(await tryApi(github, octokit.rest.users.getAuthenticated()), "find out who you are", "Metadata");
  return { defaultBranch, scopes, login: user.data.login };
}

async function checkActionsEnabled({ github }: SetupContext): Promise<void> {
  const reply = await tryApi(
    github,
    github.octokit.rest.actions.getGithubActionsPermissionsRepository(github.repository),
  );
  if (reply instanceof ApiError || reply.data.enabled !== false) return;
  throw new Failure(
    "GitHub Actions is disabled in this repository, so nothing would be applied",
    "Enable it, under Settings > Actions > General.",
  );
}

async function hasOneWriter({ github }: SetupContext): Promise<boolean> {
  const everyone = await tryApi(
    github,
    github.octokit.paginate(github.octokit.rest.repos.listCollaborators, github.repository),
  );
  if (everyone instanceof ApiError) return false;
  return everyone.filter(({ type, permissions }) => type !== "Bot" && permissions?.push).length === 1;
}

export async function planSetup(init: InitContext, totangoToken: string, isSolo: boolean): Promise<SetupPlan> {
  const problems = configProblems(init, isSolo);
  const attempt = <T>(check: Promise<T>) => check.catch((cause) => void problems.push(...problemsOf(cause)));

  await attempt(checkTotango(init, totangoToken));
  await attempt(checkGitIdentity());
  const clone = await attempt(openClone());
  const github = await attempt(connectToGitHub("."));
  const repository = github && (await attempt(readRepository(github, problems)));
  if (!clone || !github || !repository) throw new Failure(problems);

  const context = { ...init, ...repository, clone, github, totangoToken };
  await attempt(checkActionsEnabled(context));
  const firstImport = (await attempt(findFirstImport(context))) ?? {};
  const secret = await attempt(secretStep(context));
  const files = await attempt(filesStep(context));
  const rulesets = await attempt(rulesetSteps(context));
  const permission = await attempt(pullRequestPermissionStep(context, firstImport.pull !== undefined));
  assertNoErrors(problems);
  const steps = [secret, files, rulesets, permission, importStep(context, firstImport)].flatMap((found) => found ?? []);
  const pushesConfig = files?.status === "to do";
  return { context, steps, firstImport, pushesConfig, hasOneWriter: await hasOneWriter(context) };
}
