// Changes values in YAML text, and leaves every other character as it is.
import { isDeepStrictEqual } from "node:util";
import type { Document, YAMLSeq } from "yaml";
import { Failure, type KeyPath } from "../../lib/problem.ts";
import { cleanList, cleanText, isRecord } from "../../lib/text.ts";
import { readYaml } from "../input/check.ts";
import { parseBoolean } from "../input/coerce.ts";
import { parseYaml, yamlLibrary } from "../input/yaml.ts";
import { addItems, addKey, type Collection, nestKeys, removeEntries, replaceValue } from "./yaml-nodes.ts";
import { applySplices, type Splice, withBlankComments } from "./yaml-splices.ts";
import type { YamlValue } from "./yaml-values.ts";

/** Sets a key, or one item of a list by its index. Null removes a key. Lists are sets: their order is not an edit. */
export interface Edit {
  path: KeyPath;
  value: string | boolean | string[] | null;
}

type Data = Record<string | number, unknown>;

export function valueAt(data: unknown, path: KeyPath): unknown {
  return path.reduce((node, step) => (typeof node === "object" && node ? (node as Data)[step] : undefined), data);
}

/** Data with no trace of how it was spelled. A list of one is its item, as the schemas have it. */
function normalize(data: unknown): unknown {
  if (isRecord(data)) {
    const entries = Object.entries(data).map(([key, value]) => [key, normalize(value)]);
    return entries.length > 0 ? Object.fromEntries(entries) : "";
  }
  if (!Array.isArray(data)) return cleanText(String(data ?? ""));
  const items = cleanList(data.map((item) => cleanText(String(item ?? ""))));
  return items.length > 1 ? items : (items[0] ?? "");
}

function isDone(data: unknown, { path, value }: Edit): boolean {
  const present = valueAt(data, path);
  if (value === null || present === undefined) return value === null && present === undefined;
  if (typeof value === "boolean") return parseBoolean(String(present)) === value;
  return isDeepStrictEqual(normalize(present), normalize(value));
}

/** The data as an edit should leave it. */
function applyToData(data: unknown, { path: [step, ...path], value }: Edit): unknown {
  if (step === undefined) return value;
  if (Array.isArray(data)) return data.with(Number(step), applyToData(data[Number(step)], { path, value }));
  const { [step]: old, ...others } = isRecord(data) ? data : {};
  return value === null && path.length === 0 ? others : { ...others, [step]: applyToData(old, { path, value }) };
}

/** New items go in before old ones come out, so that the list is never empty and keeps its style. */
function listSplices(text: string, document: Document, entry: unknown, list: YAMLSeq, wanted: string[]): Splice[] {
  const textOf = (item: unknown) => cleanText(String(resolved(item, document) ?? ""));
  const present = new Set(list.items.map(textOf));
  const missing = [...new Set(wanted)].filter((item) => !present.has(cleanText(item)));
  if (missing.length > 0) return addItems(text, list, missing);
  if (wanted.length === 0 && !list.flow) return replaceValue(text, entry, []);
  const kept = new Set(wanted.map(cleanText));
  return removeEntries(text, list, (item) => !kept.has(textOf(item)));
}

function resolved(node: unknown, document: Document): unknown {
  return yamlLibrary().isAlias(node) ? node.resolve(document) : node;
}

const nest = (path: KeyPath, value: YamlValue) =>
  path.reduceRight<YamlValue>((inner, key) => ({ [key]: inner }), value);

/** The next step towards an edit, below `parent`. What an alias stands for is changed where it is written out. */
function splicesFor(text: string, document: Document, parent: Collection, edit: Edit): Splice[] {
  const { isAlias, isCollection, isMap, isPair, isSeq } = yamlLibrary();
  const { value } = edit;
  const [step, ...path] = edit.path;
  const entry = isMap(parent) ? parent.items.find(({ key }) => String(key) === step) : parent.items[Number(step)];
  if (!entry) return isMap(parent) && value !== null ? addKey(text, parent, String(step), nest(path, value)) : [];
  const written = isPair(entry) ? entry.value : entry;
  const node = resolved(written, document);

  if (path.length > 0) {
    const isEmptied = value === null && path.length === 1 && isMap(node) && node.items.length === 1;
    if (isEmptied) return replaceValue(text, entry, {});
    if (isCollection(node)) return splicesFor(text, document, node, { path, value });
    if (value === null || !isMap(parent) || !isPair(entry)) return [];
    return nestKeys(text, parent, entry, nest(path, value) as Record<string, YamlValue>);
  }
  if (value === null) return removeEntries(text, parent, (each) => each === entry);
  if (Array.isArray(value) && isSeq(node)) return listSplices(text, document, entry, node, value);
  return replaceValue(text, isAlias(written) ? node : entry, value);
}

/** A list takes two steps: one to add, and one to remove. */
const MOST_STEPS = 2;

function applyToText(original: string, file: string, edits: Edit[]): { text: string; data: unknown } {
  let text = original;
  let data = readYaml(original, file);
  for (const edit of edits) {
    for (let step = 0; step < MOST_STEPS && !isDone(data, edit); step++) {
      const { document } = parseYaml(text, file);
      if (!yamlLibrary().isMap(document.contents)) break;
      text = applySplices(text, splicesFor(withBlankComments(text), document, document.contents, edit));
      data = readYaml(text, file);
    }
  }
  return { text, data };
}

/**
 * Takes and returns text with LF line ends, as `decode` gives it. The result is read back, and is refused unless it
 * says exactly what the original said, with these edits.
 */
export function editYaml(text: string, file: string, edits: Edit[]): string {
  const before = readYaml(text, file);
  const needed = edits.filter((edit) => !isDone(before, edit));
  if (!needed[0]) return text;
  const lastBreak = text.endsWith("\n") ? "" : "\n";
  try {
    const result = applyToText(text + lastBreak, file, needed);
    const isAsAsked = isDeepStrictEqual(normalize(result.data), normalize(needed.reduce(applyToData, before)));
    if (isAsAsked) return lastBreak ? result.text.replace(/\n$/, "") : result.text;
  } catch (cause) {
    if (!(cause instanceof Failure)) throw cause;
  }
  const keys = [...new Set(needed.map(({ path }) => `\`${path.findLast((step) => typeof step === "string")}\``))];
  throw new Failure(
    `${keys.join(", ")} cannot be changed here without changing something else`,
    "Write the values out as plain keys and lists, with no & or *, or make this change by hand.",
    parseYaml(text, file).locate(needed[0].path),
  );
}
