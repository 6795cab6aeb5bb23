// The checks of what is set up on GitHub. All but those of the workflow files need a token.
import { dirname, resolve } from "node:path";
import type { Config } from "../../../../core/model/config.ts";
import { problemsOf } from "../../../../lib/problem.ts";
import { type Check, type CheckResult, ok, skip, warn } from "../../check.ts";
import { ApiError, connectToGitHub, type GitHubRepository, notReadable, tryApi } from "../../github.ts";
import { pathToTop } from "../../init/git.ts";
import { readWorkflows } from "../../init/workflows.ts";
import { checkDefaultBranch, checkStateBranch } from "./branch-rules.ts";
import { checkEnvironment } from "./environment.ts";
import { applyJobs, checkFiles, checkWorkflows, environmentOf } from "./workflows.ts";

type RepositoryAccess = { result: CheckResult; github?: GitHubRepository; defaultBranch?: string };

async function readRepository(config: Config): Promise<RepositoryAccess> {
  const github = await connectToGitHub(dirname(config.file)).catch(problemsOf);
  if (Array.isArray(github)) return { result: skip(github[0]?.message ?? "", github[0]?.remedy) };
  const name = `${github.repository.owner}/${github.repository.repo}`;
  const reply = await tryApi(github, github.octokit.rest.repos.get(github.repository));
  if (reply instanceof ApiError) return { result: notReadable(name, reply, "Metadata") };
  const remedy = "Make it private, under Settings > General.";
  const isPublic = reply.data.private === false && warn(`${name} is public, and so are the names in it`, remedy);
  return { result: isPublic || ok(`the token can see ${name}`), github, defaultBranch: reply.data.default_branch };
}

export async function githubChecks(config: Config): Promise<Check[]> {
  const top = (await pathToTop()) ?? ".";
  const normalize = (path: string) => resolve(path).replace(/\.yml$/, ".yaml");
  const jobs = applyJobs(readWorkflows(top), (path) => normalize(resolve(top, path)) === normalize(config.file));
  const { result, github, defaultBranch } = await readRepository(config);
  const workflowChecks = [...(await checkFiles(top, jobs)), ...checkWorkflows(jobs, config, defaultBranch)];
  const checks = [...workflowChecks, { name: "github", ...result }];
  if (!github || !defaultBranch) return checks;

  const environments = new Set(jobs.length > 0 ? jobs.flatMap((job) => environmentOf(job) ?? []) : ["totango"]);
  const settings = await Promise.all([
    checkDefaultBranch(github, defaultBranch),
    config.state.branch ? checkStateBranch(github, config.state.branch) : [],
    ...[...environments].map((name) => checkEnvironment(github, name, defaultBranch)),
  ]);
  return [...checks, ...settings.flat()];
}
