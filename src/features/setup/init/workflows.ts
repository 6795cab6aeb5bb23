// A repository's own workflows, and which of their steps run this tool.
import { isUtf8 } from "node:buffer";
import { existsSync, readdirSync } from "node:fs";
import { posix } from "node:path";
import { parse } from "yaml";
import { readBounded } from "../../../core/input/read.ts";
import { isRecord } from "../../../lib/text.ts";

const FOLDER = ".github/workflows";

export interface ActionStep {
  uses: string;
  command: string;
  config: string;
  inputs: Record<string, unknown>;
  env: unknown;
  job: Record<string, unknown>;
}

export interface Workflow {
  file: string;
  data: Record<string, unknown>;
  /** The steps that give an action a `command`. */
  steps: ActionStep[];
}

export const asRecord = (value: unknown) => (isRecord(value) ? value : {});
export const asArray = (value: unknown): unknown[] => (value === undefined || value === null ? [] : [value].flat());

function commandSteps(job: Record<string, unknown>): ActionStep[] {
  const steps = asArray(job.steps).map(asRecord);
  return steps.flatMap(({ uses, env, with: given }) => {
    const inputs = asRecord(given);
    const { command, config } = inputs;
    if (typeof uses !== "string" || typeof command !== "string") return [];
    return { uses, command, config: String(config || "totango.yaml"), inputs, env, job };
  });
}

function parseWorkflow(text: string, file: string): Workflow {
  const data = asRecord(parse(text, { logLevel: "error" }));
  const jobs = Object.values(asRecord(data.jobs)).map(asRecord);
  return { file, data, steps: jobs.flatMap(commandSteps) };
}

/** Undefined if it cannot be read as YAML in UTF-8. */
export function readWorkflow(file: string): Workflow | undefined {
  try {
    const bytes = readBounded(file);
    return isUtf8(bytes) ? parseWorkflow(bytes.toString(), file) : undefined;
  } catch {
    return undefined;
  }
}

const withoutVersion = (uses: string) => uses.replace(/@.*/, "").toLowerCase();

/** A company's copy of this tool can have any name, so it is also known by the file or the secret that it is used with. */
function runsThisTool({ uses, command, env }: ActionStep, file: string): boolean {
  const hasSecret = JSON.stringify(env ?? {}).includes("TOTANGO_");
  const isInItsFile = posix.parse(file).name === `totango-${command}`;
  return /\/totango-gitops(@|\/?$)/i.test(uses) || isInItsFile || (hasSecret && /^(apply|drift)$/.test(command));
}

export function workflowFiles(top = "."): string[] {
  const folder = posix.join(top, FOLDER);
  const names = existsSync(folder) ? readdirSync(folder).sort() : [];
  return names.flatMap((name) => (/\.ya?ml$/.test(name) ? `${folder}/${name}` : []));
}

/** The workflows below `top` that run this tool, whatever they are called, each with only the steps that do. */
export function readWorkflows(top = "."): Workflow[] {
  const all = workflowFiles(top).flatMap((file) => readWorkflow(file) ?? []);
  const certain = all.flatMap(({ file, steps }) => steps.filter((step) => runsThisTool(step, file)));
  const actions = new Set(certain.map(({ uses }) => withoutVersion(uses)));
  return all
    .map((workflow) => ({ ...workflow, steps: workflow.steps.filter(({ uses }) => actions.has(withoutVersion(uses))) }))
    .filter(({ steps }) => steps.length > 0);
}

/** Where the repository keeps one of our files. A workflow may be renamed, and a second one would apply everything twice. */
export function pathInRepository(file: string, text: string, workflows: Workflow[]): string {
  if (existsSync(file)) return file;
  const commands = parseWorkflow(text, file).steps.map(({ command }) => command);
  const renamed = workflows.find(({ steps }) => steps.some(({ command }) => commands.includes(command)));
  return renamed?.file ?? file;
}
