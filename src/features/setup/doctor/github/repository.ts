// The checks of what is set up on GitHub. All but those of the workflow files need a token.
import { dirname, posix, resolve } from "node:path";
import type { Config } from "../../../../core/model/config.ts";
import { problemsOf } from "../../../../lib/problem.ts";
import { type Check, ok, skip, warn } from "../../check.ts";
import { ApiError, connectToGitHub, notReadable, tryApi, visibilityProblem } from "../../github.ts";
import { pathToTop } from "../../init/git.ts";
import { readWorkflows } from "../../init/workflows.ts";
import { checkAlerts } from "./alerts.ts";
import { checkDefaultBranch, checkStateBranch } from "./branch-rules.ts";
import { checkEnvironment, listSecrets, secretsIn } from "./environment.ts";
import { checkForms } from "./forms.ts";
import { applyJobs, checkEnabled, checkFiles, checkWorkflows, environmentOf } from "./workflows.ts";

async function readRepository(config: Config) {
  const github = await connectToGitHub(dirname(config.file)).catch(problemsOf);
  if (Array.isArray(github)) return { result: skip(github[0]?.message ?? "", github[0]?.remedy) };
  const name = `${github.repository.owner}/${github.repository.repo}`;
  const reply = await tryApi(github, github.octokit.rest.repos.get(github.repository));
  if (reply instanceof ApiError) return { result: notReadable(name, reply, "Metadata") };
  const exposure = visibilityProblem(name, reply.data);
  const result = exposure ? warn(exposure.message, exposure.remedy ?? "") : ok(`the token can see ${name}`);
  return { result, github, defaultBranch: reply.data.default_branch, hasIssues: reply.data.has_issues };
}

export async function githubChecks(config: Config): Promise<Check[]> {
  const folder = dirname(config.file);
  const topOfRepository = await pathToTop(folder);
  const top = topOfRepository === undefined ? "." : posix.join(folder, topOfRepository);
  const normalize = (path: string) => resolve(path).replace(/\.yml$/, ".yaml");
  const workflows = readWorkflows(top);
  const jobs = applyJobs(workflows, (path) => normalize(resolve(top, path)) === normalize(config.file));
  const { result, github, defaultBranch, hasIssues } = await readRepository(config);
  const disabled = github ? await checkEnabled(github, jobs) : [];
  const workflowChecks = [
    ...(await checkFiles(top, workflows, jobs)),
    ...disabled,
    ...checkWorkflows(jobs, config, defaultBranch),
  ];
  const checks = [...workflowChecks, { name: "github", ...result }];
  if (!github) return [...checks, ...(await checkAlerts(config))];

  checks.push(...(await checkDefaultBranch(github, defaultBranch)));
  if (config.state.branch) checks.push(...(await checkStateBranch(github, config.state.branch)));
  const secretNames: string[] = [];
  for (const name of new Set(jobs.length > 0 ? jobs.flatMap((job) => environmentOf(job) ?? []) : ["totango"])) {
    const secrets = await listSecrets(github, name);
    secretNames.push(...secretsIn(...Object.values(secrets)).map((secret) => secret.name));
    checks.push(...(await checkEnvironment(github, name, defaultBranch, secrets)));
  }
  checks.push(...(await checkForms(github, config, workflows)));
  return [...checks, ...(await checkAlerts(config, { github, hasIssues, secretNames }))];
}
