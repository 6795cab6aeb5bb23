// Stores the Totango token where only a workflow on the default branch can read it.
import { ONCE } from "../../../../ci/github/client.ts";
import type { Problem } from "../../../../lib/problem.ts";
import { ApiError, type DeploymentEnvironment, isCredential, tryApi } from "../../github.ts";
import {
  isAboutToken,
  isMissing,
  isNotAllowed,
  notAllowed,
  orFail,
  type SetupChoices,
  type SetupContext,
  step,
} from "../step.ts";

const ENVIRONMENT = "totango";
const SECRET = "TOTANGO_APP_TOKEN";

/** GitHub takes a secret only as a libsodium sealed box, which nobody else can open. */
async function seal(text: string, publicKey: { key: string; key_id: string }) {
  const { default: sodium } = await import("libsodium-wrappers");
  await sodium.ready;
  const box = sodium.crypto_box_seal(text, Buffer.from(publicKey.key, "base64"));
  return { secret_name: SECRET, key_id: publicKey.key_id, encrypted_value: Buffer.from(box).toString("base64") };
}

/** A plan that has no environments answers in several ways, some of which name no cause. */
function isUnavailable(reply: unknown): reply is ApiError {
  return reply instanceof ApiError && [403, 404, 422].includes(reply.status ?? 0) && !isAboutToken(reply);
}

/** An update replaces the whole environment, so what a person set is sent back with it. */
function protectionRulesOf(environment: DeploymentEnvironment | undefined) {
  const rules = environment?.protection_rules ?? [];
  const [wait_timer] = rules.flatMap((rule) => ("wait_timer" in rule ? [rule.wait_timer] : []));
  const [review] = rules.flatMap((rule) => ("reviewers" in rule ? [rule] : []));
  const reviewers = review?.reviewers?.map(({ type, reviewer }) => ({ type, id: Number(reviewer?.id) }));
  return { wait_timer, reviewers, prevent_self_review: review?.prevent_self_review };
}

/** Leaves a choice of branches that a person made. Returns GitHub's refusal, if environments cannot be had. */
async function limitEnvironment({ github, defaultBranch }: SetupContext, existing: DeploymentEnvironment | undefined) {
  const { repos } = github.octokit.rest;
  const environment = { ...github.repository, environment_name: ENVIRONMENT };
  if (existing?.deployment_branch_policy?.protected_branches) return undefined;
  if (!existing?.deployment_branch_policy) {
    const deployment_branch_policy = { protected_branches: false, custom_branch_policies: true };
    const settings = { ...environment, ...protectionRulesOf(existing), deployment_branch_policy };
    const made = await tryApi(github, repos.createOrUpdateEnvironment(settings));
    if (isUnavailable(made)) return made;
    orFail(made, `make the environment ${ENVIRONMENT}`, "Administration");
  }
  const listed = await tryApi(github, repos.listDeploymentBranchPolicies({ ...environment, per_page: 100 }));
  const policies = isMissing(listed)
    ? []
    : orFail(listed, "read the environment's branches", "Actions").data.branch_policies;
  if (policies.some(({ name, type }) => name === defaultBranch && type !== "tag")) return undefined;
  const policy = { ...environment, name: defaultBranch, type: "branch" as const };
  const added = await tryApi(github, repos.createDeploymentBranchPolicy({ ...policy, ...ONCE }));
  if (isNotAllowed(added)) return added;
  orFail(added, `limit the environment to ${defaultBranch}`, "Administration");
  return undefined;
}

async function storeInEnvironment({ github, totangoToken }: SetupContext): Promise<ApiError | undefined> {
  const { actions } = github.octokit.rest;
  const environment = { ...github.repository, environment_name: ENVIRONMENT };
  const key = await tryApi(github, actions.getEnvironmentPublicKey(environment));
  if (isNotAllowed(key)) return key;
  const secret = await seal(totangoToken, orFail(key, "read the environment's public key", "Environments").data);
  const stored = await tryApi(github, actions.createOrUpdateEnvironmentSecret({ ...environment, ...secret }));
  if (isNotAllowed(stored)) return stored;
  orFail(stored, "store the secret", "Environments");
  return undefined;
}

async function storeInRepository(context: SetupContext, choices: SetupChoices, refusal: ApiError): Promise<Problem> {
  const { github, totangoToken } = context;
  const { octokit, repository } = github;
  const { actions } = octokit.rest;
  const listed = await tryApi(github, octokit.paginate(actions.listRepoSecrets, repository));
  if (listed instanceof ApiError || !listed.some(isCredential)) {
    await choices.agreeToRepositorySecret(refusal.message);
    // Only now, since a token that was made for the environment alone may not list these.
    orFail(listed, "read the repository's secrets", "Secrets");
    const key = await tryApi(github, actions.getRepoPublicKey(repository));
    const secret = await seal(totangoToken, orFail(key, "read the repository's public key", "Secrets").data);
    const stored = await tryApi(github, actions.createOrUpdateRepoSecret({ ...repository, ...secret }));
    orFail(stored, "store the secret", "Secrets");
  }
  const loss = "The token is a repository secret instead, so anyone who can push a branch can read it.";
  const remedy = `Give write access only to people who may be Totango admins. Once GitHub allows environments, run setup again and delete the repository secret ${SECRET}.`;
  return notAllowed("a protected environment", refusal, loss, remedy);
}

function openEnvironmentWarning(refusal: ApiError): Problem {
  const loss = `Anyone who can push a branch can read the token in the environment ${ENVIRONMENT}.`;
  return notAllowed(
    "a protected environment",
    refusal,
    loss,
    "Give write access only to people who may be Totango admins.",
  );
}

async function readEnvironment({ github }: SetupContext) {
  const { octokit } = github;
  const query = { ...github.repository, environment_name: ENVIRONMENT };
  const found = await tryApi(github, octokit.rest.repos.getEnvironment(query));
  if (isUnavailable(found)) return { hasSecret: false };
  const environment = orFail(found, `read the environment ${ENVIRONMENT}`, "Actions").data;
  const secrets = await tryApi(github, octokit.paginate(octokit.rest.actions.listEnvironmentSecrets, query));
  if (isUnavailable(secrets)) return { environment, hasSecret: false };
  return {
    environment,
    hasSecret: orFail(secrets, "read the environment's secrets", "Environments").some(isCredential),
  };
}

/** `wasFinished` says that an earlier run got past this step. If the environment is open then, a person opened it. */
export async function secretStep(context: SetupContext, wasFinished: boolean) {
  const { environment, hasSecret } = await readEnvironment(context);
  const title = `Store the Totango token on GitHub, where only jobs on ${context.defaultBranch} can read it (the environment ${ENVIRONMENT})`;
  const isDone = hasSecret && (wasFinished || Boolean(environment?.deployment_branch_policy));
  // The secret comes last, so the environment is limited before it holds anything. A stored one is never replaced.
  return step(title, isDone, async (choices) => {
    const cannotLimit = await limitEnvironment(context, environment);
    if (hasSecret) return cannotLimit && openEnvironmentWarning(cannotLimit);
    const refusal = cannotLimit ?? (await storeInEnvironment(context));
    return refusal && storeInRepository(context, choices, refusal);
  });
}
