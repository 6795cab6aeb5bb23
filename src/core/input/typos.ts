// YAML that is valid, but almost surely not what was meant. Quotes around a value say that it is.
import type { Scalar } from "yaml";
import { error, isError, type Place, type Problem, warning } from "../../lib/problem.ts";
import { clip } from "../../lib/text.ts";
import { type ParsedYaml, yamlLibrary } from "./yaml.ts";

/** Keys that no name or title holds by chance, and those that are ordinary words too. */
const COINED_KEYS =
  "userName|externalId|givenName|familyName|displayName|isAdmin|adminUntil|managerEmail|managerExternalId|isActive|startsOn|endsOn";
/** The same as people misspell them: is_active, End date. These count only before a colon. */
const LOOSE_KEYS = `${COINED_KEYS}|startDate|endDate`.replace(/[A-Z]/g, "[ _-]?$&");
const WORD_KEYS = "name|title|license|teams|role|previously|active|admin";
const KEY_ON_NEXT_LINE = new RegExp(
  String.raw`\n[ \t]*(?:- *)?((?:${COINED_KEYS})\b|(?:${WORD_KEYS}|${LOOSE_KEYS})(?= *[:=：]))`,
  "di",
);
const KEY_IN_VALUE = new RegExp(String.raw`\b(${COINED_KEYS})(?: *[:=：]| (?:true|false)\b)`, "di");
const KEY_IN_TEXT_BLOCK = new RegExp(String.raw`\n[ \t]*(${COINED_KEYS}|is[ _-]?active) *:`, "di");

/** Keys whose value is free text. After any other value, such as a date, a # can only start a comment. */
const TEXT_KEYS = /^(title|displayName|givenName|familyName|teams|externalId|managerExternalId)$/;

/** An editor that wraps a long value leaves at least this much on its first line. */
const WRAPPED_FROM = 50;

const ONE_ITEM_A_LINE =
  "Write [first, second], or each item on a line of its own as `- item`, with a space after the dash.";

type Oddity = [pattern: RegExp, what: string, remedy: string];

const OF_AN_ITEM: Oddity[] = [
  [/^[-–—•·]/, "starts with a dash or bullet that is taken as part of it", ONE_ITEM_A_LINE],
  [/^[“”‘„«]|[“”»]$/, "has curly quotes, which are taken as part of it", 'Remove them, or use straight ones (").'],
  [/[;|，、；]/, "is taken as one item", "Part the items with commas. If it is one, put it in double quotes."],
];
const OF_ANY_VALUE: Oddity[] = [
  [/[,;]$/, "ends in punctuation that is taken as part of it", "Remove it."],
  [
    /^[^"]*"$|^[^[]*\]$|^[^{]*\}$/,
    "ends in a quote or bracket that was never opened",
    "Add the opening one, or remove it.",
  ],
];

/** The only slips that a file simple enough for the quick parser can hold: a lost comment, or a key with no colon. */
export function mayHoldSlip(text: string): boolean {
  return /[^\s#] +#(\S+| \d+) *$|[^\s#] +#\d|[a-z] (true|false)\b/m.test(text);
}

interface Written {
  key: string;
  node: Scalar;
  /** As it stands in the file, and the rest of its last line. */
  source: string;
  after: string;
  isItem: boolean;
  at(offset: number): Place;
}

function hiddenKey({ key, node, source, at }: Written): Problem | undefined {
  const patterns = node.type === "PLAIN" ? [KEY_ON_NEXT_LINE, KEY_IN_VALUE] : [KEY_IN_TEXT_BLOCK];
  const found = patterns.map((pattern) => pattern.exec(source)).find(Boolean);
  if (!found) return undefined;
  const message = `\`${found[1]}\` is read as part of the value of \`${key}\`, and so has no effect`;
  const remedy = `Give it a line of its own, lined up with the other keys, as \`${found[1]}: …\` with a space after the colon.`;
  return error(message, remedy, at(found.indices?.[1]?.[0] ?? 0));
}

function lostToComment({ key, source, after, at }: Written): Problem | undefined {
  const comment = /^ *(#\d.*|#[^\s#]+| ?# \d+) *$/.exec(after)?.[1];
  if (!comment || (source && !TEXT_KEYS.test(key))) return undefined;
  const message = `\`${clip(comment, 60)}\` is read as a comment, so \`${key}\` ${source ? `has only \`${clip(source, 60)}\`` : "gets no value here"}`;
  const remedy =
    "If it is part of the value, put the whole value in double quotes. If it is a comment, write a space and words after the #.";
  return warning(message, remedy, at(source.length + after.indexOf("#")));
}

function oddity({ key, node, source, isItem, at }: Written): Problem | undefined {
  const shown = `\`${clip(String(node.value), 80)}\``;
  if ((key === "protected" || key === "exempt") && source.startsWith("-")) {
    return error(`the dash is read as part of the address ${shown}, which so protects nobody`, ONE_ITEM_A_LINE, at(0));
  }
  const [, what, remedy] =
    [...(isItem ? OF_AN_ITEM : []), ...OF_ANY_VALUE].find(([pattern]) => pattern.test(source)) ?? [];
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

export function findSlips({ document, placeAt }: ParsedYaml, text: string): Problem[] {
  const { isPair, isSeq, visit } = yamlLibrary();
  const slips: Problem[] = [];
  visit(document, {
    Scalar(position, node, path) {
      if (position === "key" || !node.range) return;
      const [start, end] = node.range;
      const key = String(path.findLast((step) => isPair(step))?.key ?? "");
      const written: Written = {
        key,
        node,
        source: text.slice(start, end),
        after: text.slice(end, end + 200).split("\n")[0] ?? "",
        isItem: isSeq(path.at(-1)) || key === "teams" || /\n *-$/.test(text.slice(Math.max(0, start - 40), start + 1)),
        at: (offset) => placeAt(start + offset),
      };
      const slip =
        hiddenKey(written) ?? (node.type === "PLAIN" ? (oddity(written) ?? lostToComment(written)) : undefined);
      if (slip) slips.push(slip);
    },
  });
  return slips;
}

/** A warning has nothing to add to an error on the same line. */
export function withSlips(problems: Problem[], slips: Problem[]): Problem[] {
  if (slips.length === 0) return problems;
  const refused = new Set(problems.filter(isError).map(({ line }) => line));
  return [...slips.filter((slip) => isError(slip) || !refused.has(slip.line)), ...problems];
}
