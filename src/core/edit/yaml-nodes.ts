// Where the parts of a parsed YAML file stand, and the splices that add, replace and remove them in its own style.
// `text` has its comments blanked out throughout.
import type { Node, Pair, YAMLMap, YAMLSeq } from "yaml";
import { yamlLibrary } from "../input/yaml.ts";
import { insertAt, type Splice } from "./yaml-splices.ts";
import { blockLines, inline, type YamlValue } from "./yaml-values.ts";

export type Collection = YAMLMap | YAMLSeq;

const startOf = (node: unknown) => (node as Node).range?.[0] ?? 0;
const isBlank = (node: unknown) => !node || startOf(node) === (node as Node).range?.[1];
const isBlock = (node: unknown): node is Collection => yamlLibrary().isCollection(node) && !node.flow;
const afterColon = (text: string, pair: Pair) => text.indexOf(":", endOf(text, pair.key)) + 1;
const columnOf = (text: string, offset: number) => offset - text.lastIndexOf("\n", offset - 1) - 1;

/** The end of the last thing written. The parser's own end takes in the line breaks and comments that follow. */
function endOf(text: string, node: unknown): number {
  if (yamlLibrary().isPair(node)) return isBlank(node.value) ? afterColon(text, node) : endOf(text, node.value);
  if (isBlock(node)) return endOf(text, node.items.at(-1));
  return startOf(node) + text.slice(startOf(node), (node as Node).range?.[1]).trimEnd().length;
}

/** An entry of a collection, with its key or its dash. */
function spanOf(text: string, parent: Collection, entry: unknown): Splice {
  const end = endOf(text, entry);
  if (yamlLibrary().isPair(entry)) return { start: startOf(entry.key), end };
  return { start: parent.flow ? startOf(entry) : text.lastIndexOf("-", startOf(entry) - 1), end };
}

function quoteOf(text: string, node: unknown): string | undefined {
  const sample = yamlLibrary().isSeq(node) ? node.items.at(-1) : node;
  return isBlank(sample) ? undefined : text[startOf(sample)];
}

/** The end of what `pattern`, which must be sticky, matches at an offset. */
function endOfMatch(text: string, offset: number, pattern: RegExp): number | undefined {
  pattern.lastIndex = offset;
  return pattern.test(text) ? pattern.lastIndex : undefined;
}

const pastComma = (text: string, offset: number) => endOfMatch(text, offset, /[\s#]*,/y);

/** `entry` is a key with its value, or an item of a list. */
export function replaceValue(text: string, entry: unknown, value: YamlValue): Splice[] {
  const pair = yamlLibrary().isPair(entry) ? entry : undefined;
  const old = pair ? pair.value : entry;
  const insert = inline(value, quoteOf(text, old));
  if (pair && isBlank(old)) return [insertAt(afterColon(text, pair), ` ${insert}`)];
  const span = { start: startOf(old), end: endOf(text, old) };
  return pair && isBlock(old) ? [insertAt(afterColon(text, pair), ` ${insert}`), span] : [{ ...span, insert }];
}

/** At least one entry must stay in a block collection. */
export function removeEntries(text: string, parent: Collection, isUnwanted: (entry: unknown) => boolean): Splice[] {
  const entries: unknown[] = parent.items;
  if (!parent.flow) return entries.filter(isUnwanted).map((entry) => spanOf(text, parent, entry));
  const lastKept = entries.findLastIndex((entry) => !isUnwanted(entry));
  const endsInComma = pastComma(text, endOf(text, entries.at(-1))) !== undefined;
  return entries.flatMap((entry, index): Splice[] => {
    const span = spanOf(text, parent, entry);
    const past = pastComma(text, span.end);
    const isLast = index === entries.length - 1;
    const spaces = (past && !isLast && endOfMatch(text, past, / +(?=[^\s#])/y)) || past;
    const comma = past && spaces ? [{ start: past - 1, end: spaces }] : [];
    if (isUnwanted(entry)) return [span, ...comma];
    return index === lastKept && !endsInComma ? comma : [];
  });
}

function appendInFlow(text: string, parent: Collection, entries: string[]): Splice[] {
  const last = parent.items.at(-1);
  if (!last) return [insertAt(startOf(parent) + 1, entries.join(", "))];
  const { start, end } = spanOf(text, parent, last);
  const past = pastComma(text, end);
  const lineEnd = endOfMatch(text, past ?? end, /[ \t#]*(?=\n)/y);
  const indent = text.slice(start - columnOf(text, start), start);
  const hasOwnLine = lineEnd !== undefined && indent.trim() === "";
  if (!hasOwnLine) return [insertAt(end, `, ${entries.join(", ")}`)];
  const lines = entries.map((entry) => `\n${indent}${entry}`).join(",");
  return past ? [insertAt(lineEnd, `${lines},`)] : [insertAt(end, ","), insertAt(lineEnd, lines)];
}

function appendLines(text: string, parent: Collection, lines: (indent: string) => string): Splice[] {
  const { start, end } = spanOf(text, parent, parent.items.at(-1));
  const indent = " ".repeat(columnOf(text, start));
  const nextLine = text.indexOf("\n", end) + 1;
  // Comments that are indented further belong to the last entry, so they stay with it.
  const pastComments = endOfMatch(text, nextLine, new RegExp(`(?:\\n*${indent} +#+\\n)*`, "y"));
  return [insertAt(pastComments ?? nextLine, lines(indent))];
}

export function addItems(text: string, list: YAMLSeq, items: string[]): Splice[] {
  const spelled = items.map((item) => inline(item, quoteOf(text, list)));
  if (list.flow) return appendInFlow(text, list, spelled);
  return appendLines(text, list, (indent) => spelled.map((item) => `${indent}- ${item}\n`).join(""));
}

export function addKey(text: string, map: YAMLMap, key: string, value: YamlValue): Splice[] {
  if (map.flow) return appendInFlow(text, map, [`${inline(key)}: ${inline(value)}`]);
  return appendLines(text, map, (indent) => blockLines({ [key]: value }, indent));
}

/** Fills a key that has no value yet with keys of its own. */
export function nestKeys(text: string, parent: YAMLMap, pair: Pair, value: Record<string, YamlValue>): Splice[] {
  if (parent.flow || !isBlank(pair.value)) return replaceValue(text, pair, value);
  const indent = " ".repeat(columnOf(text, startOf(pair.key)) + 2);
  return [insertAt(text.indexOf("\n", afterColon(text, pair)) + 1, blockLines(value, indent))];
}
