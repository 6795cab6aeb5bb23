import { removeInvisible } from "../../lib/invisible.ts";
import type { ProblemText } from "../../lib/problem.ts";
import { cleanList, clip, isRecord } from "../../lib/text.ts";
import type { KeyProblem } from "../input/explain.ts";
import { closest, didYouMean } from "../input/suggest.ts";
import type { Config, Policy } from "../model/config.ts";
import type { WrittenBy } from "../model/ending.ts";
import { KEY_SPECS, type KeyValues, type KeyWith, pathOf, valueIn } from "../model/keys.ts";
import { screenName, wireLicense } from "../model/license.ts";
import { type FieldName, type Fields, type FieldValue, PROFILE_FIELDS, setField } from "../model/user.ts";

/** A user file or a role, once the schema has passed it. Unlike in `Fields`, an empty value is still there. */
export type WrittenUser = Partial<Omit<KeyValues, KeyWith<{ path: object }>> & { writtenBy: WrittenBy }>;

function unknownLicense(name: string, allowed: string[]): ProblemText {
  const meant = closest(name, [...allowed, ...allowed.flatMap((license) => screenName(license) ?? [])]);
  const choices = allowed.map((license) => (screenName(license) ? `${license} (${screenName(license)})` : license));
  const other = meant ? "" : " If your Totango has another licence, add its value to policy.licenses in the config.";
  return { message: `unknown licence \`${name}\`${didYouMean(meant)}`, remedy: `Use ${choices.join(" or ")}.${other}` };
}

function readLicenses(written: string[], allowed: string[], problems: KeyProblem[]): string[] {
  if (written.every((item) => allowed.includes(item))) return cleanList(written);
  const licenses: string[] = [];
  for (const [index, item] of written.entries()) {
    for (const name of item.split(",").map((part) => part.trim())) {
      const license = wireLicense(name, allowed);
      if (license) licenses.push(license);
      else if (name) problems.push({ path: ["license", index], ...unknownLicense(name, allowed) });
    }
  }
  return cleanList(licenses);
}

/** `teams: EMEA, Onboarding` is one text to YAML, and a team's name may well hold a comma. */
function ambiguousTeams(typed: unknown, policy: Policy): KeyProblem[] {
  const teams = isRecord(typed) ? typed.teams : undefined;
  if (typeof teams !== "string" || !/[,;]/.test(teams) || policy.teams?.includes(teams)) return [];
  const several = teams.split(/[,;]/).map((team) => team.trim());
  const remedy = `Write [${several.join(", ")}] for several teams, or ["${teams}"] for one.`;
  return [{ path: ["teams"], message: `\`${teams}\` could be one team or several`, remedy }];
}

/** Pasted text can look like a team's name and be another. It must match Totango exactly, so it is not corrected. */
function lookalikeTeams(teams: string[] = []): KeyProblem[] {
  return teams.flatMap((team, index): KeyProblem[] => {
    if (!team.includes("\u00a0") && removeInvisible(team) === team) return [];
    const message = `the team \`${team}\` has a no-break space or an invisible character in its name`;
    return [
      { path: ["teams", index], severity: "warning", message, remedy: "If that is a mistake, type the name again." },
    ];
  });
}

function suspiciousText(field: FieldName, value: string): ProblemText | undefined {
  if (removeInvisible(value) !== value) {
    const effect = KEY_SPECS[field].kind === "text" ? "is left out" : "is taken as part of it";
    const message = `\`${field}\` has a control or invisible character, which ${effect}: \`${clip(value, 100)}\``;
    return { message, remedy: "Type the value again, on one line." };
  }
  if (value === "null" || value === "~") {
    return { message: `\`${field}\` is taken as the text "${value}"`, remedy: "To have no value, remove the line." };
  }
  if (!/^[“‘„].*[”’“]$/.test(value)) return undefined;
  const remedy = 'Remove them, or use straight ones (").';
  return { message: `the curly quotes around \`${field}\` are taken as part of it`, remedy };
}

/** The fields that a file or role writes, empty ones included. `typed` is the same data before conversion. */
export function readFields(written: WrittenUser, typed: unknown, policy: Policy, problems: KeyProblem[]): Fields {
  const fields: Fields = {};
  for (const field of PROFILE_FIELDS) {
    const value = valueIn(written, field) as FieldValue | undefined;
    if (value === undefined) continue;
    setField(fields, field, value);
    const problem = typeof value === "string" && suspiciousText(field, value);
    if (!problem) continue;
    problems.push({ path: pathOf(field), severity: "warning", ...problem });
    if (KEY_SPECS[field].kind === "text") setField(fields, field, removeInvisible(value));
  }
  if (written.license) fields.license = readLicenses(written.license, policy.licenses, problems);
  if (written.teams) fields.teams = cleanList(written.teams);
  problems.push(...ambiguousTeams(typed, policy), ...lookalikeTeams(written.teams));
  return fields;
}

export function teamsOutsidePolicy(teams: string[] | undefined, { teams: allowed }: Policy): KeyProblem[] {
  if (!allowed || !teams) return [];
  return teams.flatMap((team, index) => {
    if (!team || allowed.includes(team)) return [];
    const message = `the team \`${team}\` is not in policy.teams${didYouMean(closest(team, allowed))}`;
    const remedy = "Correct the name, or add the team to policy.teams in the config.";
    return { path: ["teams", index], message, remedy };
  });
}

export function unknownRole(name: string, roles: Config["roles"]): ProblemText {
  const message = `unknown role \`${name}\`${didYouMean(closest(name, roles.keys()))}`;
  return { message, remedy: "Use a role from `roles` in the config, or add it there." };
}
