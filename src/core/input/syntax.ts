// The YAML parser's errors, in words for someone who is not a programmer, and on the line that has the mistake.
import type { ErrorCode } from "yaml";
import { error, type Place, type Problem } from "../../lib/problem.ts";

export const QUOTE_IT = 'Put the value in double quotes, as in title: "Lead: EMEA".';
export const CLOSERS: Record<string, string> = { "[": "]", "{": "}", '"': '"', "'": "'" };
const INVALID = "this is not valid YAML: ";
const KEY_AND_VALUE = "Write each line as `key: value`, with a space after the colon.";
const LINE_UP = "Start a key at the left edge, or line it up with the others under the same key.";

/** A pattern's group is where the mistake is. */
type SyntaxRule = [pattern: RegExp, what: string, remedy: string];

/** What was pasted in from elsewhere, and explains any error near it. */
const PASTED: SyntaxRule[] = [
  [/^(<{7}|={7}|>{7})/d, "a git conflict marker is left in this file", "Finish resolving the merge conflict."],
  [/^(```)/d, "a Markdown code fence was pasted in", "Remove the ``` lines."],
  [
    /^()[^#]*?[\u00a0\u3000]/d,
    "this line has a no-break or wide space, which YAML takes for a letter",
    "Retype its spaces.",
  ],
  [/^ *(\t)\s*[^\s#]/d, "a tab is used to indent", "Indent with spaces."],
];

const MISTYPED: SyntaxRule[] = [
  [
    /^\s*\w+: +(-)( |$)/d,
    "a list with dashes cannot start on the line of its key",
    "Write it as [first, second], or put each `- item` on a line of its own.",
  ],
  [/^\s*\w+(:)\S/d, "there is no space after the colon", KEY_AND_VALUE],
  [/^\s*\w+ ?([=;：])/d, "a key must be followed by a colon and a space", KEY_AND_VALUE],
  [/^\s*(-)[^\s-]/d, "there is no space after the dash", "Write each item as `- item`."],
  [/^\s*([•–—·]|\* )/d, "this bullet is not a plain dash", "Write each item as `- item`."],
  [/^\s*(\/\/|;)/d, "a comment must start with #", "Write # in its place."],
  [/^\s*(?:\w+:|-) +([@`%,\]}])/d, "a value cannot start with this character", QUOTE_IT],
  [/^\s*(?:\w+:|-) +([>|])[^\s+\d-]|^\s*\w+: +([>|]) +[^\s#]/d, "a value cannot start with this character", QUOTE_IT],
  [
    /^\s*(?:\w+:|-) +"(?:[^"\\]|\\.)*" *([^\s#])/d,
    "the value goes on after its closing quote",
    "Put the whole value in one pair of quotes: single ones, if it holds double ones.",
  ],
  [/^\s*(?:\w+:|-) +'(?:[^']|'')*' *([^\s#'])/d, "the value goes on after its closing quote", QUOTE_IT],
  [
    /^\s*\w+: +\[[^[\]]*\] *([^\s#])/d,
    "the list goes on after its closing bracket",
    `Put every item inside the brackets. If this is no list: ${QUOTE_IT}`,
  ],
  [
    /^\s*\w+: +([^\s"'[{#])[^#]*?:( |$)/d,
    "the value holds a colon, which YAML takes for another key",
    `Keep one key to a line. If the colon is meant: ${QUOTE_IT}`,
  ],
  [/^([^\s#:[\]{}-])[^:]*$/d, "this line has no colon", `${KEY_AND_VALUE} A comment starts with #.`],
];

/** For an error that no rule explains. */
function generalAdvice(code: ErrorCode, { source = "", column }: Place): [what: string, remedy: string] {
  if (code === "BAD_SCALAR_START") return ["a value cannot start with this character", QUOTE_IT];
  if (code === "BAD_DQ_ESCAPE") {
    return ["a backslash in double quotes has a special meaning", "Use single quotes, or write the backslash twice."];
  }
  if (/[[{]/.test(source.slice(0, column))) {
    const remedy = "Write it as [first, second], with quotes around an item that holds punctuation.";
    return ["a comma, quote or bracket is missing here, or is one too many", remedy];
  }
  return ["this line does not fit with the lines above it", `${LINE_UP} Every item of a list needs its \`- \`.`];
}

const indentOf = (line: string) => line.search(/\S/);
const isContent = (line: string) => /^\s*[^\s#]/.test(line);

function matchRules(rules: SyntaxRule[], place: Place, prefix = ""): Problem | undefined {
  for (const [pattern, what, remedy] of rules) {
    const groups = pattern.exec(place.source?.slice(0, 1000) ?? "")?.indices?.slice(1);
    const offset = groups?.find(Boolean)?.[0];
    if (offset !== undefined) return error(prefix + what, remedy, { ...place, column: offset + 1 });
  }
  return undefined;
}

function neverClosed(place: Place): Problem {
  const opener = place.source?.[(place.column ?? 1) - 1] ?? "";
  const remedy = `Type \`${CLOSERS[opener] ?? opener}\` where the value ends.`;
  return error(`${INVALID}this \`${opener}\` is never closed`, remedy, place);
}

/** A line that is indented below a value is read as more of that value, and the parser blames the value. */
function overIndentedLine({ file, line = 1, source = "" }: Place, lines: string[]): Place | undefined {
  const index = lines.findIndex((text, index) => index >= line && isContent(text));
  const next = lines[index] ?? "";
  if (indentOf(next) <= indentOf(source)) return undefined;
  return { file, line: index + 1, column: indentOf(next) + 1, source: next };
}

/** `place` is where the parser gave up, and `unclosed` a bracket or quote before that which is never closed. */
export function syntaxProblem(code: ErrorCode, place: Place, lines: string[], unclosed?: Place): Problem {
  const indented = code === "BLOCK_AS_IMPLICIT_KEY" ? overIndentedLine(place, lines) : undefined;
  const pasted = matchRules(PASTED, place) ?? (indented && matchRules(PASTED, indented));
  if (pasted) return pasted;
  if (unclosed) return neverClosed(unclosed);
  const mistyped = matchRules(MISTYPED, place, INVALID);
  if (mistyped) return mistyped;
  if (indented)
    return error(`${INVALID}this line is indented, but the line above has its value already`, LINE_UP, indented);
  const [what, remedy] = generalAdvice(code, place);
  return error(INVALID + what, remedy, place);
}
