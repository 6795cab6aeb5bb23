// A repository's own workflows: which of their steps run this tool, and how to point those elsewhere.
import { isUtf8 } from "node:buffer";
import { existsSync, readdirSync } from "node:fs";
import { posix } from "node:path";
import type { Document } from "yaml";
import { readBounded } from "../../../core/input/read.ts";
import { yamlLibrary } from "../../../core/input/yaml.ts";
import type { KeyPath } from "../../../lib/problem.ts";
import { isRecord } from "../../../lib/text.ts";

const FOLDER = ".github/workflows";

/** A YAML file of GitHub's, with its text exactly as stored, so that an edit can leave the rest alone. */
export interface GitHubFile {
  file: string;
  text: string;
  document: Document;
  data: Record<string, unknown>;
}

export interface ActionStep {
  path: KeyPath;
  uses: string;
  command: string;
  config: string;
  inputs: Record<string, unknown>;
  env: unknown;
  job: Record<string, unknown>;
  /** Whether the whole repository is at the top of the workspace by then, as an action inside it needs. */
  followsPlainCheckout: boolean;
}

export interface Workflow extends GitHubFile {
  /** Those that run this tool. */
  steps: ActionStep[];
}

export const asRecord = (value: unknown) => (isRecord(value) ? value : {});
export const asArray = (value: unknown): unknown[] => (value === undefined || value === null ? [] : [value].flat());

/** Undefined if it is not valid YAML. */
export function parseGitHubFile(text: string, file: string): GitHubFile | undefined {
  try {
    const document = yamlLibrary().parseDocument(text, { logLevel: "error" });
    return document.errors.length > 0 ? undefined : { file, text, document, data: asRecord(document.toJS()) };
  } catch {
    return undefined;
  }
}

/** Undefined if it cannot be read as YAML in UTF-8. */
export function readGitHubFile(file: string): GitHubFile | undefined {
  try {
    const bytes = readBounded(file);
    return isUtf8(bytes) ? parseGitHubFile(bytes.toString(), file) : undefined;
  } catch {
    return undefined;
  }
}

function isPlainCheckout(step: Record<string, unknown>): boolean {
  const { path = ".", repository, "sparse-checkout": sparse = ".github" } = asRecord(step.with);
  const isWhole = /^\.\/?$/.test(String(path)) && !repository && /^\/?\.github\/?$/m.test(String(sparse));
  return /\/checkout@/.test(String(step.uses)) && isWhole;
}

/** Every step that gives some action a `command`. */
export function commandSteps({ data }: GitHubFile): ActionStep[] {
  return Object.entries(asRecord(data.jobs)).flatMap(([id, job]) => {
    const steps = asArray(asRecord(job).steps).map(asRecord);
    return steps.flatMap(({ uses, env, with: given }, index) => {
      const inputs = asRecord(given);
      const { command } = inputs;
      if (typeof uses !== "string" || typeof command !== "string") return [];
      const path = ["jobs", id, "steps", index];
      const config = String(inputs.config || "totango.yaml");
      const followsPlainCheckout = steps.slice(0, index).some(isPlainCheckout);
      return { path, uses, command, config, inputs, env, job: asRecord(job), followsPlainCheckout };
    });
  });
}

const withoutVersion = (uses: string) => uses.replace(/@.*/, "").toLowerCase();

/** A company's copy of this tool can have any name, so it is also known by the file or the secret that it is used with. */
function runsThisTool({ uses, command, env }: ActionStep, { file }: GitHubFile): boolean {
  const hasSecret = JSON.stringify(env ?? {}).includes("TOTANGO_");
  const isInItsFile = posix.parse(file).name === `totango-${command}`;
  return /\/totango-gitops(@|\/?$)/i.test(uses) || isInItsFile || (hasSecret && /^(apply|drift)$/.test(command));
}

export function workflowFiles(top = "."): string[] {
  const folder = posix.join(top, FOLDER);
  const names = existsSync(folder) ? readdirSync(folder).sort() : [];
  return names.flatMap((name) => (/\.ya?ml$/.test(name) ? `${folder}/${name}` : []));
}

/** The workflows below `top` that run this tool, whatever they are called. */
export function readWorkflows(top = "."): Workflow[] {
  const all = workflowFiles(top)
    .flatMap((file) => readGitHubFile(file) ?? [])
    .map((read) => ({ ...read, steps: commandSteps(read) }));
  const certain = all.flatMap((workflow) => workflow.steps.filter((step) => runsThisTool(step, workflow)));
  const actions = new Set(certain.map(({ uses }) => withoutVersion(uses)));
  return all
    .map((workflow) => ({ ...workflow, steps: workflow.steps.filter(({ uses }) => actions.has(withoutVersion(uses))) }))
    .filter(({ steps }) => steps.length > 0);
}

/** Their version of one of our workflows, also if they renamed it. A second one would apply everything twice. */
export function counterpart(ours: GitHubFile, workflows: Workflow[]): Workflow | undefined {
  const commands = commandSteps(ours).map(({ command }) => command);
  if (existsSync(ours.file)) return workflows.find(({ file }) => file === ours.file);
  return workflows.find(({ steps }) => steps.some(({ command }) => commands.includes(command)));
}

/** The file's text with nothing changed but the `uses` of these steps. */
export function withUses({ text, document }: GitHubFile, steps: ActionStep[], action: string): string {
  return steps.reduceRight((edited, { path }) => {
    // A step that is an alias has no text of its own, and follows its anchor.
    const node = document.getIn([...path, "uses"], true);
    if (!yamlLibrary().isScalar(node) || !node.range) return edited;
    const lineEnd = /\s*$/.exec(text.slice(node.range[0], node.range[1]))?.[0];
    return edited.slice(0, node.range[0]) + action + lineEnd + edited.slice(node.range[1]);
  }, text);
}
