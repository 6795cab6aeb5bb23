// The jobs that run this tool, as a repository's own workflow files describe them.
import { isUtf8 } from "node:buffer";
import { existsSync, readdirSync } from "node:fs";
import { posix, resolve } from "node:path";
import { parse } from "yaml";
import { readBounded } from "../../core/input/read.ts";
import { isRecord } from "../../lib/text.ts";

export const WORKFLOWS_FOLDER = ".github/workflows";

type Values = Record<string, unknown>;

/** A step that gives an action a `command`, with what its job and its workflow say. */
export interface WorkflowJob {
  file: string;
  triggers: Values;
  /** The job's name, by which a ruleset requires its check. */
  name: string;
  /** As the workflow writes it, which can be an expression. */
  environment?: string;
  /** The inputs of the job's checkouts. */
  checkouts: Values[];
  /** What each of the job's steps says after `uses:`. */
  actions: string[];
  uses: string;
  command: string;
  /** From the top of the repository. */
  config: string;
  inputs: Values;
  env: Values;
}

export const asRecord = (value: unknown) => (isRecord(value) ? value : {});
export const asArray = (value: unknown): unknown[] => (value === undefined || value === null ? [] : [value].flat());

function commandSteps(id: string, job: Values, file: string, triggers: Values): WorkflowJob[] {
  const steps = asArray(job.steps).map(asRecord);
  const named = asRecord(job.environment).name ?? job.environment;
  const environment = typeof named === "string" ? named : undefined;
  const actions = steps.map(({ uses }) => uses).filter((uses) => typeof uses === "string");
  const checkouts = steps.filter(({ uses }) => /\/checkout@/.test(String(uses))).map((step) => asRecord(step.with));
  const shared = { file, triggers, name: String(job.name ?? id), environment, checkouts, actions };
  return steps.flatMap(({ uses, env, with: given }) => {
    const inputs = asRecord(given);
    const { command } = inputs;
    if (typeof uses !== "string" || typeof command !== "string") return [];
    const config = String(inputs.config || "totango.yaml");
    return { ...shared, uses, command, config, inputs, env: asRecord(env) };
  });
}

/** Undefined unless it is YAML in UTF-8. GitHub runs no part of any other file. */
export function parseWorkflow(content: Buffer | string, file: string): WorkflowJob[] | undefined {
  try {
    if (!isUtf8(Buffer.from(content))) return undefined;
    const { on, jobs } = asRecord(parse(content.toString(), { logLevel: "error" }));
    return Object.entries(asRecord(jobs)).flatMap(([id, job]) => commandSteps(id, asRecord(job), file, asRecord(on)));
  } catch {
    return undefined;
  }
}

function readWorkflow(file: string): WorkflowJob[] | undefined {
  try {
    return parseWorkflow(readBounded(file), file);
  } catch {
    return undefined;
  }
}

export const isWorkflowName = (name: string) => /\.ya?ml$/.test(name);

function workflowFiles(top = "."): string[] {
  const folder = posix.join(top, WORKFLOWS_FOLDER);
  const names = existsSync(folder) ? readdirSync(folder).sort() : [];
  return names.filter(isWorkflowName).map((name) => `${folder}/${name}`);
}

/** Those with a name that starts as ours do. */
export function unreadableWorkflows(top: string): string[] {
  return workflowFiles(top).filter((file) => posix.basename(file).startsWith("totango-") && !readWorkflow(file));
}

const withoutVersion = (uses: string) => uses.replace(/@.*/, "").toLowerCase();

/** A company's copy of this tool can have any name, so it is also known by the file or the secret that it is used with. */
function surelyRunsThisTool({ uses, command, env, file }: WorkflowJob): boolean {
  const hasSecret = JSON.stringify(env).includes("TOTANGO_");
  const isInItsFile = posix.parse(file).name === `totango-${command}`;
  return /\/totango-gitops(@|\/?$)/i.test(uses) || isInItsFile || (hasSecret && /^(apply|drift)$/.test(command));
}

/** Other actions take a `command` too. */
export function jobsOfThisTool(jobs: WorkflowJob[]): WorkflowJob[] {
  const actions = new Set(jobs.filter(surelyRunsThisTool).map(({ uses }) => withoutVersion(uses)));
  return jobs.filter(({ uses }) => actions.has(withoutVersion(uses)));
}

/** The jobs below `top` that run this tool, whatever their files are called. */
export function readJobs(top = "."): WorkflowJob[] {
  return jobsOfThisTool(workflowFiles(top).flatMap((file) => readWorkflow(file) ?? []));
}

/** A job that names no config finds totango.yml too. */
export function isSameConfig(one: string, other: string): boolean {
  const normalize = (path: string) => resolve(path).replace(/\.yml$/, ".yaml");
  return normalize(one) === normalize(other);
}

/** A repository can have jobs for several tenants. `configFile` is as seen from the current folder. */
export function jobsFor(configFile: string, jobs: WorkflowJob[], top = "."): WorkflowJob[] {
  return jobs.filter(({ config }) => isSameConfig(resolve(top, config), configFile));
}
