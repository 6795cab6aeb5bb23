// The Totango token on GitHub: it is in the environment, and no secret of ours is anywhere else.
import type { WorkflowJob } from "../../../ci/workflows/jobs.ts";
import { type ApiError, freePlanRefusal, type GitHubRepository, isNotAllowed } from "../github.ts";
import { ENVIRONMENT, nameFor, secretFor, type Tenant, TOKEN_SECRET } from "../init/tenants.ts";
import { fail, ok, type Results, warn } from "../result.ts";
import { environmentsOf, isLimited, limitEnvironment, readEnvironment, settingsPage } from "./environment.ts";
import type { Connected, DoctorContext, Fix, FixContext, SetupChoices, SetupContext } from "./row.ts";
import {
  environmentSecrets,
  environmentSecretsIfAny,
  organisationSecrets,
  repositorySecrets,
  secretsIn,
  storeInEnvironment,
  storeInRepository,
} from "./secret-store.ts";

/** Any one of these lets a job into Totango. */
const CREDENTIALS = [TOKEN_SECRET, "TOTANGO_ACCESS_TOKEN", "TOTANGO_PASSWORD"];
/** What no other branch may read, for any tenant. */
const PROTECTED_SECRET =
  /^(TOTANGO_(APP_TOKEN|ACCESS_TOKEN|PASSWORD|STATE_KEY|HEARTBEAT_URL)|HR_EXPORT_(URL|AUTHORIZATION))(_|$)/;

const credentialsOf = ({ env }: WorkflowJob) => CREDENTIALS.flatMap((variable) => secretsIn(env[variable]));

/** Whether a job can be given this secret, as far as the token can see. */
export async function hasSecret({ github, jobs }: Connected<DoctorContext>, secret: string): Promise<boolean> {
  const applyJobs = jobs.filter(({ command }) => command === "apply");
  const inEnvironments = environmentsOf(applyJobs).map((name) => environmentSecrets(github, name));
  const lists = await Promise.allSettled([...inEnvironments, repositorySecrets(github), organisationSecrets(github)]);
  return lists.some((list) => list.status === "fulfilled" && list.value.includes(secret));
}

async function checkEnvironmentSecret(github: GitHubRepository, name: string, jobs: WorkflowJob[]) {
  // An environment that is missing, or closed to the token, has its own line.
  const environment = await readEnvironment(github, name).catch(() => undefined);
  if (!environment) return undefined;
  const wanted = jobs.filter((job) => job.environment === name).flatMap(credentialsOf);
  const secrets = await environmentSecrets(github, name);
  if (wanted.some((secret) => secrets.includes(secret))) return ok(`${name} holds the secret for Totango`);
  return warn(`${name} has no secret for Totango`, `${settingsPage(name)}, add the secret ${wanted[0]}.`);
}

export async function checkEnvironmentSecrets({ github, jobs }: Connected<DoctorContext>): Promise<Results> {
  if (await freePlanRefusal(github).catch(() => undefined)) return [];
  const names = environmentsOf(jobs.filter((job) => credentialsOf(job).length > 0));
  return Promise.all(names.map((name) => checkEnvironmentSecret(github, name, jobs)));
}

/** A workflow that was copied by hand can keep the first tenant's environment. */
export function checkOwnCredentials({ jobs, allJobs }: DoctorContext): Results {
  const others = allJobs.filter((job) => !jobs.includes(job));
  const sharesWith = (job: WorkflowJob) => (other: WorkflowJob) =>
    other.environment === job.environment && credentialsOf(other).some((name) => credentialsOf(job).includes(name));
  return jobs.map((job) => {
    const other = others.find(sharesWith(job));
    const remedy = "Give each tenant's jobs an environment of their own, with that tenant's token in it.";
    return (
      other && fail(`${job.file} gets the same Totango token as ${other.file}, which is for ${other.config}`, remedy)
    );
  });
}

function exposed(secrets: string[], owner: string): Results {
  const remedy = `On a paid plan, keep it in its job's environment only: add it there, and delete it under the ${owner}'s Settings > Secrets and variables > Actions.`;
  const found = secrets.filter((name) => PROTECTED_SECRET.test(name));
  return found.map((name) => warn(`${name} is a secret of the ${owner}, so any branch can read it`, remedy));
}

export async function checkRepositorySecrets({ github }: Connected): Promise<Results> {
  return exposed(await repositorySecrets(github), "repository");
}

export async function checkOrganisationSecrets({ github }: Connected): Promise<Results> {
  return exposed(await organisationSecrets(github), "organisation");
}

const hasCredential = (secrets: string[], tenant: Tenant) =>
  CREDENTIALS.some((name) => secrets.includes(secretFor(name, tenant)));

/** Whether it is where `storeToken` would put it. */
export async function isTokenStored(context: Connected<SetupContext>): Promise<boolean> {
  const { github } = context;
  const secrets = (await freePlanRefusal(github))
    ? repositorySecrets(github)
    : environmentSecretsIfAny(github, nameFor(ENVIRONMENT, context));
  return hasCredential(await secrets, context);
}

/** The secret comes last, so the environment is limited before it holds anything. A stored one is never replaced. */
export function storeToken(context: FixContext): Fix {
  const { github, freePlan, totangoToken } = context;
  const environment = nameFor(ENVIRONMENT, context);
  const secret = secretFor(TOKEN_SECRET, context);
  const isInEnvironment = async () => hasCredential(await environmentSecretsIfAny(github, environment), context);
  const isInRepository = async () => hasCredential(await repositorySecrets(github), context);

  async function storeUnprotected(refusal: ApiError, choices: SetupChoices): Promise<never> {
    if (!(await isInRepository())) {
      await choices.agreeToRepositorySecret(refusal.reply);
      await storeInRepository(github, secret, totangoToken);
    }
    throw refusal;
  }

  return {
    title: freePlan
      ? "Store the Totango token on GitHub. On the free plan any branch can read it, so this needs your consent"
      : `Store the Totango token on GitHub, where only jobs on ${github.defaultBranch} can read it (the environment ${environment})`,
    async plan() {
      if (freePlan) return (await isInRepository()) ? Promise.reject(freePlan) : "to do";
      return (await isInEnvironment()) && (await isLimited(github, environment)) ? "done" : "to do";
    },
    async apply(choices) {
      if (freePlan) return storeUnprotected(freePlan, choices);
      const isStored = await isInEnvironment();
      try {
        await limitEnvironment(github, environment);
        if (!isStored) await storeInEnvironment(github, environment, secret, totangoToken);
      } catch (cause) {
        if (isNotAllowed(cause) && !isStored) await storeUnprotected(cause, choices);
        throw cause;
      }
    },
    ifNotAllowed: {
      what: "a protected environment",
      loss: "The token is stored where anyone who can push a branch can read it.",
      remedy: `Give write access only to people who may be Totango admins. Once GitHub allows environments, run setup again, and delete any repository secret ${secret}.`,
    },
  };
}
