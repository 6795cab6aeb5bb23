// Where someone's workflow or form differs from ours in meaning. Comments and layout do not count.
import { yamlLibrary } from "../../../core/input/yaml.ts";
import type { KeyPath } from "../../../lib/problem.ts";
import { clip, isRecord } from "../../../lib/text.ts";
import { asRecord, type GitHubFile } from "./workflows.ts";

interface YamlDifference {
  /** To the value in their file, or to what should hold it. */
  path: KeyPath;
  label: string[];
  theirs: unknown;
  ours: unknown;
}

type Children = Map<string, { key: string | number; value: unknown }>;

/** Steps and a form's fields are matched by name, so that one added at the top does not make all the rest differ. */
function nameOf(item: unknown, index: number): string {
  const { id, uses, name, with: inputs } = asRecord(item);
  const action = typeof uses === "string" ? uses.replace(/@.*/, "") : undefined;
  return String(asRecord(inputs).command ?? action ?? id ?? name ?? index + 1);
}

function childrenOf(value: unknown): Children | undefined {
  if (isRecord(value)) return new Map(Object.entries(value).map(([key, child]) => [key, { key, value: child }]));
  if (!Array.isArray(value) || !value.some(isRecord)) return undefined;
  const children: Children = new Map();
  for (const [key, item] of value.entries()) {
    const name = nameOf(item, key);
    children.set(children.has(name) ? `${name} (${key + 1})` : name, { key, value: item });
  }
  return children;
}

function compare(at: YamlDifference): YamlDifference[] {
  if (JSON.stringify(at.theirs) === JSON.stringify(at.ours)) return [];
  const theirs = childrenOf(at.theirs);
  const ours = childrenOf(at.ours);
  if (!theirs || !ours) return [at];
  return [...new Set([...theirs.keys(), ...ours.keys()])].flatMap((name) => {
    const child = theirs.get(name);
    const path = child ? [...at.path, child.key] : at.path;
    return compare({ path, label: [...at.label, name], theirs: child?.value, ours: ours.get(name)?.value });
  });
}

function shown(value: unknown): string {
  if (value === undefined) return "none";
  const style = { collectionStyle: "flow", lineWidth: 0, aliasDuplicateObjects: false } as const;
  return value === null ? "an empty one" : clip(yamlLibrary().stringify(value, style).trim(), 160);
}

function lineOf(source: GitHubFile, path: KeyPath): number {
  const { document, text } = source;
  const node = document.getIn(path, true);
  if (yamlLibrary().isNode(node) && node.range) return text.slice(0, node.range[0]).split("\n").length;
  return path.length > 0 ? lineOf(source, path.slice(0, -1)) : 1;
}

export function describeDifferences(theirs: GitHubFile, ours: GitHubFile): string[] {
  return compare({ path: [], label: [], theirs: theirs.data, ours: ours.data }).map((difference) => {
    const place = `line ${lineOf(theirs, difference.path)}, ${difference.label.join(" > ")}`;
    return `${place}: yours has ${shown(difference.theirs)}; ours has ${shown(difference.ours)}`;
  });
}
