// Cutting into YAML text. Comments survive every cut, and a line that a cut empties goes with it.
import { yamlLibrary } from "../input/yaml.ts";

/** Takes out what is between two offsets, and puts `insert` there. */
export interface Splice {
  start: number;
  end: number;
  insert?: string;
}

/** Marks where something was. No file that can be read holds this character. */
const GAP = "\0";

export const insertAt = (offset: number, insert: string): Splice => ({ start: offset, end: offset, insert });

/** The text with every comment blanked out by as many `#`, so that punctuation in one is not taken for YAML's. */
export function withBlankComments(text: string): string {
  if (!text.includes("#")) return text;
  const { CST, Lexer } = yamlLibrary();
  const markers: string[] = [CST.DOCUMENT, CST.FLOW_END, CST.SCALAR];
  const lexemes = [...new Lexer().lex(text)];
  const blanked = lexemes.map((lexeme, index) => {
    if (lexemes[index - 1] === CST.SCALAR) return lexeme.replaceAll("#", "x");
    if (lexeme.startsWith("#")) return "#".repeat(lexeme.length);
    return markers.includes(lexeme) ? "" : lexeme.replaceAll("#", "x");
  });
  return blanked.join("");
}

/** What is left where a span is cut out: its comments and line breaks, and a gap for all else. */
function remains(text: string, blanked: string, { start, end }: Splice): string {
  return blanked
    .slice(start, end)
    .replace(/(#+)|[^\s#]([^\n#]*[^\s#])?[ \t]*?(?:$|(?=[ \t]*[#\n]))/g, (found, comment, _, offset) =>
      comment ? text.slice(start + offset, start + offset + found.length) : GAP,
    );
}

function closeGaps(line: string): string {
  if (!line.includes(GAP)) return line;
  const indent = /^[ \t]*/.exec(line)?.[0] ?? "";
  const rest = line.slice(indent.length);
  const kept = rest.replaceAll(GAP, "");
  if (kept.trim() === "") return "";
  return indent + (rest.startsWith(GAP) ? kept.trimStart() : kept);
}

/** The splices must not overlap. */
export function applySplices(text: string, splices: Splice[]): string {
  const blanked = withBlankComments(text);
  let result = "";
  let done = 0;
  for (const splice of splices.toSorted((a, b) => a.start - b.start || a.end - b.end)) {
    result += text.slice(done, splice.start) + (splice.insert ?? "") + remains(text, blanked, splice);
    done = splice.end;
  }
  return (result + text.slice(done))
    .split(/(?<=\n)/)
    .map(closeGaps)
    .join("");
}
