import {
  Composer,
  type CST,
  type Document,
  isMap,
  isNode,
  isScalar,
  isSeq,
  Lexer,
  LineCounter,
  type Node,
  Parser,
  Schema,
  visit,
  type YAMLMap,
} from "yaml";
import { error, Failure, type KeyPath, type Place, type Problem } from "../../lib/problem.ts";
import { CLOSERS, QUOTE_IT, syntaxProblem } from "./syntax.ts";

const MAX_DEPTH = 20;
const MAX_ALIASES = 100;
const MAX_TOKENS = 100_000;

/**
 * With the failsafe schema every scalar is text. One schema serves all files, which spares making it for each.
 * The library's own check for duplicate keys names only one of the two lines, and is quadratic.
 */
const OPTIONS = {
  schema: new Schema({ schema: "failsafe", merge: true }),
  uniqueKeys: false,
  logLevel: "error",
} as const;

/** A YAML file with the position of everything in it. Every scalar is the text as typed. */
export interface ParsedYaml {
  text: string;
  document: Document;
  data: unknown;
  placeAt(offset: number): Place;
  /** The place of a value, or with `part` "key" of its key; failing that, of the nearest thing around it. */
  locate(path: KeyPath, part?: "key" | "value"): Place;
}

function placeFinder(text: string, file: string): (offset: number) => Place {
  const lines = text.split("\n");
  const counter = new LineCounter();
  let start = 0;
  for (const line of lines) {
    counter.addNewLine(start);
    start += line.length + 1;
  }
  return (offset) => {
    const { line, col } = counter.linePos(offset);
    return { file, line, column: col, source: lines[line - 1] };
  };
}

/** Parses token by token, so that a file past a limit is refused before it costs time or stack. */
function parseWithinLimits(text: string, placeAt: (offset: number) => Place): Document.Parsed[] {
  const parser = new Parser();
  const refuse = (what: string) => new Failure(what, "Write the file as plain keys and lists.", placeAt(parser.offset));
  const tokens: CST.Token[] = [];
  let seen = 0;
  for (const lexeme of new Lexer().lex(text)) {
    for (const token of parser.next(lexeme)) tokens.push(token);
    if (parser.stack.length > MAX_DEPTH) throw refuse(`nesting goes past the limit of ${MAX_DEPTH} levels`);
    if (++seen > MAX_TOKENS) throw refuse(`this file goes past the limit of ${MAX_TOKENS} YAML tokens`);
  }
  return [...new Composer(OPTIONS).compose([...tokens, ...parser.end()], true, text.length)];
}

/** The innermost bracket or quote that is never closed. The parser notices only where the next line begins. */
function unclosedAt(documents: Document[], text: string, before: number): number | undefined {
  let found: number | undefined;
  for (const document of documents) {
    visit(document, {
      Value(_, node) {
        const [start = 0, end = 0] = node.range ?? [];
        const written = text.slice(start, end).trimEnd();
        const closer = "items" in node && !node.flow ? undefined : CLOSERS[written[0] ?? ""];
        if (closer && start <= before && !(written.length > 1 && written.endsWith(closer))) found = start;
      },
    });
  }
  return found;
}

function duplicateKeys(map: YAMLMap, placeOf: (node: Node) => Place): Problem[] {
  const firsts = new Map<unknown, Node>();
  const problems: Problem[] = [];
  for (const { key } of map.items) {
    if (!isScalar(key)) continue;
    const first = firsts.get(key.value);
    if (first) {
      const place = placeOf(key);
      const message = `duplicate key \`${key.source}\`: it is on line ${placeOf(first).line} and again on line ${place.line}`;
      problems.push(error(message, "Merge the two into one.", place));
    } else firsts.set(key.value, key);
  }
  return problems;
}

/** Valid YAML that would lose something the writer typed. */
function dataLossProblems(document: Document, placeAt: (offset: number) => Place): Problem[] {
  const problems: Problem[] = [];
  const placeOf = (node: Node) => placeAt(node.range?.[0] ?? 0);
  const refuse = (node: Node, what: string) => problems.push(error(`YAML reads ${what}`, QUOTE_IT, placeOf(node)));
  const anchors = new Map<string, Node>();
  const aliased = new Set<string>();

  visit(document, {
    Alias(_, node) {
      aliased.add(node.source);
      if (!anchors.has(node.source)) refuse(node, "a leading * as a reference");
    },
    Value(_, node) {
      if (node.anchor) anchors.set(node.anchor, node);
      if (node.tag && !node.tag.startsWith("tag:yaml.org")) refuse(node, "a leading ! as a tag");
      if (isMap(node)) for (const problem of duplicateKeys(node, placeOf)) problems.push(problem);
    },
  });
  // Before a list or a map, &name can only be an anchor. Before text, as in `title: &Co`, it may be meant as text.
  for (const [name, node] of anchors) {
    if (isScalar(node) && !aliased.has(name)) refuse(node, `&${name} as a label and drops it`);
  }
  return problems;
}

function expand(document: Document, file: string): unknown {
  try {
    const data = document.toJS({ maxAliasCount: MAX_ALIASES });
    JSON.stringify(data); // Throws on an alias that contains itself.
    return data;
  } catch {
    const message = `aliases (*name) cannot be expanded within the limit of ${MAX_ALIASES} uses`;
    throw new Failure(message, "Write the values themselves in place of the aliases.", { file, line: 1, column: 1 });
  }
}

function offsetOf(document: Document, path: KeyPath, part: "key" | "value"): number {
  let node: unknown = document.contents;
  let offset = document.contents?.range?.[0] ?? 0;
  for (const [index, step] of path.entries()) {
    const pair = isMap(node) ? node.items.find(({ key }) => isScalar(key) && key.value === step) : undefined;
    node = isSeq(node) ? node.items[Number(step)] : pair?.value;
    const useKey = (part === "key" && index === path.length - 1) || !isNode(node) || (isScalar(node) && !node.source);
    const shown = useKey && pair ? pair.key : node;
    if (isNode(shown)) offset = shown.range?.[0] ?? offset;
  }
  return offset;
}

export function parseYaml(text: string, file: string): ParsedYaml {
  const placeAt = placeFinder(text, file);
  const documents = parseWithinLimits(text, placeAt);
  // One typo sets off many parser errors, and only the first points at it.
  const [first] = documents.flatMap(({ errors }) => errors);
  if (first) {
    const offset = unclosedAt(documents, text, first.pos[0]);
    const unclosed = offset === undefined ? undefined : placeAt(offset);
    throw new Failure([syntaxProblem(first.code, placeAt(first.pos[0]), text.split("\n"), unclosed)]);
  }

  const isBlank = ({ contents }: Document) => !contents || (isScalar(contents) && !contents.source);
  const [document = documents[0] as Document.Parsed, second] = documents.filter((each) => !isBlank(each));
  if (second) {
    const remedy = "Keep one document in each file: move what follows `---` to a file of its own.";
    throw new Failure("this file holds several YAML documents", remedy, placeAt(second.range[0]));
  }
  const losses = dataLossProblems(document, placeAt);
  if (losses.length > 0) throw new Failure(losses);

  return {
    text,
    document,
    data: isBlank(document) ? undefined : expand(document, file),
    placeAt,
    locate: (path, part = "value") => placeAt(offsetOf(document, path, part)),
  };
}
