// YAML that is valid, but almost surely not what was meant. Quotes around a value say that it is.
import { isPair, isSeq, type Scalar, visit } from "yaml";
import { error, type Place, type Problem, warning } from "../../lib/problem.ts";
import { clip } from "../../lib/text.ts";
import { KEY_SPECS, keysWith, pathOf, USER_KEYS } from "../model/keys.ts";
import { FIELDS } from "../model/user.ts";
import type { ParsedYaml } from "./yaml.ts";

const KEY_NAMES = [...new Set(USER_KEYS.flatMap(pathOf))];
/** Keys that no name or title holds by chance. */
const CAMEL_CASE_KEYS = KEY_NAMES.filter((key) => /[A-Z]/.test(key)).join("|");
/** Every key, also as people misspell it: is_active, End date. These count only at the start of a line. */
const LOOSE_KEYS = [...KEY_NAMES, "startDate", "endDate", "active", "admin"].join("|").replace(/[A-Z]/g, "[ _-]?$&");
const KEY_ON_NEXT_LINE = new RegExp(
  String.raw`\n[ \t]*(?:- *)?((?:${CAMEL_CASE_KEYS})\b|(?:${LOOSE_KEYS})(?= *[:=：]))`,
  "di",
);
const KEY_IN_VALUE = new RegExp(String.raw`\b(${CAMEL_CASE_KEYS})(?: *[:=：]| (?:true|false)\b)`, "di");
const KEY_IN_TEXT_BLOCK = new RegExp(String.raw`\n[ \t]*(${CAMEL_CASE_KEYS}|is[ _-]?active) *:`, "di");

/** A key that decides access with its value but no colon, as in `title: CSM isActive No`. */
function keyWithoutColon(kind: "boolean" | "date", value: string): RegExp {
  const keys = keysWith({ kind }).map((key) => key.replace(/[A-Z]/g, "[_-]?$&"));
  return new RegExp(String.raw`\b(${keys.join("|")})[ \t]+["']?${value}`, "di");
}
const KEYS_WITHOUT_COLON = [
  keyWithoutColon("boolean", "(true|false|yes|no|y|n|on|off)\\b"),
  keyWithoutColon("date", "\\d"),
];

const KEYS_IN_PLAIN_TEXT = [KEY_ON_NEXT_LINE, KEY_IN_VALUE, ...KEYS_WITHOUT_COLON];

/** Without quotes, such a value would be refused as a key that has slipped into it. */
export const seemsToHoldKey = (text: string) => KEYS_IN_PLAIN_TEXT.some((pattern) => pattern.test(text));

/** Keys whose value is free text. After any other value, such as a date, a # can only start a comment. */
const TEXT_KEYS = new Set(["teams", ...FIELDS.filter((field) => ["text", "id"].includes(KEY_SPECS[field].kind))]);

/** An editor that wraps a long value leaves at least this much on its first line. */
const WRAPPED_FROM = 50;

const ONE_ITEM_A_LINE =
  "Write [first, second], or each item on a line of its own as `- item`, with a space after the dash.";

type TypoRule = [pattern: RegExp, what: string, remedy: string];

const ITEM_RULES: TypoRule[] = [
  [/^[-–—•·]/, "starts with a dash or bullet that is taken as part of it", ONE_ITEM_A_LINE],
  [/^[“”‘„«]|[“”»]$/, "has curly quotes, which are taken as part of it", 'Remove them, or use straight ones (").'],
  [/[;|，、；]/, "is taken as one item", "Separate the items with commas. If it is one, put it in double quotes."],
];
const VALUE_RULES: TypoRule[] = [
  [/[,;]$/, "ends in punctuation that is taken as part of it", "Remove it."],
  [
    /^[^"]*"$|^[^[]*\]$|^[^{]*\}$/,
    "ends in a quote or bracket that was never opened",
    "Add the opening one, or remove it.",
  ],
];

interface WrittenScalar {
  key: string;
  node: Scalar;
  /** As it stands in the file, and the rest of its last line. */
  source: string;
  after: string;
  isItem: boolean;
  at(offset: number): Place;
}

function hiddenKey({ key, node, source, at }: WrittenScalar): Problem | undefined {
  const patterns = node.type === "PLAIN" ? KEYS_IN_PLAIN_TEXT : [KEY_IN_TEXT_BLOCK];
  const found = patterns.map((pattern) => pattern.exec(source)).find(Boolean);
  if (!found) return undefined;
  const message = `\`${found[1]}\` is read as part of the value of \`${key}\`, and so has no effect`;
  const remedy = `Give it a line of its own, lined up with the other keys, as \`${found[1]}: …\` with a space after the colon.`;
  return error(message, remedy, at(found.indices?.[1]?.[0] ?? 0));
}

function lostToComment({ key, source, after, at }: WrittenScalar): Problem | undefined {
  const comment = /^ *(#\d.*|#[^\s#]+| ?# \d+) *$/.exec(after)?.[1];
  if (!comment || (source && !TEXT_KEYS.has(key))) return undefined;
  const message = `\`${clip(comment, 60)}\` is read as a comment, so \`${key}\` ${source ? `has only \`${clip(source, 60)}\`` : "gets no value here"}`;
  const remedy =
    "If it is part of the value, put the whole value in double quotes. If it is a comment, write a space and words after the #.";
  return warning(message, remedy, at(source.length + after.indexOf("#")));
}

function strayPunctuation({ key, node, source, isItem, at }: WrittenScalar): Problem | undefined {
  const shown = `\`${clip(String(node.value), 80)}\``;
  if ((key === "protected" || key === "exempt") && source.startsWith("-")) {
    return error(`the dash is read as part of the address ${shown}, so it protects nobody`, ONE_ITEM_A_LINE, at(0));
  }
  const [, what, remedy] =
    [...(isItem ? ITEM_RULES : []), ...VALUE_RULES].find(([pattern]) => pattern.test(source)) ?? [];
  if (what) return warning(`${shown} ${what}`, remedy, at(0));
  const lineBreak = source.indexOf("\n");
  if (lineBreak < 0 || (lineBreak >= WRAPPED_FROM && !/\n[ \t]*-/.test(source))) return undefined;
  const next = at(lineBreak + source.slice(lineBreak).search(/\S/));
  return warning(
    `this line is joined to the one above, as ${shown}`,
    isItem ? ONE_ITEM_A_LINE : "Write the value on one line.",
    next,
  );
}

export function findTypos({ text, document, placeAt }: ParsedYaml): Problem[] {
  const typos: Problem[] = [];
  visit(document, {
    Scalar(position, node, path) {
      if (position === "key" || !node.range) return;
      const [start, end] = node.range;
      const key = String(path.findLast((step) => isPair(step))?.key ?? "");
      const written: WrittenScalar = {
        key,
        node,
        source: text.slice(start, end),
        after: text.slice(end, end + 200).split("\n")[0] ?? "",
        isItem: isSeq(path.at(-1)) || key === "teams" || /\n *-$/.test(text.slice(Math.max(0, start - 40), start + 1)),
        at: (offset) => placeAt(start + offset),
      };
      const typo =
        hiddenKey(written) ??
        (node.type === "PLAIN" ? (strayPunctuation(written) ?? lostToComment(written)) : undefined);
      if (typo) typos.push(typo);
    },
  });
  return typos;
}
