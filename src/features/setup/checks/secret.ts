// The Totango token on GitHub: it is in the environment, and nowhere else.
import { ApiError, type GitHubRepository, isNotAllowed } from "../github.ts";
import { orError } from "../or-error.ts";
import { type CheckResult, ok, type Results, warn } from "../result.ts";
import {
  ENVIRONMENT,
  environmentsOf,
  limitEnvironment,
  meansNoEnvironments,
  readEnvironment,
  settingsPage,
} from "./environment.ts";
import type { Connected, DoctorContext, Fix, FixContext, SetupChoices } from "./row.ts";

const SECRET = "TOTANGO_APP_TOKEN";

/** How GitHub answers for the organisation's secrets of a repository that belongs to a person. */
const NO_ORGANISATION: unknown[] = [404, 422];

type Secrets = { name: string }[];

const isCredential = ({ name }: { name: string }) => /^TOTANGO_(APP_TOKEN|ACCESS_TOKEN|PASSWORD)$/.test(name);

function environmentSecrets({ octokit, repository, call }: GitHubRepository, name: string): Promise<Secrets> {
  const query = { ...repository, environment_name: name };
  const request = octokit.paginate(octokit.rest.actions.listEnvironmentSecrets, query);
  return call(`read the names of the secrets of ${name}`, "Environments", request, meansNoEnvironments);
}

function repositorySecrets({ octokit, repository, call }: GitHubRepository): Promise<Secrets> {
  const request = octokit.paginate(octokit.rest.actions.listRepoSecrets, repository);
  return call("read the names of the repository's secrets", "Secrets", request);
}

async function organisationSecrets({ octokit, repository, call }: GitHubRepository): Promise<Secrets> {
  const request = octokit.paginate(octokit.rest.actions.listRepoOrganizationSecrets, repository);
  const listed = await orError(call("read the names of the organisation's secrets", "Secrets", request), ApiError);
  if (!(listed instanceof ApiError)) return listed;
  if (NO_ORGANISATION.includes(listed.status)) return [];
  throw listed;
}

/** Whether an apply job can be given this secret, as far as the token can see. */
export async function hasSecret({ github, applyJobs }: Connected<DoctorContext>, secret: string): Promise<boolean> {
  const inEnvironments = environmentsOf(applyJobs).map((name) => environmentSecrets(github, name));
  const lists = await Promise.allSettled([...inEnvironments, repositorySecrets(github), organisationSecrets(github)]);
  return lists.some((list) => list.status === "fulfilled" && list.value.some(({ name }) => name === secret));
}

async function checkEnvironmentSecret(github: GitHubRepository, name: string): Promise<CheckResult | undefined> {
  // An environment that is missing, or closed to the token, has its own line.
  const environment = await readEnvironment(github, name).catch(() => undefined);
  if (!environment) return undefined;
  const secrets = await environmentSecrets(github, name);
  if (secrets.some(isCredential)) return ok(`${name} holds the secret for Totango`);
  return warn(`${name} has no secret for Totango`, `${settingsPage(name)}, add the secret ${SECRET}.`);
}

export function checkEnvironmentSecrets({ github, applyJobs }: Connected<DoctorContext>): Promise<Results> {
  return Promise.all(environmentsOf(applyJobs).map((name) => checkEnvironmentSecret(github, name)));
}

function exposed(secrets: Secrets, owner: string): Results {
  const remedy = `Keep it in the apply job's environment only: delete it under the ${owner}'s Settings > Secrets and variables > Actions.`;
  const credentials = secrets.filter(isCredential);
  return credentials.map(({ name }) => warn(`${name} is a secret of the ${owner}, so any branch can read it`, remedy));
}

export async function checkRepositorySecrets({ github }: Connected): Promise<Results> {
  return exposed(await repositorySecrets(github), "repository");
}

export async function checkOrganisationSecrets({ github }: Connected): Promise<Results> {
  return exposed(await organisationSecrets(github), "organisation");
}

/** GitHub takes a secret only as a libsodium sealed box, which nobody else can open. */
async function seal(text: string, publicKey: { key: string; key_id: string }) {
  const { default: sodium } = await import("libsodium-wrappers");
  await sodium.ready;
  const box = sodium.crypto_box_seal(text, Buffer.from(publicKey.key, "base64"));
  return { key_id: publicKey.key_id, encrypted_value: Buffer.from(box).toString("base64") };
}

async function storeInEnvironment({ octokit, repository, call }: GitHubRepository, name: string, value: string) {
  const { actions } = octokit.rest;
  const environment = { ...repository, environment_name: ENVIRONMENT };
  const key = await call("read the environment's key", "Environments", actions.getEnvironmentPublicKey(environment));
  const secret = { ...environment, secret_name: name, ...(await seal(value, key.data)) };
  await call("store the secret", "Environments", actions.createOrUpdateEnvironmentSecret(secret));
}

async function storeInRepository({ github, totangoToken }: FixContext, choices: SetupChoices, refusal: ApiError) {
  const { octokit, repository, call } = github;
  const { actions } = octokit.rest;
  if ((await repositorySecrets(github)).some(isCredential)) return;
  await choices.agreeToRepositorySecret(refusal.reply);
  const key = await call("read the repository's key", "Secrets", actions.getRepoPublicKey(repository));
  const secret = { ...repository, secret_name: SECRET, ...(await seal(totangoToken, key.data)) };
  await call("store the secret", "Secrets", actions.createOrUpdateRepoSecret(secret));
}

async function isInEnvironment(github: GitHubRepository): Promise<boolean> {
  try {
    return (await environmentSecrets(github, ENVIRONMENT)).some(isCredential);
  } catch (cause) {
    if (isNotAllowed(cause)) return false;
    throw cause;
  }
}

/** The secret comes last, so the environment is limited before it holds anything. A stored one is never replaced. */
export function storeToken(context: FixContext): Fix {
  const { github, firstImport, totangoToken } = context;
  return {
    title: `Store the Totango token on GitHub, where only jobs on ${github.defaultBranch} can read it (the environment ${ENVIRONMENT})`,
    async plan() {
      if (!(await isInEnvironment(github))) return "to do";
      const environment = await readEnvironment(github, ENVIRONMENT);
      // If it is open after a whole run, a person opened it.
      return environment?.deployment_branch_policy || firstImport.pull ? "done" : "to do";
    },
    async apply(choices) {
      const isStored = await isInEnvironment(github);
      try {
        await limitEnvironment(github, ENVIRONMENT);
        if (!isStored) await storeInEnvironment(github, SECRET, totangoToken);
      } catch (cause) {
        if (isNotAllowed(cause) && !isStored) await storeInRepository(context, choices, cause);
        throw cause;
      }
    },
    ifNotAllowed: {
      what: "a protected environment",
      loss: "The token is stored where anyone who can push a branch can read it.",
      remedy: `Give write access only to people who may be Totango admins. Once GitHub allows environments, run setup again, and delete any repository secret ${SECRET}.`,
    },
  };
}
