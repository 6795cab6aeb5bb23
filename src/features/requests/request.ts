// From the answers of a form to the edit that they ask for.

import type { Draft } from "../../core/edit/draft.ts";
import { endAccessByHand } from "../../core/edit/endings.ts";
import { fileNamer } from "../../core/edit/naming.ts";
import {
  dataOf,
  editUser,
  knownTeams,
  type PendingEdit,
  problemsWith,
  type RepositoryFiles,
} from "../../core/edit/pending-edit.ts";
import {
  asManager,
  assertManageable,
  managerChanges,
  parseAddress,
  parseDay,
  requirePerson,
  similarAddress,
} from "../../core/edit/people.ts";
import { type KeyEdits, schemaLine, withValues } from "../../core/edit/user-file.ts";
import { closest, didYouMean } from "../../core/input/suggest.ts";
import { isIgnored } from "../../core/model/ignore.ts";
import { wireLicense } from "../../core/model/license.ts";
import { type DesiredUser, isLeaving, sameValue } from "../../core/model/user.ts";
import { assertNoErrors, collectProblems, error, Failure, type Problem, warning } from "../../lib/problem.ts";
import { cleanList } from "../../lib/text.ts";
import { type FormAnswers, type FormRequest, isNone } from "./answers.ts";
import type { FormKind } from "./forms.ts";
import { offboardAnyone } from "./leavers.ts";

type Asked = FormAnswers & { userName: string };

/** One person's answers on their way into a file. Every problem is gathered, so that one reply names them all. */
interface AnswerContext {
  files: RepositoryFiles;
  /** Missing for someone new. */
  user?: DesiredUser;
  problems: Problem[];
}

/** Items are separated by semicolons, or else by commas. A known name may have commas of its own. */
function itemsIn(answer: string | string[], known: string[]): string[] {
  if (Array.isArray(answer)) return answer;
  const isKnown = (name: string) => known.includes(spellingOf(name.trim(), known));
  if (isKnown(answer)) return [answer];
  if (answer.includes(";")) return answer.split(";").map((item) => item.trim());

  const parts = answer.split(",");
  const mostParts = Math.max(1, ...known.map((name) => name.split(",").length));
  const items: string[] = [];
  while (parts.length > 0) {
    const lastOfName = parts
      .slice(0, mostParts)
      .findLastIndex((_, index) => isKnown(parts.slice(0, index + 1).join(",")));
    const taken = parts.splice(0, Math.max(lastOfName, 0) + 1);
    items.push(taken.join(",").trim());
  }
  return items;
}

/** The known name that differs in letter case at most, or else the answer as it is. */
function spellingOf(answer: string, known: string[]): string {
  return known.includes(answer)
    ? answer
    : (known.find((name) => name.toLowerCase() === answer.toLowerCase()) ?? answer);
}

function readTeams(answer: string | string[], { files, problems }: AnswerContext): string[] {
  const known = [...knownTeams(files)];
  const names = itemsIn(answer, known);
  const teams = [...new Set(names.filter(Boolean).map((name) => spellingOf(name, known)))];
  if (teams.length === 0) problems.push(error(`\`${answer}\` names no team`, "Name one, or leave the answer empty."));
  // With a policy, the check of the finished file refuses an unknown team. Without one, it may well be a new team.
  for (const team of files.config.policy.teams ? [] : teams.filter((name) => !known.includes(name))) {
    const message = `nobody is in the team \`${team}\` yet${didYouMean(closest(team, known))}`;
    problems.push(warning(message, "Check that Totango has a team of that name."));
  }
  return teams;
}

function readRole(answer: string, { files, problems }: AnswerContext): string | undefined {
  const roles = [...files.config.roles.keys()];
  const role = spellingOf(answer, roles);
  if (roles.includes(role)) return role;
  const choices = roles.map((name) => `\`${name}\``).join(", ");
  const remedy = choices ? `Choose from ${choices}.` : "No roles are in use here, so leave this answer empty.";
  problems.push(error(`unknown role \`${answer}\`${didYouMean(closest(answer, roles))}`, remedy));
  return undefined;
}

function readLicenses(answer: string | string[], { files, problems }: AnswerContext): string[] {
  const allowed = files.config.policy.licenses;
  const offered = ["Practitioner", "Contributor", ...allowed].filter((name) => wireLicense(name, allowed));
  return itemsIn(answer, [])
    .filter(Boolean)
    .flatMap((name) => {
      const license = wireLicense(name, allowed);
      if (license) return license;
      const message = `unknown licence \`${name}\`${didYouMean(closest(name, offered))}`;
      problems.push(error(message, `Choose from ${offered.join(", ")}.`));
      return [];
    });
}

function readManager(answer: string, { files, user, problems }: AnswerContext): KeyEdits {
  const address = parseAddress(answer);
  if (address === user?.fields.managerEmail) return {};
  const manager = files.userFiles.users.get(address);
  // A manager need not have a file, but an address that is nearly someone's is more likely a typo.
  const meant = !manager && !isIgnored(files.config, address) && similarAddress(address, files);
  if (meant) {
    const remedy = "Correct the address. If it is right, add the manager first.";
    problems.push(error(`no file has the manager's address \`${address}\`${didYouMean(meant)}`, remedy));
    return {};
  }
  return managerChanges(user && dataOf(files, user.file), manager ? asManager(manager) : { managerEmail: address });
}

/** A day that has passed closes the account at once, and on this form it is most likely a typo. */
function readLastDay(answer: string, { files, user }: AnswerContext): string | null | undefined {
  if (isNone(answer)) return user?.endsOn ? null : undefined;
  const day = parseDay(answer);
  if (day >= files.today || day === user?.endsOn) return day;
  throw new Failure(`the last day ${day} has passed`, "Check the year. If they have left, use the form for a leaver.");
}

function readChanges(asked: Asked, reading: AnswerContext): KeyEdits {
  const { givenName, familyName, title, role, license, teams, managerEmail, startsOn, endsOn } = asked;
  return {
    givenName,
    familyName,
    title,
    role: role && readRole(role, reading),
    license: license && readLicenses(license, reading),
    teams: teams && readTeams(teams, reading),
    ...(managerEmail && readManager(managerEmail, reading)),
    startsOn: startsOn && collectProblems(reading.problems, () => parseDay(startsOn)),
    endsOn: endsOn && collectProblems(reading.problems, () => readLastDay(endsOn, reading)),
  };
}

/** What a file has already, in whatever spelling or from its role, is not written again. */
function withoutKnown(changes: KeyEdits, { fields, role }: DesiredUser): KeyEdits {
  if (changes.role !== undefined && changes.role !== role) return changes;
  const news = { ...changes };
  for (const key of ["title", "license", "teams"] as const) {
    const value = changes[key] ?? undefined;
    if (sameValue(Array.isArray(value) ? cleanList(value) : value, fields[key])) delete news[key];
  }
  return news;
}

/** Another last day is a person's decision. With none, and no other end of their access, its reason goes too. */
function endingEdits(user: DesiredUser, { endsOn }: KeyEdits): KeyEdits {
  if (endsOn === undefined || endsOn === user.endsOn) return {};
  return endsOn === null && user.isActive ? { reason: null, writtenBy: null } : endAccessByHand(user, {});
}

/** An unknown address is a joiner, unless it comes with no name and looks like a typo for someone who has a file. */
function checkNewcomer({ userName, givenName, familyName }: Asked, files: RepositoryFiles): Problem[] {
  const meant = similarAddress(userName, files);
  if (!meant) return [];
  const message = `no file has the address \`${userName}\` yet${didYouMean(meant)}`;
  return givenName || familyName
    ? [warning(message, "This request adds them as someone new.")]
    : [error(message, "Correct the address. If this is someone new, give their name too.")];
}

function checkIneffectiveAnswers(user: DesiredUser, changes: KeyEdits, files: RepositoryFiles): Problem[] {
  const warnings: Problem[] = [];
  if (!user.isActive || (isLeaving(user, files.today) && changes.endsOn === undefined)) {
    const remedy = `To bring them back, remove \`isActive\`, \`endsOn\`, \`reason\` and \`writtenBy\` from ${user.file}.`;
    warnings.push(warning(`${user.userName} has left, and this request does not give them access`, remedy));
  }
  const role = files.config.roles.get(String(changes.role)) ?? {};
  for (const key of ["title", "license", "managerEmail"] as const) {
    const own = user.fromRole?.[key] === undefined && changes[key] === undefined ? user.fields[key] : undefined;
    if (own === undefined || role[key] === undefined || sameValue(own, role[key])) continue;
    const remedy = `To take the role's, remove that line from ${user.file}.`;
    warnings.push(warning(`${user.userName} keeps their own \`${key}\`, which wins over the role's`, remedy));
  }
  return warnings;
}

function addOrChange(asked: Asked, files: RepositoryFiles): PendingEdit {
  const { userName } = asked;
  assertManageable(userName, files);
  const user = files.userFiles.users.get(userName);
  const reading: AnswerContext = { files, user, problems: user ? [] : checkNewcomer(asked, files) };
  const changes = readChanges(asked, reading);
  const draft: Draft = new Map();
  if (user) {
    editUser(draft, files, user, { ...withoutKnown(changes, user), ...endingEdits(user, changes) });
    reading.problems.push(...checkIneffectiveAnswers(user, changes, files));
  } else {
    const file = fileNamer(files.config.users)(userName);
    draft.set(file, { after: schemaLine(files.config) + withValues("", file, { userName, ...changes }) });
  }
  return { draft, summary: [], warnings: reading.problems };
}

function lendAdmin({ userName, adminUntil }: Asked, files: RepositoryFiles): PendingEdit {
  const user = requirePerson(userName, files, "Check the address. Someone new must be added first.");
  if (!adminUntil) throw new Failure("the last day as an admin is missing", "Give it as YYYY-MM-DD.");
  const lastDay = parseDay(adminUntil);
  if (lastDay < files.today) throw new Failure(`${lastDay} has passed`, "Give today or a later day.");
  if (isLeaving(user, files.today)) throw new Failure(`${userName} has left`, "Check the address.");
  if (user.startsOn && lastDay < user.startsOn) {
    throw new Failure(`${userName} starts on ${user.startsOn}, after that last day`, "Give a later day.");
  }
  if (user.fields.isAdmin && !user.adminUntil) {
    throw new Failure(`${userName} is an admin already, with no end date`, `To change that, edit ${user.file}.`);
  }
  const draft: Draft = new Map();
  editUser(draft, files, user, { adminUntil: lastDay });
  return { draft, summary: [], warnings: [] };
}

const EDITS: Record<FormKind, (asked: Asked, files: RepositoryFiles) => PendingEdit> = {
  person: addOrChange,
  offboard: ({ userName, endsOn, reportsTo, reason }, files) =>
    offboardAnyone({ userNames: [userName], endsOn: isNone(endsOn) ? undefined : endsOn, reportsTo, reason }, files),
  admin: lendAdmin,
};

/** Throws every problem at once, unless the result would be valid. */
export function editFor(
  { kind, answers, problems }: FormRequest,
  files: RepositoryFiles,
): PendingEdit & { userName: string } {
  assertNoErrors(problems);
  if (!answers.userName) throw new Failure("the email address is missing", "Say whom this request is about.");
  const userName = parseAddress(answers.userName);
  const edit = EDITS[kind]({ ...answers, userName }, files);
  // The requester never sees the file, so a place in it would mean nothing to them.
  const unplaced = (problem: Problem): Problem =>
    edit.draft.has(problem.file ?? "") ? { ...problem, file: undefined } : problem;
  assertNoErrors([...edit.warnings, ...problemsWith(edit, files).map(unplaced)]);
  return { ...edit, userName };
}
