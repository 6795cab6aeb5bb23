import { cleanList } from "../../lib/text.ts";
import { readBySchema } from "../input/check.ts";
import { parseDate } from "../input/dates.ts";
import type { KeyProblem } from "../input/explain.ts";
import { closest, didYouMean } from "../input/suggest.ts";
import type { Config } from "../model/config.ts";
import { isManagerKey, type KeyWith, pathOf, valueIn } from "../model/keys.ts";
import { type DesiredUser, type Fields, isEmpty, isLeaving, PROFILE_FIELDS, setField } from "../model/user.ts";
import { readEnding } from "./ending.ts";
import { readFields, teamsOutsidePolicy, unknownRole, type WrittenUser } from "./fields.ts";

/** What a user file is read against. */
export interface UserFilesContext {
  config: Config;
  today: string;
}

export interface ParsedUser {
  /** Missing if the data does not say who it is. */
  user?: DesiredUser;
  problems: KeyProblem[];
}

/** The part of a role that a file does not override. An empty value in the file overrides too. */
function suppliedBy(role: Fields, own: Fields): Fields {
  const supplied: Fields = {};
  // Both manager keys name one person, so a file that gives either replaces the role's manager.
  const hasOwnManager = own.managerEmail !== undefined || own.managerExternalId !== undefined;
  for (const field of PROFILE_FIELDS) {
    const isOverridden = isManagerKey(field) ? hasOwnManager : own[field] !== undefined && field !== "teams";
    if (!isOverridden && !isEmpty(role[field])) setField(supplied, field, role[field]);
  }
  return supplied;
}

function applyRole(user: DesiredUser, name: string, { roles }: Config, problems: KeyProblem[]): void {
  const role = roles.get(name);
  if (!role) {
    problems.push({ path: ["role"], ...unknownRole(name, roles) });
    return;
  }
  const teams = cleanList([...(user.fields.teams ?? []), ...(role.teams ?? [])]);
  user.role = name;
  user.fromRole = suppliedBy(role, user.fields);
  user.fields = { ...user.fields, ...user.fromRole, teams };
}

function readDate(written: WrittenUser, key: KeyWith<{ kind: "date" }>, problems: KeyProblem[]): string | undefined {
  const text = valueIn(written, key);
  const date = text ? parseDate(String(text)) : undefined;
  if (typeof date !== "object") return date;
  problems.push({ path: pathOf(key), ...date });
  return undefined;
}

function readLeave(
  user: DesiredUser,
  written: WrittenUser,
  { config, today }: UserFilesContext,
  problems: KeyProblem[],
) {
  const missing = (["awayFrom", "awayUntil"] as const).filter((key) => !valueIn(written, key));
  if (missing.length === 2) return;
  const refuse = (message: string, remedy: string) => void problems.push({ path: ["away"], message, remedy });
  if (missing.length === 1) {
    const remedy =
      "Write it like `away: { from: 2027-03-01, until: 2027-08-31 }`. If the last day is not known, use `isActive: false` instead.";
    return refuse("`away` needs both dates, `from` and `until`", remedy);
  }
  const from = readDate(written, "awayFrom", problems);
  const until = readDate(written, "awayUntil", problems);
  if (!from || !until) return;
  if (until < from) return refuse(`the leave ends (${until}) before it starts (${from})`, "Correct one of the dates.");
  user.away = { from, until };
  if (until >= today && config.safety.protected.includes(user.userName)) {
    refuse(
      `${user.userName} is protected, so it cannot be on leave`,
      "Remove `away`, or take the account out of safety.protected.",
    );
  }
}

function readDates(user: DesiredUser, written: WrittenUser, config: Config, problems: KeyProblem[]): void {
  for (const key of ["startsOn", "endsOn", "adminUntil"] as const) {
    const date = readDate(written, key, problems);
    if (date) user[key] = date;
  }
  if (!user.endsOn) return;
  if (user.startsOn && user.endsOn < user.startsOn) {
    const message = `\`endsOn\` (${user.endsOn}) is before \`startsOn\` (${user.startsOn})`;
    problems.push({ path: ["endsOn"], message, remedy: "Correct a date. For a rehire, remove the old `endsOn`." });
  }
  if (config.safety.protected.includes(user.userName)) {
    const remedy = "Remove `endsOn`, or take the account out of safety.protected.";
    problems.push({
      path: ["endsOn"],
      message: `${user.userName} is protected, so it cannot have an end date`,
      remedy,
    });
  }
}

/** Once the day has passed the file says "no admin" outright, so that it holds even if the state is lost. */
function applyAdminUntil(user: DesiredUser, { config, today }: UserFilesContext, problems: KeyProblem[]): void {
  if (!user.adminUntil) return;
  const refuse = (why: string, remedy: string) =>
    problems.push({ path: ["adminUntil"], message: `\`adminUntil\` cannot go with ${why}`, remedy });
  const permanent = "which makes them an admin with no end date";
  if (user.fromRole?.isAdmin)
    refuse(`the role \`${user.role}\`, ${permanent}`, "Remove `adminUntil`, or add `isAdmin: false`.");
  else if (user.fields.isAdmin) refuse(`\`isAdmin: true\`, ${permanent}`, "Keep one of the two.");
  if (config.safety.protected.includes(user.userName)) {
    const remedy = "Remove `adminUntil`, or take the account out of safety.protected.";
    refuse("a protected account, which never loses admin rights", remedy);
  }
  user.fields.isAdmin = user.adminUntil >= today;
}

function addressProblems(userName: string, { domains }: Config["policy"]): KeyProblem[] {
  const problems: KeyProblem[] = [];
  const domain = userName.slice(userName.indexOf("@") + 1);
  if (userName && domains && !domains.includes(domain)) {
    const message = `the domain \`${domain}\` is not in policy.domains${didYouMean(closest(domain, domains))}`;
    const remedy = `Use an address at ${domains.join(" or ")}, or add this domain to policy.domains in the config.`;
    problems.push({ path: ["userName"], message, remedy });
  }
  const foreign = /[^ -~]/u.exec(userName)?.[0];
  if (foreign) {
    const message = `${userName} has a character outside ASCII, \`${foreign}\`, which may only look like the right one`;
    problems.push({
      path: ["userName"],
      severity: "warning",
      message,
      remedy: "If that is a mistake, type the address again.",
    });
  }
  return problems;
}

/** One person from a file's data as typed. */
export function readUser(typed: unknown, file: string, { config, today }: UserFilesContext): ParsedUser {
  const { data: written, problems } = readBySchema<WrittenUser>("user", typed);
  const fields = readFields(written, typed, config.policy, problems);
  const user: DesiredUser = { userName: written.userName ?? "", file, isActive: written.isActive ?? true, fields };
  if (written.previously) user.previously = written.previously;
  if (written.role) applyRole(user, written.role, config, problems);
  readDates(user, written, config, problems);
  readEnding(user, written, problems);
  if ("away" in written) readLeave(user, written, { config, today }, problems);
  applyAdminUntil(user, { config, today }, problems);
  let field: keyof Fields;
  for (field in user.fields) if (isEmpty(user.fields[field])) delete user.fields[field];

  // Policy must never stand in the way of offboarding.
  if (!isLeaving(user, today)) {
    problems.push(
      ...addressProblems(user.userName, config.policy),
      ...teamsOutsidePolicy(written.teams, config.policy),
    );
  }
  return { user: user.userName ? user : undefined, problems };
}
