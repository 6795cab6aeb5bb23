// How a value is spelled in YAML, so that it is read back as the same value and as nothing more.
import { Document, isScalar, type Node, Pair, Scalar, type ScalarTag, Schema, YAMLMap, YAMLSeq } from "yaml";
import { seemsToHoldKey } from "../input/typos.ts";

export type YamlValue = string | boolean | string[] | { [key: string]: YamlValue };

/** Text that any YAML tool, not only this one, reads as text without quotes. */
const NEEDS_NO_QUOTES =
  /^(?!(y|n|yes|no|on|off|true|false|null)$)\p{L}[\p{L}\p{M}\p{N} @.+'()/&_-]*(?<! )$|^\d{4}-\d\d-\d\d$/iu;

/** What the library leaves as it is, but an editor or another YAML tool would drop, hide or take for a line end. */
const UNPRINTABLE = /[\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ufeff\ufffe\uffff]/g;

function doubleQuoted(text: string): string {
  return JSON.stringify(text).replace(UNPRINTABLE, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

function escaping(tag: ScalarTag): ScalarTag {
  return {
    ...tag,
    stringify: (node, ...rest) =>
      node.type === "QUOTE_DOUBLE" ? doubleQuoted(String(node.value)) : (tag.stringify?.(node, ...rest) ?? ""),
  };
}

const SCHEMA = new Schema({ schema: "failsafe", merge: true });
SCHEMA.tags = SCHEMA.tags.map((tag) => (!tag.collection && tag.tag.endsWith(":str") ? escaping(tag) : tag));

/** Text keeps the quotes of `like`, which is its neighbour or the old value, where they can hold it. */
function styleOf(text: string, like: unknown): Scalar.Type {
  const style = isScalar(like) ? like.type : undefined;
  const needsEscapes = /\\[^"\\]/.test(doubleQuoted(text));
  if (style === "QUOTE_SINGLE" && !needsEscapes) return style;
  return style !== "QUOTE_DOUBLE" && NEEDS_NO_QUOTES.test(text) && !seemsToHoldKey(text) ? "PLAIN" : "QUOTE_DOUBLE";
}

/** A list goes on one line, and a map has a line for each key. */
export function nodeOf(value: YamlValue, like?: unknown): Node {
  if (typeof value === "boolean") return new Scalar(String(value));
  if (typeof value === "string") return Object.assign(new Scalar(value), { type: styleOf(value, like) });
  if (Array.isArray(value)) {
    return Object.assign(new YAMLSeq(), { flow: true, items: value.map((item) => nodeOf(item, like)) });
  }
  const items = Object.entries(value).map(([key, child]) => new Pair(nodeOf(key), nodeOf(child)));
  return Object.assign(new YAMLMap(), { items });
}

export function formatDocument(document: Document): string {
  document.schema = SCHEMA;
  return document.toString({ lineWidth: 0, flowCollectionPadding: false });
}

/** The value as a whole file. */
export function formatYaml(value: YamlValue): string {
  return formatDocument(new Document(nodeOf(value), { schema: SCHEMA }));
}

/** The value on one line. */
export function inline(value: string | string[]): string {
  return formatYaml(value).trimEnd();
}
