// One edit of a parsed YAML document. The library keeps a comment on a node, so a node that goes hands its comments on.

import type { YAMLMap, YAMLSeq } from "yaml";
import { type Document, isAlias, isCollection, isMap, isNode, isPair, isSeq, type Node, Pair, visit } from "yaml";
import type { KeyPath } from "../../lib/problem.ts";
import { cleanText } from "../../lib/text.ts";
import { nodeOf, type YamlValue } from "./yaml-values.ts";

type Collection = YAMLMap | YAMLSeq;

function joinComments(...comments: (string | null | undefined)[]): string | undefined {
  return comments.filter(Boolean).join("\n") || undefined;
}

/** Every comment on and below a node or a pair, from top to bottom. */
function commentsIn(entry: unknown): string | undefined {
  if (isPair(entry)) return joinComments(commentsIn(entry.key), commentsIn(entry.value));
  if (!isNode(entry)) return undefined;
  const inner = isCollection(entry) ? entry.items.map(commentsIn) : [];
  return joinComments(entry.commentBefore, ...inner, entry.comment);
}

function resolved(node: unknown, document: Document): unknown {
  return isAlias(node) ? node.resolve(document) : node;
}

function removeEntry(parent: Collection, index: number): void {
  const [removed] = parent.items.splice(index, 1);
  const next = parent.items[index];
  const heir = isPair(next) ? next.key : next;
  if (isNode(heir)) heir.commentBefore = joinComments(commentsIn(removed), heir.commentBefore);
  else parent.comment = joinComments(commentsIn(removed), parent.comment);
  if (parent.items.length === 0) parent.flow = true;
}

/** Puts a value in the place of a node, with that node's anchor and comments. */
function replaceNode(document: Document, old: Node, value: YamlValue): void {
  const node = Object.assign(nodeOf(value, old), { anchor: isAlias(old) ? undefined : old.anchor });
  if (isMap(node) || isCollection(old)) node.commentBefore = commentsIn(old);
  else Object.assign(node, { commentBefore: old.commentBefore, comment: old.comment });
  visit(document, (_, each) => (each === old ? node : undefined));
}

/** Items that stay keep their place and spelling. */
function setItems(document: Document, list: YAMLSeq, wanted: string[]): void {
  const present = list.items.map((item) => cleanText(String(resolved(item, document) ?? "")));
  const missing = [...new Set(wanted)].filter((item) => !present.includes(cleanText(item)));
  for (const item of missing) list.add(nodeOf(item, list.items.at(-1)));
  const kept = new Set(wanted.map(cleanText));
  for (const [index, item] of [...present.entries()].reverse()) if (!kept.has(item)) removeEntry(list, index);
}

const nest = (path: KeyPath, value: YamlValue) =>
  path.reduceRight<YamlValue>((inner, key) => ({ [key]: inner }), value);

/** Sets the value at a path below a node. Null removes it. What an alias stands for is changed where it is written out. */
export function setValue(document: Document, below: unknown, path: KeyPath, value: YamlValue | null): void {
  const node = resolved(below, document);
  const [step, ...rest] = path;
  if (step === undefined && isSeq(node) && Array.isArray(value)) {
    setItems(document, node, value);
  } else if (step !== undefined && isCollection(node)) {
    const index = isMap(node) ? node.items.findIndex(({ key }) => String(key) === step) : Number(step);
    const entry = node.items[index];
    if (!entry) {
      if (value !== null) node.items.push(new Pair(nodeOf(String(step)), nodeOf(nest(rest, value))));
    } else if (value === null && rest.length === 0) removeEntry(node, index);
    else setValue(document, isPair(entry) ? entry.value : entry, rest, value);
  } else if (value !== null && isNode(node)) replaceNode(document, node, nest(path, value));
}
