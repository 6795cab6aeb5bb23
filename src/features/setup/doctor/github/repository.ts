// The checks of what is set up on GitHub. All but the workflow's need a token.
import { dirname, resolve } from "node:path";
import type { Config } from "../../../../core/model/config.ts";
import { ok, type Verdict, warn } from "../../check.ts";
import { type Hub, look, openHub, unseen } from "../../github.ts";
import { wayToTop } from "../../init/git.ts";
import { readWorkflows } from "../../init/workflows.ts";
import type { Check } from "../types.ts";
import { checkDefaultBranch, checkStateBranch } from "./branch-rules.ts";
import { checkEnvironment } from "./environment.ts";
import { applyJobs, checkFiles, checkWorkflows, environmentOf } from "./workflows.ts";

async function openRepository(config: Config): Promise<{ verdict: Verdict; hub?: Hub; defaultBranch?: string }> {
  const hub = await openHub(dirname(config.file), process.env);
  if (!("octokit" in hub)) return { verdict: hub };
  const name = `${hub.repository.owner}/${hub.repository.repo}`;
  const found = await look(hub, hub.octokit.rest.repos.get(hub.repository));
  if (found.fault !== undefined) return { verdict: unseen(name, found, "Metadata") };
  const verdict =
    found.value.data.private === false
      ? warn(
          `${name} is public, and so are the names and addresses in it`,
          "Make it private, under Settings > General.",
        )
      : ok(`the token can see ${name}`);
  return { verdict, hub, defaultBranch: found.value.data.default_branch };
}

export async function githubChecks(config: Config): Promise<Check[]> {
  const top = (await wayToTop()) ?? ".";
  const withOneSpelling = (path: string) => resolve(path).replace(/\.yml$/, ".yaml");
  const isThisConfig = (path: string) => withOneSpelling(resolve(top, path)) === withOneSpelling(config.file);
  const jobs = applyJobs(readWorkflows(top), isThisConfig);
  const { verdict, hub, defaultBranch } = await openRepository(config);
  const checks = [
    ...(await checkFiles(top, jobs)),
    ...checkWorkflows(jobs, config, defaultBranch),
    { name: "github", ...verdict },
  ];
  if (!hub || !defaultBranch) return checks;

  const environments = new Set(jobs.length > 0 ? jobs.flatMap((job) => environmentOf(job) ?? []) : ["totango"]);
  const settings = await Promise.all([
    checkDefaultBranch(hub, defaultBranch),
    config.state.branch ? checkStateBranch(hub, config.state.branch) : [],
    ...[...environments].map((name) => checkEnvironment(hub, name, defaultBranch)),
  ]);
  return [...checks, ...settings.flat()];
}
