// The environment that keeps Totango's secret from every branch but the default one.

import { linesOf, type Verdict, warn } from "../../check.ts";
import { type Hub, look, unseen } from "../../github.ts";
import type { Check } from "../types.ts";

type Environment = Awaited<ReturnType<Hub["octokit"]["rest"]["repos"]["getEnvironment"]>>["data"];

/** How GitHub answers for the organisation's secrets of a repository that belongs to a person. */
const NO_ORGANISATION: unknown[] = [404, 422];

const isCredential = ({ name }: { name: string }) => /^TOTANGO_(APP_TOKEN|ACCESS_TOKEN|PASSWORD)$/.test(name);
const pageOf = (name: string) => `Under Settings > Environments > ${name}`;

async function checkReach(hub: Hub, environment: Environment, defaultBranch: string): Promise<Verdict | false> {
  const { name, deployment_branch_policy: policy } = environment;
  const remedy = `${pageOf(name)}, choose "Selected branches and tags", with the branch ${defaultBranch} as the only rule.`;
  if (!policy) return warn(`a workflow on any branch can read the secrets of ${name}`, remedy);
  if (!policy.custom_branch_policies)
    return warn(`${name} is open to every protected branch, and to all if none has classic protection`, remedy);

  const route = "GET /repos/{owner}/{repo}/environments/{environment_name}/deployment-branch-policies";
  const listed = await look(
    hub,
    hub.octokit.request(route, { ...hub.repository, environment_name: name, per_page: 100 }),
  );
  if (listed.fault !== undefined) return unseen(`the branches that may use ${name}`, listed, "Actions");
  const rules = listed.value.data.branch_policies;
  const others = rules.filter((rule) => rule.name !== defaultBranch || rule.type === "tag");
  if (others.length > 0) {
    const names = others.map((rule) => `the ${rule.type ?? "branch"} ${rule.name}`).join(", ");
    return warn(`a workflow on ${names} can read the secrets of ${name}`, remedy);
  }
  return rules.length === 0 && warn(`${name} does not name ${defaultBranch} among its branches`, remedy);
}

function checkWaits({ name, protection_rules = [] }: Environment): Verdict | false {
  const waits = protection_rules.some(({ type }) => type === "required_reviewers" || type === "wait_timer");
  const remedy = `${pageOf(name)}, switch off required reviewers and the wait timer. The pull request is the review.`;
  return waits && warn(`${name} makes every job wait, also the nightly one that carries out end dates`, remedy);
}

async function checkSecrets(hub: Hub, name: string): Promise<(Verdict | false)[]> {
  const { octokit, repository } = hub;
  const { actions } = octokit.rest;
  const [own, ofRepository, ofOrganisation] = await Promise.all([
    look(hub, octokit.paginate(actions.listEnvironmentSecrets, { ...repository, environment_name: name })),
    look(hub, octokit.paginate(actions.listRepoSecrets, repository)),
    look(hub, octokit.paginate(actions.listRepoOrganizationSecrets, repository)),
  ]);
  const open = [...(ofRepository.value ?? []), ...(ofOrganisation.value ?? [])].filter(isCredential);
  return [
    own.fault === undefined
      ? !own.value.some(isCredential) &&
        warn(`${name} has no secret for Totango`, `${pageOf(name)}, add the secret TOTANGO_APP_TOKEN.`)
      : unseen(`the names of the secrets of ${name}`, own, "Environments"),
    ofRepository.fault !== undefined && unseen("the names of the repository's secrets", ofRepository, "Secrets"),
    ofRepository.fault === undefined &&
      ofOrganisation.fault !== undefined &&
      !NO_ORGANISATION.includes(ofOrganisation.status) &&
      unseen("the names of the organisation's secrets", ofOrganisation, "Secrets"),
    ...open.map((secret) =>
      warn(
        `${secret.name} is a secret of the repository or its organisation, which a workflow on any branch can read`,
        `Keep it in the environment ${name} only: delete it under Settings > Secrets and variables > Actions.`,
      ),
    ),
  ];
}

async function findingsOn(hub: Hub, name: string, defaultBranch: string): Promise<(Verdict | false)[]> {
  const found = await look(hub, hub.octokit.rest.repos.getEnvironment({ ...hub.repository, environment_name: name }));
  if (found.status === 404) {
    const remedy = `Under Settings > Environments, make it, limit it to ${defaultBranch}, and add the secret TOTANGO_APP_TOKEN.`;
    return [warn(`there is no environment named ${name}, or none that the token can see`, remedy)];
  }
  if (found.fault !== undefined) return [unseen(`the environment ${name}`, found, "Actions")];
  const environment = { ...found.value.data, name };
  return [
    await checkReach(hub, environment, defaultBranch),
    checkWaits(environment),
    ...(await checkSecrets(hub, name)),
  ];
}

export async function checkEnvironment(hub: Hub, name: string, defaultBranch: string): Promise<Check[]> {
  const findings = await findingsOn(hub, name, defaultBranch);
  return linesOf("environment", findings, `${name} holds the secret, and only ${defaultBranch} can use it`);
}
