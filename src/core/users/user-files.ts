import { decode } from "../../lib/decode.ts";
import { error, Failure, formatPlace, isError, type Locate, type Problem, problemsOf } from "../../lib/problem.ts";
import { cleanEmail, isRecord } from "../../lib/text.ts";
import { locateProblems, readTyped, readYaml } from "../input/check.ts";
import { readText } from "../input/read.ts";
import { type ParsedYaml, parseYaml } from "../input/yaml.ts";
import type { DesiredUser } from "../model/user.ts";
import { listUserFiles } from "./folder.ts";
import { misplacedFiles } from "./misplaced.ts";
import { userFilesProblems } from "./rules.ts";
import type { UserFilesContext } from "./user.ts";
import { readUser } from "./user.ts";

export interface UserFiles {
  users: Map<string, DesiredUser>;
  /** The text of every file that was read. */
  texts: Map<string, string>;
  problems: Problem[];
  locate: Locate;
}

function userNameIn(data: unknown): string | undefined {
  return isRecord(data) && typeof data.userName === "string" ? cleanEmail(data.userName) : undefined;
}

/** Each place names the person whose file it is in. */
function locator(texts: Map<string, string>): Locate {
  // Problems come in runs about one file, so the last parse is the only one worth keeping.
  let last: { file: string; parsed: ParsedYaml } | undefined;
  return (file, path) => {
    if (last?.file !== file) last = { file, parsed: parseYaml(texts.get(file) ?? "", file) };
    return { ...last.parsed.locate(path), userName: userNameIn(last.parsed.data) };
  };
}

function addFile(userFiles: UserFiles, file: string, text: string, context: UserFilesContext): void {
  userFiles.texts.set(file, text);
  const { typed, typos } = readTyped(text, file);
  if (typed === undefined) {
    const remedy = "Add `userName: …`. To deactivate someone, delete their file or write `isActive: false`.";
    throw new Failure("this file is empty", remedy, { file, line: 1, column: 1 });
  }
  const { user, problems } = readUser(typed, file, context);
  for (const problem of locateProblems(problems, typos, text, file))
    userFiles.problems.push({ ...problem, userName: user?.userName });
  if (!user) return;

  const first = userFiles.users.get(user.userName);
  if (first) {
    const message = `${user.userName} is also declared at ${formatPlace(userFiles.locate(first.file, ["userName"]))}`;
    userFiles.problems.push(error(message, "Keep one file for each person.", userFiles.locate(file, ["userName"])));
  } else userFiles.users.set(user.userName, user);
}

/** Reads people from files, wherever their text comes from, and gathers every problem. */
export function parseUserFiles(
  files: Iterable<string>,
  textOf: (file: string) => string,
  context: UserFilesContext,
): UserFiles {
  const texts = new Map<string, string>();
  const userFiles: UserFiles = { users: new Map(), texts, problems: [], locate: locator(texts) };
  for (const file of files) {
    try {
      addFile(userFiles, file, textOf(file), context);
    } catch (cause) {
      for (const problem of problemsOf(cause)) userFiles.problems.push({ file, ...problem });
    }
  }
  // While a file is unreadable, its owner would look like an undeclared manager to all their reports.
  const isIncomplete = userFiles.users.size < texts.size;
  const shared = userFilesProblems(userFiles.users, context, userFiles.locate);
  userFiles.problems = userFiles.problems.concat(isIncomplete ? shared.filter(isError) : shared);
  return userFiles;
}

export function loadUserFiles(context: UserFilesContext): UserFiles {
  const { files, problems } = listUserFiles(context.config.users);
  const userFiles = parseUserFiles(files, readText, context);
  const misplaced = misplacedFiles(context.config, userFiles.users);
  return { ...userFiles, problems: problems.concat(userFiles.problems, misplaced) };
}

/** The person in a file, as far as it can be read. */
export function parseUserFile(bytes: Buffer, context: UserFilesContext): DesiredUser | undefined {
  try {
    return readUser(readYaml(decode(bytes, ""), ""), "", context).user;
  } catch {
    return undefined;
  }
}
