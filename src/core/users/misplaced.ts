// People who were saved outside the users folder, which is an easy mistake in GitHub's editor.
import { type Dirent, readdirSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { portablePath } from "../../lib/files.ts";
import { error, type Problem, warning } from "../../lib/problem.ts";
import { cleanEmail } from "../../lib/text.ts";
import { parseBoolean } from "../input/coerce.ts";
import { readText } from "../input/read.ts";
import { isTypoFor } from "../input/suggest.ts";
import type { Config } from "../model/config.ts";
import type { DesiredUsers } from "../model/user.ts";
import { listUserFiles } from "./folder.ts";

function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}

/** The value of a key at the left edge of a file that need not be ours, or even valid. */
function peek(file: string, key: string): string | undefined {
  try {
    const value = new RegExp(`^${key}:(.*)`, "m").exec(readText(file))?.[1];
    const withoutComment = value?.replace(/\s#.*/, "").trim();
    // In single quotes, YAML writes an apostrophe twice.
    return withoutComment?.replace(/^["']|["']$/g, "").replaceAll("''", "'");
  } catch {
    return undefined;
  }
}

/** Also for two spellings on a file system that ignores case. */
function isSameFolder(a: string, b: string): boolean {
  const first = statSync(a, { bigint: true, throwIfNoEntry: false });
  const second = statSync(b, { bigint: true, throwIfNoEntry: false });
  return first !== undefined && first.ino === second?.ino && first.dev === second.dev;
}

/** Such as `Users` or `user`, unless the config of another tenant has it for its own. */
function lookalikeFolders({ users, file }: Config, yamlFiles: string[]): string[] {
  const isAlike = (name: string) => name !== basename(users) && isTypoFor(name.trim(), basename(users));
  const alike = entriesOf(dirname(users))
    .filter((entry) => entry.isDirectory() && isAlike(entry.name))
    .map(({ name }) => portablePath(".", join(dirname(users), name)));
  if (alike.length === 0) return [];
  const configs = yamlFiles.filter((other) => other !== file && peek(other, "userName") === undefined);
  const taken = [users, ...configs.map((other) => join(dirname(other), peek(other, "users") ?? "users"))];
  return alike.filter((folder) => !taken.some((other) => isSameFolder(folder, other)));
}

export function misplacedFiles(config: Config, declared: DesiredUsers): Problem[] {
  const folder = dirname(config.file);
  const beside = entriesOf(folder)
    .filter((entry) => entry.isFile() && /\.ya?ml$/i.test(entry.name))
    .map(({ name }) => portablePath(".", join(folder, name)));
  const misplaced = lookalikeFolders(config, beside).flatMap((lookalike) => listUserFiles(lookalike).files);
  const outside = `this looks like a person, but is outside ${config.users}/`;
  const remedy = `It is not read there. To use it, move it into ${config.users}/.`;
  const check = (file: string): Problem[] => {
    const written = peek(file, "userName");
    if (written === undefined) return [];
    const place = { file, userName: cleanEmail(written) };
    const hasLeft = parseBoolean(peek(file, "isActive") ?? "") === false;
    if (beside.includes(file) || hasLeft || declared.has(place.userName)) return [warning(outside, remedy, place)];
    const move = `Move it into ${config.users}/. If they have left, delete it.`;
    return [error(`${outside}, so they would be deactivated`, move, place)];
  };
  return [...beside, ...misplaced].flatMap(check);
}
