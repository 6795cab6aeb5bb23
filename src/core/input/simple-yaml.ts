// Reads the plainest YAML, which is nearly every user file, many times faster than the full parser.
// Anything it is not certain of, valid or not, is left to that parser; a property test holds the two equal.

type SimpleValue = string | string[] | Record<string, string>;

const KEY = "[A-Za-z]{1,40}";
// Ranges that mean nothing to YAML. Unicode property classes would cost more to compile than a small plan takes.
const LETTER = String.raw`A-Za-z0-9\u00c0-\u167f\u1e00-\u1fff\u3040-\ud7ff`;
const UNPRINTABLE = String.raw`\x00-\x1f\x7f-\x9f\u2028\u2029\ufeff`;
const WORD = `[${LETTER}@.+'’()/&_-]+`;
const PLAIN = `(?=[${LETTER}])${WORD}(?: ${WORD})*`;
const QUOTED = String.raw`"[^"\\${UNPRINTABLE}]*"`;
const SCALAR = `(?:${PLAIN}|${QUOTED})`;
const COMMENT = `#[^${UNPRINTABLE}]*`;
const PAIR = `${KEY}: ${SCALAR}`;
const FLOW_LIST = String.raw`\[ ?(?:${SCALAR}(?:, ${SCALAR})* ?)?\]`;
const FLOW_MAP = String.raw`\{ ?${PAIR}(?:, ${PAIR})* ?\}`;
const BLOCK_SCALAR = `${PLAIN}(?:, ${PLAIN})*|${QUOTED}`;
const END = `(?: +${COMMENT}| *)$`;

const IGNORED_LINE = new RegExp(`^(?:${COMMENT})?$`);
const TOP_LINE = new RegExp(`^(${KEY}):(?: (${BLOCK_SCALAR}|${FLOW_LIST}|${FLOW_MAP}))?${END}`);
const CHILD_LINE = new RegExp(`^( *)(?:-|(${KEY}):) (${BLOCK_SCALAR})${END}`);
const SCALARS = new RegExp(SCALAR, "g");
const PAIRS = new RegExp(`(${KEY}): (${SCALAR})`, "g");

const MAX_LENGTH = 4096;

function unquote(scalar: string): string {
  return scalar[0] === '"' ? scalar.slice(1, -1) : scalar;
}

function addNew(map: Record<string, SimpleValue>, key: string, value: SimpleValue): boolean {
  if (key in map) return false;
  map[key] = value;
  return true;
}

function inlineValue(text: string): SimpleValue | undefined {
  if (text[0] === "[") return (text.match(SCALARS) ?? []).map(unquote);
  if (text[0] !== "{") return unquote(text);
  const map: Record<string, string> = {};
  for (const [, key = "", value = ""] of text.matchAll(PAIRS)) if (!addNew(map, key, unquote(value))) return undefined;
  return map;
}

/** A key with nothing after its colon, and the indentation of the lines below it. */
interface OpenBlock {
  key: string;
  indent?: string;
}

/** Adds an indented `- item` or `key: value` to the block. False if the line is neither, or does not fit. */
function addChild(data: Record<string, SimpleValue>, block: OpenBlock, line: string): boolean {
  const [, indent, key, value] = CHILD_LINE.exec(line) ?? [];
  block.indent ??= indent;
  if (value === undefined || indent !== block.indent) return false;
  const parent = data[block.key] || (key ? {} : []);
  data[block.key] = parent;
  if (Array.isArray(parent)) return !key && parent.push(unquote(value)) > 0;
  return typeof parent === "object" && key !== undefined && addNew(parent, key, unquote(value));
}

export function parseSimpleYaml(text: string): Record<string, SimpleValue> | undefined {
  if (text.length > MAX_LENGTH) return undefined;
  let data: Record<string, SimpleValue> | undefined;
  let block: OpenBlock | undefined;
  for (const line of text.split("\n")) {
    const top = TOP_LINE.exec(line);
    if (top) {
      const [, key = "", inline] = top;
      const value = inline === undefined ? "" : inlineValue(inline);
      data ??= {};
      if (value === undefined || !addNew(data, key, value)) return undefined;
      block = inline === undefined ? { key } : undefined;
    } else if (!IGNORED_LINE.test(line) && !(data && block && addChild(data, block, line))) return undefined;
  }
  return data;
}
