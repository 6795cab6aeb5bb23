import { cleanList } from "../../lib/text.ts";
import { check } from "../input/check.ts";
import { parseDate } from "../input/dates.ts";
import type { KeyProblem } from "../input/explain.ts";
import { closest, didYouMean } from "../input/suggest.ts";
import type { Config } from "../model/config.ts";
import { type DesiredUser, type Fields, isEmpty, isLeaving, PROFILE_FIELDS, setField } from "../model/user.ts";
import type { UserFilesContext } from "./context.ts";
import { readFields, teamsOutsidePolicy, unknownRole, type Written } from "./fields.ts";

/** The part of a role that a file does not override. An empty value in the file overrides too. */
function suppliedBy(role: Fields, own: Fields): Fields {
  const supplied: Fields = {};
  // Both manager keys name one person, so a file that gives either replaces the role's manager.
  const hasOwnManager = own.managerEmail !== undefined || own.managerExternalId !== undefined;
  for (const field of PROFILE_FIELDS) {
    const isOverridden = field.startsWith("manager") ? hasOwnManager : own[field] !== undefined && field !== "teams";
    if (!isOverridden && !isEmpty(role[field])) setField(supplied, field, role[field]);
  }
  return supplied;
}

function takeRole(user: DesiredUser, name: string, { roles }: Config, flaws: KeyProblem[]): void {
  const role = roles.get(name);
  if (!role) {
    flaws.push({ path: ["role"], ...unknownRole(name, roles) });
    return;
  }
  const teams = cleanList([...(user.fields.teams ?? []), ...(role.teams ?? [])]);
  user.role = name;
  user.fromRole = suppliedBy(role, user.fields);
  user.fields = { ...user.fields, ...user.fromRole, teams };
}

function takeDates(user: DesiredUser, written: Written, config: Config, flaws: KeyProblem[]): void {
  for (const key of ["startsOn", "endsOn", "adminUntil"] as const) {
    const date = written[key] ? parseDate(written[key]) : undefined;
    if (typeof date === "string") user[key] = date;
    else if (date) flaws.push({ path: [key], ...date });
  }
  if (!user.endsOn) return;
  if (user.startsOn && user.endsOn < user.startsOn) {
    const message = `\`endsOn\` (${user.endsOn}) is before \`startsOn\` (${user.startsOn})`;
    flaws.push({ path: ["endsOn"], message, remedy: "Correct a date. For a rehire, remove the old `endsOn`." });
  }
  if (config.safety.protected.includes(user.userName)) {
    const remedy = "Remove `endsOn`, or take the account out of safety.protected.";
    flaws.push({ path: ["endsOn"], message: `${user.userName} is protected, so it cannot have an end date`, remedy });
  }
}

/** Once the day has passed the file says "no admin" outright, so that it holds even if the state is lost. */
function takeAdminUntil(user: DesiredUser, { config, today }: UserFilesContext, flaws: KeyProblem[]): void {
  if (!user.adminUntil) return;
  const refuse = (why: string, remedy: string) =>
    flaws.push({ path: ["adminUntil"], message: `\`adminUntil\` cannot go with ${why}`, remedy });
  if (user.fromRole?.isAdmin) {
    refuse(
      `the role \`${user.role}\`, which makes them an admin for good`,
      "Remove `adminUntil`, or add `isAdmin: false`.",
    );
  } else if (user.fields.isAdmin) {
    refuse("`isAdmin: true`, which makes them an admin for good", "Keep one of the two.");
  }
  if (config.safety.protected.includes(user.userName)) {
    refuse(
      "a protected account, which is never demoted",
      "Remove `adminUntil`, or take the account out of safety.protected.",
    );
  }
  user.fields.isAdmin = user.adminUntil >= today;
}

function addressFlaws(userName: string, { domains }: Config["policy"]): KeyProblem[] {
  const flaws: KeyProblem[] = [];
  const domain = userName.slice(userName.indexOf("@") + 1);
  if (userName && domains && !domains.includes(domain)) {
    const message = `the domain \`${domain}\` is not in policy.domains${didYouMean(closest(domain, domains))}`;
    flaws.push({
      path: ["userName"],
      message,
      remedy: `Use an address at ${domains.join(" or ")}, or allow this domain.`,
    });
  }
  const foreign = /[^ -~]/u.exec(userName)?.[0];
  if (foreign) {
    const message = `${userName} has a character outside ASCII, \`${foreign}\`, which may only look like the right one`;
    flaws.push({ path: ["userName"], severity: "warning", message, remedy: "If it is not meant, retype the address." });
  }
  return flaws;
}

/** One person from a file's data as typed. `user` is missing if the data does not say who it is. */
export function readUser(
  typed: unknown,
  file: string,
  { config, today }: UserFilesContext,
): { user?: DesiredUser; flaws: KeyProblem[] } {
  const { data: written, flaws } = check<Written>("user", typed);
  const fields = readFields(written, typed, config.policy, flaws);
  const user: DesiredUser = { userName: written.userName ?? "", file, isActive: written.isActive ?? true, fields };
  if (written.previously) user.previously = written.previously;
  if (written.role) takeRole(user, written.role, config, flaws);
  takeDates(user, written, config, flaws);
  takeAdminUntil(user, { config, today }, flaws);
  let field: keyof Fields;
  for (field in user.fields) if (isEmpty(user.fields[field])) delete user.fields[field];

  // Policy must never stand in the way of offboarding.
  if (!isLeaving(user, today)) {
    flaws.push(...addressFlaws(user.userName, config.policy), ...teamsOutsidePolicy(written.teams, config.policy));
  }
  return { user: user.userName ? user : undefined, flaws };
}
