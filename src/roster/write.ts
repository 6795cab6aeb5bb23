// Writing values into a user file, old or new.
import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import type { Node, Scalar } from "yaml";
import { parseYaml, yamlLibrary } from "../input/yaml.ts";
import type { Config } from "../model/config.ts";
import { type FieldValue, PROFILE_FIELDS, pathOf } from "../model/user.ts";
import { portablePath } from "../system/files.ts";

/** Every key that an import can write, in the order of a tidy file. */
export const KEYS = ["userName", ...PROFILE_FIELDS, "isActive", "role", "startsOn", "endsOn"] as const;

export type Key = (typeof KEYS)[number];
export type Values = Partial<Record<Key, FieldValue>>;

/** Text that any YAML tool, not only this one, reads as text without quotes. */
const NEEDS_NO_QUOTES =
  /^(?!(y|n|yes|no|on|off|true|false|null)$)\p{L}[\p{L}\p{M}\p{N} @.+'()/&_-]*$|^\d{4}-\d\d-\d\d$/iu;

function scalar(value: string | boolean): Scalar {
  const node = new (yamlLibrary().Scalar)(String(value));
  node.type = typeof value === "boolean" || NEEDS_NO_QUOTES.test(value) ? "PLAIN" : "QUOTE_DOUBLE";
  return node;
}

function nodeFor(value: FieldValue, old: unknown): Node {
  const { isNode, isScalar, isSeq, YAMLSeq } = yamlLibrary();
  const notes = isNode(old) ? { comment: old.comment, commentBefore: old.commentBefore } : {};
  if (!Array.isArray(value)) return Object.assign(scalar(value), notes);
  const list = isSeq(old) ? old : Object.assign(new YAMLSeq(), notes, { flow: true });
  // Items that stay keep their place and their comments.
  const kept = list.items.filter((item): item is Scalar => isScalar(item) && value.includes(String(item.value)));
  list.items = [...kept, ...value.filter((item) => !kept.some((node) => node.value === item)).map(scalar)];
  return list;
}

/** A comment on something that was removed has no place of its own, so it moves to the end. */
function withLostComments(before: string, after: string): string {
  const lexemes = before.includes("#") ? [...new (yamlLibrary().Lexer)().lex(before)] : [];
  const lost = lexemes.filter((lexeme) => lexeme.startsWith("#") && !lexeme.includes("\n") && !after.includes(lexeme));
  return after + lost.map((comment) => `${comment}\n`).join("");
}

/** The file with these values set. Its comments and other keys stay. */
export function withValues(text: string, file: string, values: Values): string {
  const { isMap, YAMLMap } = yamlLibrary();
  const { document } = parseYaml(text, file);
  if (!isMap(document.contents)) document.contents = new YAMLMap();
  for (const key of KEYS) {
    const [value, path] = [values[key], pathOf(key)];
    if (value === undefined) continue;
    if (path.length > 1 && !isMap(document.get("name"))) document.set("name", new YAMLMap());
    document.setIn(path, nodeFor(value, document.getIn(path, true)));
  }
  return withLostComments(
    text,
    document.toString({ lineWidth: 0, flowCollectionPadding: false, doubleQuotedAsJSON: true }),
  );
}

/** The line that points an editor at the schema, if the repository has one. */
export function schemaLine(config: Config): string {
  const schema = join(dirname(config.file), "schemas/user.schema.json");
  return existsSync(schema) ? `# yaml-language-server: $schema=${portablePath(config.users, schema)}\n` : "";
}
