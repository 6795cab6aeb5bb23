// The environments that keep secrets from every branch but the default one.
import type { WorkflowJob } from "../../../ci/workflows/jobs.ts";
import { freePlanRefusal, type GitHubRepository, type Refusal, unlessMissing } from "../github.ts";
import { commandFor, ENVIRONMENT, IMPORT_ENVIRONMENT, nameFor } from "../init/tenants.ts";
import { type CheckResult, orOk, type Results, warn } from "../result.ts";
import type { Connected, DoctorContext, Fix, FixContext } from "./row.ts";

type Environment = NonNullable<Awaited<ReturnType<typeof readEnvironment>>>;

/** A plan that has no environments answers in several ways, some of which name no cause. */
export const meansNoEnvironments = ({ status = 0 }: Refusal) => [403, 404, 422].includes(status);

export const settingsPage = (name: string) => `Under Settings > Environments > ${name}`;

/** One that is named by an expression is known only in a run. */
export function environmentsOf(jobs: WorkflowJob[]): string[] {
  return [
    ...new Set(jobs.flatMap(({ environment }) => (environment && !environment.includes("${{") ? environment : []))),
  ];
}

export async function readEnvironment(github: GitHubRepository, name: string) {
  const request = github.octokit.rest.repos.getEnvironment({ ...github.repository, environment_name: name });
  const reply = await unlessMissing(
    github.call(`read the environment ${name}`, "Actions", request, meansNoEnvironments),
  );
  return reply?.data;
}

async function readBranchPolicies(github: GitHubRepository, name: string) {
  const query = { ...github.repository, environment_name: name, per_page: 100 };
  const request = github.octokit.rest.repos.listDeploymentBranchPolicies(query);
  const reply = await github.call(`read the branches that may use ${name}`, "Actions", request);
  return reply.data.branch_policies;
}

async function checkBranchPolicy(github: GitHubRepository, name: string, environment: Environment) {
  const { defaultBranch } = github;
  const policy = environment.deployment_branch_policy;
  const remedy = `${settingsPage(name)}, choose "Selected branches and tags", with the branch ${defaultBranch} as the only rule.`;
  if (!policy) return warn(`a workflow on any branch can read the secrets of ${name}`, remedy);
  if (!policy.custom_branch_policies)
    return warn(`${name} is open to every protected branch, and to all if none has classic protection`, remedy);

  const rules = await readBranchPolicies(github, name);
  const others = rules.filter((rule) => rule.name !== defaultBranch || rule.type === "tag");
  const names = others.map((rule) => `the ${rule.type ?? "branch"} ${rule.name}`).join(", ");
  if (names) return warn(`a workflow on ${names} can read the secrets of ${name}`, remedy);
  return rules.length === 0 && warn(`${name} does not name ${defaultBranch} among its branches`, remedy);
}

function checkWaits(name: string, { protection_rules = [] }: Environment): CheckResult | false {
  const waits = protection_rules.some(({ type }) => type === "required_reviewers" || type === "wait_timer");
  const remedy = `${settingsPage(name)}, switch off required reviewers and the wait timer. The pull request is the review.`;
  return waits && warn(`${name} makes every job wait, also the nightly one that carries out end dates`, remedy);
}

async function checkEnvironment({ github, config }: Connected, name: string): Promise<CheckResult[]> {
  const environment = await readEnvironment(github, name);
  if (!environment) {
    const remedy = `Run ${commandFor(config, "setup")}. Or, under Settings > Environments, make it and limit it to ${github.defaultBranch}.`;
    return [warn(`there is no environment named ${name}, or none that the token can see`, remedy)];
  }
  const results = [await checkBranchPolicy(github, name, environment), checkWaits(name, environment)];
  return orOk(results, `only ${github.defaultBranch} can use ${name}`);
}

export async function checkEnvironments(context: Connected<DoctorContext>): Promise<Results> {
  if (await freePlanRefusal(context.github)) {
    const remedy = "Give write access only to people who may be Totango admins, or move to a paid plan.";
    return warn("on GitHub's free plan no environment is enforced, so any branch can read every secret", remedy);
  }
  const names = context.allJobs.length > 0 ? environmentsOf(context.jobs) : [ENVIRONMENT];
  const results = await Promise.all(names.map((name) => checkEnvironment(context, name)));
  return results.flat();
}

export async function isLimited(github: GitHubRepository, name: string): Promise<boolean> {
  const policy = (await readEnvironment(github, name))?.deployment_branch_policy;
  if (!policy?.custom_branch_policies) return Boolean(policy);
  return (await unlessMissing(readBranchPolicies(github, name)))?.length !== 0;
}

/** An update replaces the whole environment, so what a person set is sent back with it. */
function protectionRulesOf(environment: Environment | undefined) {
  const rules = environment?.protection_rules ?? [];
  const [wait_timer] = rules.flatMap((rule) => ("wait_timer" in rule ? [rule.wait_timer] : []));
  const [review] = rules.flatMap((rule) => ("reviewers" in rule ? [rule] : []));
  const reviewers = review?.reviewers?.map(({ type, reviewer }) => ({ type, id: Number(reviewer?.id) }));
  return { wait_timer, reviewers, prevent_self_review: review?.prevent_self_review };
}

/** Makes the environment, and limits it to the default branch. A choice of branches that a person made stays. */
export async function limitEnvironment(github: GitHubRepository, name: string): Promise<void> {
  const { defaultBranch, octokit } = github;
  const query = { ...github.repository, environment_name: name };
  if (await isLimited(github, name)) return;
  const existing = await readEnvironment(github, name);
  if (!existing?.deployment_branch_policy) {
    const deployment_branch_policy = { protected_branches: false, custom_branch_policies: true };
    const settings = { ...query, ...protectionRulesOf(existing), deployment_branch_policy };
    const request = octokit.rest.repos.createOrUpdateEnvironment(settings);
    await github.call(`make the environment ${name}`, "Administration", request, meansNoEnvironments);
  }
  const policies = await unlessMissing(readBranchPolicies(github, name));
  if (policies?.some((policy) => policy.name === defaultBranch && policy.type !== "tag")) return;
  const request = octokit.rest.repos.createDeploymentBranchPolicy({
    ...query,
    name: defaultBranch,
    type: "branch",
  });
  await github.call(`limit the environment to ${defaultBranch}`, "Administration", request);
}

/** Otherwise the first run of HR's import would make it, open to every branch. */
export function limitImportEnvironment(context: FixContext): Fix {
  const { github, freePlan } = context;
  const name = nameFor(IMPORT_ENVIRONMENT, context);
  return {
    title: `Make a place for HR's secrets, where only jobs on ${github.defaultBranch} can read them (the environment ${name})`,
    async plan() {
      if (freePlan) throw freePlan;
      return (await isLimited(github, name)) ? "done" : "to do";
    },
    apply: () => limitEnvironment(github, name),
    ifNotAllowed: {
      what: "a protected environment",
      loss: "If you store the address of HR's list on GitHub, anyone who can push a branch can read that list.",
      remedy: "Import the list from a terminal instead, or move to a paid plan and run setup again.",
    },
  };
}
