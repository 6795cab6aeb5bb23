// What the runner says about this run.
import { readFileSync } from "node:fs";
import { command } from "../../lib/command-line.ts";
import { portablePath } from "../../lib/files.ts";
import { Failure, messageOf } from "../../lib/problem.ts";

/** The parts of an event's payload that are used. */
interface EventPayload {
  pull_request?: { number: number; head: { sha: string }; base: { sha: string; ref: string } };
  merge_group?: { base_sha: string; base_ref: string; head_sha?: string; head_ref?: string };
  /** For a push: the branch's previous tip, and whether the push was forced. */
  before?: string;
  forced?: boolean;
  repository?: { default_branch?: string; private?: boolean };
}

export interface RunContext {
  eventName: string;
  payload: EventPayload;
  repository: { owner: string; repo: string };
  ref?: string;
  /** Who started the run: a login, or "schedule". */
  actor?: string;
  runId: number;
  repositoryUrl: string;
  runUrl: string;
  apiUrl: string;
  token?: string;
  /** The repository is not known to be private. An apply only removes rights, and nothing is posted or printed. */
  removalsOnly?: boolean;
  /** Turns a path from the current folder into one from the root of the checkout. */
  pathOf(file: string): string;
}

function required(env: NodeJS.ProcessEnv, name: string): string {
  const value = env[name];
  if (value) return value;
  throw new Failure(
    `${name} is not set`,
    `The \`github\` commands work only inside GitHub Actions. Elsewhere, run ${command("plan")}, ${command("apply")} or ${command("drift")}.`,
  );
}

function readPayload(file: string): EventPayload {
  try {
    return JSON.parse(readFileSync(file, "utf8")) ?? {};
  } catch (cause) {
    throw new Failure(`the event cannot be read (${messageOf(cause)})`, "Check GITHUB_EVENT_PATH.", { file });
  }
}

/** GitHub credits a scheduled run to whoever last edited the cron. Only a re-run of one is a person's doing. */
function actorOf(env: NodeJS.ProcessEnv): string | undefined {
  const isScheduled = env.GITHUB_EVENT_NAME === "schedule" && Number(env.GITHUB_RUN_ATTEMPT || 1) === 1;
  return isScheduled ? "schedule" : env.GITHUB_TRIGGERING_ACTOR || env.GITHUB_ACTOR || undefined;
}

export function readContext(env: NodeJS.ProcessEnv): RunContext {
  const eventName = required(env, "GITHUB_EVENT_NAME");
  const [owner = "", repo = ""] = required(env, "GITHUB_REPOSITORY").split("/");
  const runId = Number(env.GITHUB_RUN_ID) || 0;
  const repositoryUrl = `${env.GITHUB_SERVER_URL || "https://github.com"}/${owner}/${repo}`;
  return {
    eventName,
    payload: readPayload(required(env, "GITHUB_EVENT_PATH")),
    repository: { owner, repo },
    ref: env.GITHUB_REF || undefined,
    actor: actorOf(env),
    runId,
    repositoryUrl,
    runUrl: `${repositoryUrl}/actions/runs/${runId}`,
    apiUrl: env.GITHUB_API_URL || "https://api.github.com",
    token: env.GITHUB_TOKEN || undefined,
    pathOf: (file) => portablePath(env.GITHUB_WORKSPACE || ".", file),
  };
}

/** A manual run can be on any branch. A scheduled one is on the default branch, which its event may not name. */
export function isOnDefaultBranch({ eventName, ref, payload }: RunContext): boolean {
  if (/^(pull_request|merge_group)/.test(eventName)) return false;
  return ["schedule", "issues"].includes(eventName) || ref === `refs/heads/${payload.repository?.default_branch}`;
}

/** A scheduled run's event does not name the default branch, but the run is always on it. */
export function defaultBranchOf({ payload, ref }: RunContext): string {
  return payload.repository?.default_branch ?? ref?.replace("refs/heads/", "") ?? "main";
}
