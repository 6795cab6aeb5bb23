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
import { orFail, type SetupContext, type SetupStep, unmetPreconditions } from "./step.ts";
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

function configProblems(init: InitContext, isSolo: boolean): Problem[] {
  if (init.configErrors.length > 0) return init.configErrors;
  const { file, tenant, state } = init.config;
  const giveUrl = init.hasConfig ? `Set tenant.url in ${file}.` : "Give it with --url.";
  return unmetPreconditions([
    {
      isMet: Boolean(tenant.url),
      message: "Totango's SCIM base URL is missing",
      remedy: `${giveUrl} Totango shows it under Settings > User Management > Totango Users > General Settings.`,
    },
    {
      isMet: Boolean(state.branch),
      message: "the workflows need a branch for the record of what was applied",
      remedy: `Set state.branch to totango-state in ${file}.`,
    },
    {
      isMet: !isSolo || writtenRequireApproval(init) !== true,
      message: `--solo contradicts \`requireApproval: true\` in ${file}`,
      remedy: "Leave out --solo. Or set that to false, and set the ruleset's required approvals to 0 if it exists.",
    },
    {
      isMet: !runsAnotherCopy(init),
      message: "this repository runs another version of totango-gitops",
      remedy: `Run ${command("init --upgrade")} in it, and merge that first.`,
    },
  ]);
}

async function checkTotango({ config, configErrors }: InitContext, token: string): Promise<void> {
  const remedy = "Set TOTANGO_APP_TOKEN, or run this in a terminal to be asked for it.";
  if (!token) throw new Failure("there is no Totango token", remedy);
  if (!config.tenant.url || !config.tenant.reads || configErrors.length > 0) return;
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

/** Adds to `problems`, so that the other checks can still run. Undefined if they cannot. */
async function readRepository(github: GitHubRepository, problems: Problem[]) {
  const { octokit, repository } = github;
  const name = `${repository.owner}/${repository.repo}`;
  const reply = orFail(await tryApi(github, octokit.rest.repos.get(repository)), `read ${name}`, "Metadata");
  const { archived, permissions, default_branch: defaultBranch } = reply.data;
  // Only a classic token has scopes. For another kind, the header is missing or empty.
  const scopes: string[] | undefined = reply.headers["x-oauth-scopes"]?.match(/[^,\s]+/g) ?? undefined;
  const origin = await readOrigin(".");
  const exposure = visibilityProblem(name, reply.data);
  if (exposure) problems.push(error(exposure.message, exposure.remedy));
  const unmet = unmetPreconditions([
    { isMet: !archived, message: `${name} is archived`, remedy: "Unarchive it, under Settings > General." },
    {
      // Otherwise people's names would be pushed to a repository that was not checked.
      isMet: !origin.isGitHubCom || origin.name?.toLowerCase() === name.toLowerCase(),
      message: `GITHUB_REPOSITORY names ${name}, but origin is ${origin.name}`,
      remedy: "Run `unset GITHUB_REPOSITORY`.",
    },
    {
      isMet: !scopes || scopes.includes("repo"),
      message: "the GitHub token lacks the `repo` scope",
      remedy: "Add that scope to the token.",
    },
    {
      isMet: permissions?.admin !== false,
      message: `the GitHub token is not that of an admin of ${name}`,
      remedy: "Ask an admin to run this, or to make you one.",
    },
  ]);
  problems.push(...unmet);
  // Every setting would be refused, each with a message of its own.
  if (permissions?.admin === false) return undefined;
  const user = orFail(await tryApi(github, octokit.rest.users.getAuthenticated()), "find out who you are", "Metadata");
  return { defaultBranch, scopes, login: user.data.login };
}

async function checkActionsEnabled({ github }: SetupContext): Promise<void> {
  const { actions } = github.octokit.rest;
  const reply = await tryApi(github, actions.getGithubActionsPermissionsRepository(github.repository));
  if (reply instanceof ApiError || reply.data.enabled !== false) return;
  const remedy = "Enable it, under Settings > Actions > General.";
  throw new Failure("GitHub Actions is disabled in this repository, so nothing would be applied", remedy);
}

async function hasOneWriter({ github }: SetupContext): Promise<boolean> {
  const { octokit, repository } = github;
  const everyone = await tryApi(github, octokit.paginate(octokit.rest.repos.listCollaborators, repository));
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
  const wasFinished = firstImport.pull !== undefined;
  const secret = await attempt(secretStep(context, wasFinished));
  const files = await attempt(filesStep(context));
  const rulesets = await attempt(rulesetSteps(context));
  const permission = await attempt(pullRequestPermissionStep(context, wasFinished));
  assertNoErrors(problems);
  const importing = init.config.tenant.reads ? importStep(context, firstImport) : undefined;
  const steps = [secret, files, rulesets, permission, importing].flatMap((found) => found ?? []);
  const pushesConfig = files?.status === "to do";
  return { context, steps, firstImport, pushesConfig, hasOneWriter: await hasOneWriter(context) };
}
