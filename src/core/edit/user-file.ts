// Writing values into a user file, old or new.
import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { portablePath } from "../../lib/files.ts";
import type { Config } from "../model/config.ts";
import type { WrittenBy } from "../model/ending.ts";
import { nested, pathOf, USER_KEYS, type UserKey } from "../model/keys.ts";
import type { FieldValue } from "../model/user.ts";
import { type Edit, editYaml } from "./yaml.ts";
import { formatYaml } from "./yaml-values.ts";

export type UserValues = Partial<Record<UserKey, FieldValue>>;

/** Values to set. Null removes a key, and undefined leaves it. */
export type KeyEdits = Partial<Record<UserKey, FieldValue | null>> & { writtenBy?: WrittenBy | null };

/** The file with these changes and no other. `text` is empty for a new file. */
export function withValues(text: string, file: string, changes: KeyEdits): string {
  const keys = USER_KEYS.filter((key) => changes[key] !== undefined);
  // Through JSON, which drops what is undefined.
  const writtenBy = changes.writtenBy && JSON.parse(JSON.stringify(changes.writtenBy));
  if (text === "") {
    const values: UserValues = Object.fromEntries(keys.map((key) => [key, changes[key] ?? undefined]));
    return formatYaml({ ...nested(values), ...(writtenBy && { writtenBy }) });
  }
  const edits: Edit[] = keys.map((key) => ({ path: pathOf(key), value: changes[key] ?? null }));
  if (writtenBy !== undefined) edits.push({ path: ["writtenBy"], value: writtenBy });
  if (changes.awayFrom !== null || changes.awayUntil !== null) return editYaml(text, file, edits);
  // With both of its dates gone, `away:` goes too.
  return editYaml(text, file, [...edits.filter(({ path }) => path[0] !== "away"), { path: ["away"], value: null }]);
}

/** The line that points an editor at the schema, if the repository has one. */
export function schemaLine(config: Config): string {
  const schema = join(dirname(config.file), "schemas/user.schema.json");
  return existsSync(schema) ? `# yaml-language-server: $schema=${portablePath(config.users, schema)}\n` : "";
}
