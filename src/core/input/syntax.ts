// What the YAML parser stumbled over, in words for someone who is not a programmer, and on the line at fault.
import type { ErrorCode } from "yaml";
import { error, type Place, type Problem } from "../../lib/problem.ts";

export const QUOTE_IT = 'Put the value in double quotes, as in title: "Lead: EMEA".';
const KEY_AND_VALUE = "Write each line as `key: value`, with a space after the colon.";
const LINE_UP = "Start a key at the left edge, or line it up with the others under the same key.";

/** A pattern's group is where the fault is. */
type Slip = [pattern: RegExp, what: string, remedy: string];

/** What was pasted in from elsewhere, and explains any error near it. */
const FOREIGN: Slip[] = [
  [/^(<{7}|={7}|>{7})/d, "a git conflict marker is left in this file", "Finish resolving the merge conflict."],
  [/^(```)/d, "a Markdown code fence was pasted in", "Remove the ``` lines."],
  [
    /^()[^#]*?[\u00a0\u3000]/d,
    "this line has a no-break or wide space, which YAML takes for a letter",
    "Retype its spaces.",
  ],
  [/^ *(\t)\s*[^\s#]/d, "a tab is used to indent", "Indent with spaces."],
];

const MISTYPED: Slip[] = [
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

const BY_CODE: Partial<Record<ErrorCode, [what: string, remedy: string]>> = {
  BAD_DQ_ESCAPE: [
    "a backslash in double quotes has a special meaning",
    "Use single quotes, or write the backslash twice.",
  ],
  BAD_SCALAR_START: ["a value cannot start with this character", QUOTE_IT],
};

const indentOf = (line: string) => line.search(/\S/);
const isContent = (line: string) => /^\s*[^\s#]/.test(line);

function recognise(slips: Slip[], places: Place[], preface: string): Problem | undefined {
  for (const place of places) {
    for (const [pattern, what, remedy] of slips) {
      const at = pattern
        .exec(place.source?.slice(0, 1000) ?? "")
        ?.indices?.slice(1)
        .find(Boolean)?.[0];
      if (at !== undefined) return error(preface + what, remedy, { ...place, column: at + 1 });
    }
  }
  return undefined;
}

/** `place` is where the parser gave up, and `unclosed` a bracket or quote before that which is never closed. */
export function syntaxProblem(code: ErrorCode, place: Place, lines: string[], unclosed?: Place): Problem {
  const preface = "this is not valid YAML: ";
  const at = (index: number): Place => ({
    ...place,
    line: index + 1,
    column: indentOf(lines[index] ?? "") + 1,
    source: lines[index],
  });
  const here = (place.line ?? 1) - 1;
  const next = at(lines.findIndex((line, index) => index > here && isContent(line)));
  // A line that is indented below a value is read as more of that value, and the parser blames the value.
  const isNextAtFault = code === "BLOCK_AS_IMPLICIT_KEY" && indentOf(next.source ?? "") > indentOf(place.source ?? "");

  const foreign = recognise(FOREIGN, isNextAtFault ? [place, next] : [place], "");
  if (foreign) return foreign;
  if (unclosed) {
    const opener = unclosed.source?.[(unclosed.column ?? 1) - 1] ?? "";
    const closer = { "[": "]", "{": "}" }[opener] ?? opener;
    return error(
      `${preface}this \`${opener}\` is never closed`,
      `Add a straight \`${closer}\` where the value ends.`,
      unclosed,
    );
  }
  const mistyped = recognise(MISTYPED, [place], preface);
  if (mistyped) return mistyped;
  if (isNextAtFault)
    return error(`${preface}this line is indented, but the line above has its value already`, LINE_UP, next);

  const isInBrackets = /[[{]/.test(place.source?.slice(0, place.column) ?? "");
  const [what, remedy] =
    BY_CODE[code] ??
    (isInBrackets
      ? [
          "a comma, quote or bracket is missing here, or is one too many",
          "Write it as [first, second], with quotes around an item that holds punctuation.",
        ]
      : ["this line does not fit with the lines above it", `${LINE_UP} Every item of a list needs its \`- \`.`]);
  return error(preface + what, remedy, place);
}
