import { error, Failure, isError, type Locate, type Problem, problemsOf, where } from "../../lib/problem.ts";
import { placeFlaws, readTyped, readYaml } from "../input/check.ts";
import { decode } from "../input/decode.ts";
import { readText } from "../input/read.ts";
import { withSlips } from "../input/typos.ts";
import { type ParsedYaml, parseYaml } from "../input/yaml.ts";
import type { DesiredUser } from "../model/user.ts";
import type { RosterContext } from "./context.ts";
import { listUserFiles } from "./folder.ts";
import { strayFiles } from "./misplaced-files.ts";
import { rosterProblems } from "./rules.ts";
import { readUser } from "./user.ts";

export interface Roster {
  users: Map<string, DesiredUser>;
  /** The text of every file that was read. */
  texts: Map<string, string>;
  problems: Problem[];
  locate: Locate;
}

function locator(texts: Map<string, string>): Locate {
  // Problems come in runs about one file, so the last parse is the only one worth keeping.
  let last: { file: string; parsed: ParsedYaml } | undefined;
  return (file, path) => {
    if (last?.file !== file) last = { file, parsed: parseYaml(texts.get(file) ?? "", file) };
    return last.parsed.locate(path);
  };
}

function addFile(roster: Roster, file: string, text: string, context: RosterContext): void {
  roster.texts.set(file, text);
  const { typed, slips } = readTyped(text, file);
  if (typed === undefined) {
    const remedy = "Add `userName: …`. To deactivate someone, delete their file or write `isActive: false`.";
    throw new Failure("this file is empty", remedy, { file, line: 1, column: 1 });
  }
  const { user, flaws } = readUser(typed, file, context);
  for (const problem of withSlips(placeFlaws(flaws, text, file), slips)) roster.problems.push(problem);
  if (!user) return;

  const first = roster.users.get(user.userName);
  if (first) {
    const message = `${user.userName} is also declared at ${where(roster.locate(first.file, ["userName"]))}`;
    roster.problems.push(error(message, "Keep one file for each person.", roster.locate(file, ["userName"])));
  } else roster.users.set(user.userName, user);
}

/** Reads people from files, wherever their text comes from, and gathers every problem. */
export function buildRoster(files: Iterable<string>, textOf: (file: string) => string, context: RosterContext): Roster {
  const texts = new Map<string, string>();
  const roster: Roster = { users: new Map(), texts, problems: [], locate: locator(texts) };
  for (const file of files) {
    try {
      addFile(roster, file, textOf(file), context);
    } catch (cause) {
      for (const problem of problemsOf(cause)) roster.problems.push({ file, ...problem });
    }
  }
  // While a file is unreadable, its owner would look like an undeclared manager to all their reports.
  const isIncomplete = roster.users.size < texts.size;
  const shared = rosterProblems(roster.users, context, roster.locate);
  roster.problems = roster.problems.concat(isIncomplete ? shared.filter(isError) : shared);
  return roster;
}

export function loadRoster(context: RosterContext): Roster {
  const { files, problems } = listUserFiles(context.config.users);
  const roster = buildRoster(files, readText, context);
  return { ...roster, problems: problems.concat(roster.problems, strayFiles(context.config, roster.users)) };
}

/** The person in a file, as far as it can be read. */
export function userIn(bytes: Buffer, context: RosterContext): DesiredUser | undefined {
  try {
    return readUser(readYaml(decode(bytes, ""), ""), "", context).user;
  } catch {
    return undefined;
  }
}
