// GitHub's secrets: their names can be read, and their values only written.
import { ApiError, type GitHubRepository, isNotAllowed } from "../github.ts";
import { orError } from "../or-error.ts";
import { meansNoEnvironments } from "./environment.ts";

/** How GitHub answers for the organisation's secrets of a repository that belongs to a person. */
const NO_ORGANISATION: unknown[] = [404, 422];

const namesOf = (secrets: { name: string }[]) => secrets.map(({ name }) => name);

/** The secrets that a value in a workflow reads. */
export const secretsIn = (value: unknown): string[] => JSON.stringify(value ?? "").match(/(?<=\bsecrets\.)\w+/g) ?? [];

export async function environmentSecrets({ octokit, repository, call }: GitHubRepository, name: string) {
  const query = { ...repository, environment_name: name };
  const request = octokit.paginate(octokit.rest.actions.listEnvironmentSecrets, query);
  return namesOf(await call(`read the names of the secrets of ${name}`, "Environments", request, meansNoEnvironments));
}

/** None, if there is no such environment. */
export function environmentSecretsIfAny(github: GitHubRepository, name: string): Promise<string[]> {
  return environmentSecrets(github, name).catch((cause) => (isNotAllowed(cause) ? [] : Promise.reject(cause)));
}

export async function repositorySecrets({ octokit, repository, call }: GitHubRepository): Promise<string[]> {
  const request = octokit.paginate(octokit.rest.actions.listRepoSecrets, repository);
  return namesOf(await call("read the names of the repository's secrets", "Secrets", request));
}

export async function organisationSecrets({ octokit, repository, call }: GitHubRepository): Promise<string[]> {
  const request = octokit.paginate(octokit.rest.actions.listRepoOrganizationSecrets, repository);
  const listed = await orError(call("read the names of the organisation's secrets", "Secrets", request), ApiError);
  if (!(listed instanceof ApiError)) return namesOf(listed);
  if (NO_ORGANISATION.includes(listed.status)) return [];
  throw listed;
}

/** GitHub takes a secret only as a libsodium sealed box, which nobody else can open. */
async function seal(text: string, publicKey: { key: string; key_id: string }) {
  const { default: sodium } = await import("libsodium-wrappers");
  await sodium.ready;
  const box = sodium.crypto_box_seal(text, Buffer.from(publicKey.key, "base64"));
  return { key_id: publicKey.key_id, encrypted_value: Buffer.from(box).toString("base64") };
}

export async function storeInEnvironment(github: GitHubRepository, environment: string, name: string, value: string) {
  const { actions } = github.octokit.rest;
  const place = { ...github.repository, environment_name: environment };
  const key = await github.call("read the environment's key", "Environments", actions.getEnvironmentPublicKey(place));
  const secret = { ...place, secret_name: name, ...(await seal(value, key.data)) };
  await github.call("store the secret", "Environments", actions.createOrUpdateEnvironmentSecret(secret));
}

export async function storeInRepository({ octokit, repository, call }: GitHubRepository, name: string, value: string) {
  const { actions } = octokit.rest;
  const key = await call("read the repository's key", "Secrets", actions.getRepoPublicKey(repository));
  const secret = { ...repository, secret_name: name, ...(await seal(value, key.data)) };
  await call("store the secret", "Secrets", actions.createOrUpdateRepoSecret(secret));
}
