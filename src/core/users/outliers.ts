// Where no policy lists the teams or the domains, what colleagues have written is the only guide to a typo.

import { type Locate, type Problem, warning } from "../../lib/problem.ts";
import { isTypoFor } from "../input/suggest.ts";
import type { Config } from "../model/config.ts";
import type { DesiredUser } from "../model/user.ts";

const FILES_NAMED = 20;
/** Only the commonest values are held against the rare ones, so that the time grows in step with the files. */
const COMMONEST_COMPARED = 100;
/** A typo is copied once or twice at most. More than that, and it is a name. */
const RARE = 2;

type Holders = Map<string, DesiredUser[]>;

/** The tail of a remedy that concerns more files than the one it is shown at. */
export function alsoIn(others: DesiredUser[]): string {
  if (others.length === 0) return "";
  const files = others.slice(0, FILES_NAMED).map(({ file }) => file);
  const more = others.length > FILES_NAMED ? ` and ${others.length - FILES_NAMED} more` : "";
  return ` The same is true of ${files.join(", ")}${more}.`;
}

/** The commonest value first. */
function holdersOf(users: DesiredUser[], valuesOf: (user: DesiredUser) => string[]): Holders {
  const holders: Holders = new Map();
  for (const user of users) {
    for (const value of valuesOf(user)) {
      const known = holders.get(value);
      if (known) known.push(user);
      else holders.set(value, [user]);
    }
  }
  return new Map([...holders].sort(([, a], [, b]) => b.length - a.length));
}

/** Returns a function that gives the commoner value of which a rare one is a typo. */
function typoFinder(holders: Holders, isTypo: (rare: string, common: string) => boolean) {
  const commonest = [...holders].slice(0, COMMONEST_COMPARED);
  return (value: string, { length }: DesiredUser[]) =>
    length > RARE ? undefined : commonest.find(([other, users]) => users.length > length && isTypo(value, other))?.[0];
}

const spelling = (team: string) =>
  team
    .normalize("NFD")
    .replace(/[\u0300-\u036f\s_.-]/g, "")
    .toLowerCase();
/** Pod A and Pod B, or Tier 1 and Tier 2, differ on purpose. */
const labels = (team: string) => String(team.match(/\d+|\b[a-z]{1,3}\b/gi)).toLowerCase();

function misspelledTeams(holders: Holders): Map<string, string> {
  const usual = new Map([...holders.keys()].reverse().map((team) => [spelling(team), team]));
  const findTypo = typoFinder(holders, (rare, common) => isTypoFor(rare, common) && labels(rare) === labels(common));
  const misspelled = new Map<string, string>();
  for (const [team, users] of holders) {
    const parts = team.split(/\s*,\s*/);
    const several = parts.length > 1 && parts.every((part) => holders.has(part)) ? parts.join("` and `") : undefined;
    const meant = usual.get(spelling(team)) === team ? (several ?? findTypo(team, users)) : usual.get(spelling(team));
    if (meant) misspelled.set(team, meant);
  }
  return misspelled;
}

function teamWarnings(users: DesiredUser[], { roles }: Config, locate: Locate): Problem[] {
  const holders = holdersOf(users, ({ fields }) => fields.teams ?? []);
  const ofRoles = new Set([...roles.values()].flatMap(({ teams = [] }) => teams));
  return [...misspelledTeams(holders)].flatMap(([team, meant]) => {
    const [first, ...others] = holders.get(team) ?? [];
    if (!first || ofRoles.has(team)) return [];
    const remedy = `Correct it, or if both are right, list all teams in policy.teams.${alsoIn(others)}`;
    const message = `the team \`${team}\` may be a typo: others have \`${meant}\``;
    return warning(message, remedy, locate(first.file, ["teams"]));
  });
}

function domainWarnings(users: DesiredUser[], locate: Locate): Problem[] {
  const holders = holdersOf(users, ({ userName }) => [userName.slice(userName.indexOf("@") + 1)]);
  const findTypo = typoFinder(holders, isTypoFor);
  return [...holders].flatMap(([domain, own]) => {
    const meant = findTypo(domain, own);
    if (!meant) return [];
    const message = `the domain \`${domain}\` may be a typo: others have \`${meant}\``;
    const remedy = "Correct it, or if both are right, list all domains in policy.domains.";
    return own.map(({ file }) => warning(message, remedy, locate(file, ["userName"])));
  });
}

export function outlierWarnings(users: DesiredUser[], config: Config, locate: Locate): Problem[] {
  const { teams, domains } = config.policy;
  return [...(teams ? [] : teamWarnings(users, config, locate)), ...(domains ? [] : domainWarnings(users, locate))];
}
