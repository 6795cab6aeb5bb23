// How far a user file can be trusted. An error in one file says nothing about anyone else's rights.
import { isError, type Problem } from "../../lib/problem.ts";
import { cleanEmail } from "../../lib/text.ts";
import type { DeclaredUser, FileReading } from "../grants/declarations.ts";
import { readTyped } from "../input/check.ts";
import { type Config, SANDBOX_TENANT } from "../model/config.ts";
import { EXAMPLE_USER } from "../model/user.ts";
import { readUser, type UserFilesContext } from "../users/user.ts";
import type { UserFiles } from "../users/user-files.ts";

export interface UserFile extends FileReading {
  /** Missing if it is not even text. */
  text?: string;
}

/** An error in one of these leaves the person's dates and flags as they are written. */
const HARMLESS_KEYS: unknown[] = ["role", "teams", "license"];
const OWN_ADDRESS = /userName["']?\s*:[\s"'[{]*([^\s",]{1,200}@[^\s"',}\]]{1,200})/gi;

/** The limits refuse what would harm a protected account, and a policy never stands in the way of a removal. */
function withoutRules(config: Config): Config {
  const policy = { ...config.policy, domains: undefined, teams: undefined };
  return { ...config, policy, safety: { ...config.safety, protected: [] } };
}

function trustedUser(text: string, file: string, { config, today }: UserFilesContext): DeclaredUser | undefined {
  try {
    const { typed, typos } = readTyped(text, file);
    const { user, problems } = readUser(typed, file, { config: withoutRules(config), today });
    const keys = problems.flatMap(({ path, severity }) => (severity === "warning" ? [] : [path[0]]));
    if (!user || typos.some(isError) || !keys.every((key) => HARMLESS_KEYS.includes(key))) return undefined;
    return keys.includes("role") ? { ...user, hasUnknownRole: true } : user;
  } catch {
    return undefined;
  }
}

export function readUserFile(text: string | undefined, file: string, context: UserFilesContext): UserFile {
  const user = text !== undefined && /\.ya?ml$/i.test(file) ? trustedUser(text, file, context) : undefined;
  if (user) return { text, user };
  return { text, owners: [...(text ?? "").matchAll(OWN_ADDRESS)].map(([, address = ""]) => cleanEmail(address)) };
}

/** The example is applied to the sandbox only. */
export function isExample({ user }: UserFile, { tenant }: Config): boolean {
  return user?.userName === EXAMPLE_USER && tenant.url !== SANDBOX_TENANT;
}

/**
 * The work tree's files, which were parsed already. Only those that are in doubt are read again. An error that is about
 * no user file, such as one about a misplaced file, counts as a file that cannot be read.
 */
export function workTreeFiles(userFiles: UserFiles, configProblems: Problem[], context: UserFilesContext) {
  const { users, texts, problems } = userFiles;
  const files = new Map<string, UserFile>();
  for (const user of users.values()) {
    const text = texts.get(user.file);
    const isRoleInDoubt = user.role !== undefined && !context.config.roles.has(user.role);
    files.set(user.file, isRoleInDoubt ? readUserFile(text, user.file, context) : { text, user });
  }
  const errors = problems.filter((problem) => isError(problem) && !configProblems.includes(problem));
  for (const file of new Set(errors.map((problem) => problem.file ?? context.config.users)))
    files.set(file, readUserFile(texts.get(file), file, context));
  return files;
}
