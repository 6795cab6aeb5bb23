// Writing values into a user file, old or new.
import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { portablePath } from "../../lib/files.ts";
import type { Config } from "../model/config.ts";
import { type FieldValue, isNamePart, PROFILE_FIELDS, pathOf } from "../model/user.ts";
import { blockLines, type Value } from "./spelling.ts";
import { editYaml } from "./yaml.ts";

/** Every key that can be written, in the order of a tidy file. */
export const KEYS = [
  "userName",
  ...PROFILE_FIELDS,
  "isActive",
  "role",
  "startsOn",
  "endsOn",
  "adminUntil",
  "previously",
] as const;

export type UserKey = (typeof KEYS)[number];
export type Values = Partial<Record<UserKey, FieldValue>>;

/** Values to set. Null removes a key, and undefined leaves it. */
export type Changes = Partial<Record<UserKey, FieldValue | null>>;

function tidyFile(changes: Changes): string {
  const data: Record<string, Value> = {};
  for (const key of KEYS) {
    const value = changes[key];
    if (value === undefined || value === null) continue;
    if (isNamePart(key)) data.name = { ...(data.name as object), [key]: value };
    else data[key] = value;
  }
  return blockLines(data);
}

/** The file with these changes and no other. `text` is empty for a new file. */
export function withValues(text: string, file: string, changes: Changes): string {
  if (text === "") return tidyFile(changes);
  const edits = KEYS.flatMap((key) => (changes[key] === undefined ? [] : { path: pathOf(key), value: changes[key] }));
  return editYaml(text, file, edits);
}

/** The line that points an editor at the schema, if the repository has one. */
export function schemaLine(config: Config): string {
  const schema = join(dirname(config.file), "schemas/user.schema.json");
  return existsSync(schema) ? `# yaml-language-server: $schema=${portablePath(config.users, schema)}\n` : "";
}
