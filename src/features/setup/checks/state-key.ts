// The deploy key that the jobs push the state with. A job's own token would not do: any writer's workflow gets one too.
import { execFile } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { jobsFor, type WorkflowJob } from "../../../ci/workflows/jobs.ts";
import { Failure, messageOf, type ProblemText } from "../../../lib/problem.ts";
import type { GitHubRepository, Refusal } from "../github.ts";
import { commandFor, ENVIRONMENT, nameFor, STATE_KEY_SECRET, secretFor } from "../init/tenants.ts";
import { type Results, warn } from "../result.ts";
import { environmentsOf, limitEnvironment, readEnvironment } from "./environment.ts";
import type { Connected, Fix, FixContext } from "./row.ts";
import { environmentSecrets, environmentSecretsIfAny, secretsIn, storeInEnvironment } from "./secret-store.ts";

export const stateWriters = (jobs: WorkflowJob[]) => jobs.filter(({ command }) => /^(apply|offboard)$/.test(command));

/** A key's title is the name of its secret, since GitHub shows no secret to compare it with. */
function stateKeyOf({ checkouts }: WorkflowJob): string | undefined {
  return checkouts.flatMap((inputs) => secretsIn(inputs["ssh-key"])).find((name) => name.startsWith(STATE_KEY_SECRET));
}

export const usesStateKey = (job: WorkflowJob) => stateKeyOf(job) !== undefined;

/** Only those that can push. An organisation's policy can disable one. */
async function readWritingKeys({ octokit, repository, call }: GitHubRepository) {
  const request = octokit.paginate(octokit.rest.repos.listDeployKeys, repository);
  const keys = await call("read the deploy keys", "Administration", request);
  return keys.filter(({ read_only, enabled }) => !read_only && enabled !== false);
}

async function whyNoKey(github: GitHubRepository, secret: string, environments: string[]): Promise<string | undefined> {
  const keys = await readWritingKeys(github);
  if (!keys.some(({ title }) => title === secret)) return `there is no deploy key ${secret} that can write`;
  for (const name of environments) {
    const secrets = (await readEnvironment(github, name)) ? await environmentSecrets(github, name) : [];
    if (!secrets.includes(secret)) return `the environment ${name} has no secret ${secret}`;
  }
  return undefined;
}

async function keyProblemOf(github: GitHubRepository, job: WorkflowJob) {
  const secret = stateKeyOf(job);
  const forJob = { file: job.config };
  if (secret) {
    const message = await whyNoKey(github, secret, environmentsOf([job]));
    return message && { message, remedy: `Run ${commandFor(forJob, "setup")}, which makes a new key.` };
  }
  // A key or an App of the company's own is theirs to look after.
  if (job.checkouts.some((inputs) => inputs["ssh-key"] || inputs.token)) return undefined;
  const remedy = `Run ${commandFor(forJob, "init --upgrade")}. If it keeps that file, copy the checkout steps that it shows. Merge that, pull, and run ${commandFor(forJob, "setup")}.`;
  return { message: `${job.file} does not check out with the deploy key`, remedy };
}

/** What would keep these jobs from pushing to a branch that only deploy keys can write to. */
export async function findKeyProblems(github: GitHubRepository, jobs: WorkflowJob[]) {
  const problems = new Map<string, ProblemText>();
  for (const job of jobs) {
    const problem = await keyProblemOf(github, job);
    if (problem) problems.set(problem.message, problem);
  }
  return [...problems.values()];
}

/** A ruleset cannot tell one deploy key from another. */
export async function checkOtherKeys({ github }: Connected): Promise<Results> {
  const others = (await readWritingKeys(github)).filter(({ title }) => !title.startsWith(STATE_KEY_SECRET));
  const remedy = "Unless the jobs use it, delete it under Settings > Deploy keys, or add it again as read-only.";
  return others.map(({ title }) => warn(`whoever has the deploy key "${title}" can write the state`, remedy));
}

/** The private half is on disk for a moment only, in a folder that nobody else can open. */
async function makeKeyPair(comment: string) {
  const folder = mkdtempSync(join(tmpdir(), "totango-key-"));
  const file = join(folder, "key");
  try {
    const args = ["-q", "-t", "ed25519", "-N", "", "-C", comment, "-f", file];
    await promisify(execFile)("ssh-keygen", args, { env: { ...process.env, TOTANGO_APP_TOKEN: "" } });
    return { privateKey: readFileSync(file, "utf8"), publicKey: readFileSync(`${file}.pub`, "utf8").trim() };
  } catch (cause) {
    const remedy = "Install the OpenSSH client, which has ssh-keygen. On Windows, run this in Git Bash.";
    throw new Failure(`a deploy key cannot be made (${messageOf(cause)})`, remedy);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

const meansNoDeployKeys = ({ status, reply }: Refusal) =>
  (status === 403 || status === 422) && /disabled|not allowed|polic|organi[sz]ation|enterprise/i.test(reply);

/** The old secret goes first and the new one comes last, so that a run which is cut short leaves no wrong pair. */
async function replaceKey(github: GitHubRepository, secret: string, environments: string[], pair: KeyPair) {
  const { octokit, repository, call } = github;
  const { actions, repos } = octokit.rest;
  for (const name of environments) {
    await limitEnvironment(github, name);
    if (!(await environmentSecretsIfAny(github, name)).includes(secret)) continue;
    const request = actions.deleteEnvironmentSecret({ ...repository, environment_name: name, secret_name: secret });
    await call("delete the old secret", "Environments", request);
  }
  for (const { id, title } of await readWritingKeys(github)) {
    if (title !== secret) continue;
    await call("delete the old deploy key", "Administration", repos.deleteDeployKey({ ...repository, key_id: id }));
  }
  const request = repos.createDeployKey({ ...repository, title: secret, key: pair.publicKey, read_only: false });
  await call("add the deploy key", "Administration", request, meansNoDeployKeys);
  for (const name of environments) await storeInEnvironment(github, name, secret, pair.privateKey);
}

type KeyPair = Awaited<ReturnType<typeof makeKeyPair>>;

export function addStateKey(context: FixContext): Fix {
  const { github, config, freePlan } = context;
  const secret = secretFor(STATE_KEY_SECRET, context);
  const named = environmentsOf(jobsFor(config.file, context.jobs).filter((job) => stateKeyOf(job) === secret));
  const environments = named.length > 0 ? named : [nameFor(ENVIRONMENT, context)];
  const needsSsh = context.runsOn ? ". Your runners must reach GitHub by SSH" : "";
  return {
    title: `Make a deploy key for the jobs that write to ${config.state.branch}, and store it as ${secret}${needsSsh}`,
    async plan() {
      // There, no ruleset could ask for the key, and no environment could keep it.
      if (freePlan) return "left out";
      if (!(await whyNoKey(github, secret, environments))) return "done";
      // Only to find out, before any change, that this machine can make one.
      await makeKeyPair(secret);
      return "to do";
    },
    apply: async () => replaceKey(github, secret, environments, await makeKeyPair(secret)),
    ifNotAllowed: {
      what: "a deploy key",
      loss: `The jobs push with their own token, so ${config.state.branch} must stay open to anyone with write access.`,
      remedy: "Ask an owner of the organisation to allow deploy keys. Then run setup again.",
    },
  };
}
