// The environment that keeps Totango's secret from every branch but the default one.
import { type Check, type CheckResult, toChecks, warn } from "../../check.ts";
import {
  ApiError,
  type DeploymentEnvironment,
  type GitHubRepository,
  isCredential,
  notReadable,
  tryApi,
} from "../../github.ts";

/** How GitHub answers for the organisation's secrets of a repository that belongs to a person. */
const NO_ORGANISATION: unknown[] = [404, 422];

const settingsPage = (name: string) => `Under Settings > Environments > ${name}`;

async function checkBranchPolicy(github: GitHubRepository, environment: DeploymentEnvironment, defaultBranch: string) {
  const { name, deployment_branch_policy: policy } = environment;
  const remedy = `${settingsPage(name)}, choose "Selected branches and tags", with the branch ${defaultBranch} as the only rule.`;
  if (!policy) return warn(`a workflow on any branch can read the secrets of ${name}`, remedy);
  if (!policy.custom_branch_policies)
    return warn(`${name} is open to every protected branch, and to all if none has classic protection`, remedy);

  const query = { ...github.repository, environment_name: name, per_page: 100 };
  const reply = await tryApi(github, github.octokit.rest.repos.listDeploymentBranchPolicies(query));
  if (reply instanceof ApiError) return notReadable(`the branches that may use ${name}`, reply, "Actions");
  const rules = reply.data.branch_policies;
  const others = rules.filter((rule) => rule.name !== defaultBranch || rule.type === "tag");
  const names = others.map((rule) => `the ${rule.type ?? "branch"} ${rule.name}`).join(", ");
  if (names) return warn(`a workflow on ${names} can read the secrets of ${name}`, remedy);
  return rules.length === 0 && warn(`${name} does not name ${defaultBranch} among its branches`, remedy);
}

function checkWaits({ name, protection_rules = [] }: DeploymentEnvironment): CheckResult | false {
  const waits = protection_rules.some(({ type }) => type === "required_reviewers" || type === "wait_timer");
  const remedy = `${settingsPage(name)}, switch off required reviewers and the wait timer. The pull request is the review.`;
  return waits && warn(`${name} makes every job wait, also the nightly one that carries out end dates`, remedy);
}

/** The names of the secrets that a job in the environment gets, by where they are kept. */
export async function listSecrets(github: GitHubRepository, environment_name: string) {
  const { octokit, repository } = github;
  const { actions } = octokit.rest;
  const [ofEnvironment, ofRepository, ofOrganisation] = await Promise.all([
    tryApi(github, octokit.paginate(actions.listEnvironmentSecrets, { ...repository, environment_name })),
    tryApi(github, octokit.paginate(actions.listRepoSecrets, repository)),
    tryApi(github, octokit.paginate(actions.listRepoOrganizationSecrets, repository)),
  ]);
  return { ofEnvironment, ofRepository, ofOrganisation };
}

type SecretLists = Awaited<ReturnType<typeof listSecrets>>;

export const secretsIn = (...lists: ({ name: string }[] | ApiError)[]) =>
  lists.flatMap((list) => (list instanceof ApiError ? [] : list));

function checkOwnSecret(name: string, { ofEnvironment: secrets }: SecretLists): CheckResult | false {
  if (secrets instanceof ApiError) return notReadable(`the names of the secrets of ${name}`, secrets, "Environments");
  const remedy = `${settingsPage(name)}, add the secret TOTANGO_APP_TOKEN.`;
  return !secrets.some(isCredential) && warn(`${name} has no secret for Totango`, remedy);
}

function checkOtherSecrets(name: string, { ofRepository: own, ofOrganisation: shared }: SecretLists): CheckResult[] {
  const remedy = `Keep it in the environment ${name} only: delete it under Settings > Secrets and variables > Actions.`;
  const exposed = (secret: { name: string }) =>
    warn(`${secret.name} is a secret of the repository or its organisation, so any branch can read it`, remedy);
  const results = secretsIn(own, shared).filter(isCredential).map(exposed);
  if (own instanceof ApiError)
    return [notReadable("the names of the repository's secrets", own, "Secrets"), ...results];
  if (!(shared instanceof ApiError) || NO_ORGANISATION.includes(shared.status)) return results;
  return [notReadable("the names of the organisation's secrets", shared, "Secrets"), ...results];
}

export async function checkEnvironment(
  github: GitHubRepository,
  name: string,
  branch: string,
  secrets: SecretLists,
): Promise<Check[]> {
  const query = { ...github.repository, environment_name: name };
  const reply = await tryApi(github, github.octokit.rest.repos.getEnvironment(query));
  if (reply instanceof ApiError) {
    const remedy = `Under Settings > Environments, make it, limit it to ${branch}, and add the secret TOTANGO_APP_TOKEN.`;
    const missing = warn(`there is no environment named ${name}, or none that the token can see`, remedy);
    const result = reply.status === 404 ? missing : notReadable(`the environment ${name}`, reply, "Actions");
    return toChecks("environment", [result]);
  }
  const environment = { ...reply.data, name };
  const results = [
    await checkBranchPolicy(github, environment, branch),
    checkWaits(environment),
    checkOwnSecret(name, secrets),
    ...checkOtherSecrets(name, secrets),
  ];
  return toChecks("environment", results, `${name} holds the secret, and only ${branch} can use it`);
}
