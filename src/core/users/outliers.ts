// Where no policy lists the teams or the domains, what colleagues have written is the only guide to a slip.

import { type Locate, type Problem, warning } from "../../lib/problem.ts";
import { count } from "../../lib/text.ts";
import { isTypoFor } from "../input/suggest.ts";
import type { Config } from "../model/config.ts";
import type { DesiredUser } from "../model/user.ts";

const FILES_NAMED = 20;
/** Only the commonest values are held against the rare ones, so that the time grows in step with the files. */
const COMMONEST_COMPARED = 100;
/** A slip is copied once or twice at most. More than that, and it is a name. */
const RARE = 2;

type Holders = Map<string, DesiredUser[]>;

/** The tail of a remedy that concerns more files than the one it is shown at. */
export function alsoIn(others: DesiredUser[]): string {
  if (others.length === 0) return "";
  const more = others.length > FILES_NAMED ? ` and ${others.length - FILES_NAMED} more` : "";
  return ` The same goes for ${others
    .slice(0, FILES_NAMED)
    .map(({ file }) => file)
    .join(", ")}${more}.`;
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

/** Returns a function that gives the commoner value of which a rare one is a slip. */
function slipFinder(holders: Holders, isSlip: (rare: string, common: string) => boolean) {
  const commonest = [...holders].slice(0, COMMONEST_COMPARED);
  return (value: string, { length }: DesiredUser[]) =>
    length > RARE ? undefined : commonest.find(([other, users]) => users.length > length && isSlip(value, other))?.[0];
}

const spelling = (team: string) =>
  team
    .toLowerCase()
    .normalize("NFD")
    .replace(/[\u0300-\u036f\s_.-]/g, "");
/** Pod A and Pod B, or Tier 1 and Tier 2, differ on purpose. */
const labels = (team: string) => String(team.match(/\d+|\b[a-z]{1,3}\b/gi)).toLowerCase();

function oddTeams(holders: Holders): Map<string, string> {
  const usual = new Map([...holders.keys()].reverse().map((team) => [spelling(team), team]));
  const findSlip = slipFinder(holders, (rare, common) => isTypoFor(rare, common) && labels(rare) === labels(common));
  const odd = new Map<string, string>();
  for (const [team, users] of holders) {
    const parts = team.split(/\s*,\s*/);
    const several = parts.length > 1 && parts.every((part) => holders.has(part)) ? parts.join("` and `") : undefined;
    const meant = usual.get(spelling(team)) === team ? (several ?? findSlip(team, users)) : usual.get(spelling(team));
    if (meant) odd.set(team, meant);
  }
  return odd;
}

function teamWarnings(users: DesiredUser[], { roles }: Config, locate: Locate): Problem[] {
  const holders = holdersOf(users, ({ fields }) => fields.teams ?? []);
  const ofRoles = new Set([...roles.values()].flatMap(({ teams = [] }) => teams));
  return [...oddTeams(holders)].flatMap(([team, meant]) => {
    const [first, ...others] = holders.get(team) ?? [];
    if (!first || ofRoles.has(team)) return [];
    const remedy = `Correct it, or if both are meant, list all teams in policy.teams.${alsoIn(others)}`;
    return warning(
      `the team \`${team}\` is not the \`${meant}\` that others have`,
      remedy,
      locate(first.file, ["teams"]),
    );
  });
}

function domainWarnings(users: DesiredUser[], locate: Locate): Problem[] {
  const holders = holdersOf(users, ({ userName }) => [userName.slice(userName.indexOf("@") + 1)]);
  const findSlip = slipFinder(holders, isTypoFor);
  return [...holders].flatMap(([domain, own]) => {
    const meant = findSlip(domain, own);
    if (!meant) return [];
    const message = `the domain \`${domain}\` is not the \`${meant}\` of ${count(holders.get(meant)?.length ?? 0, "other")}`;
    const remedy = "Correct it, or if both are meant, list all domains in policy.domains.";
    return own.map(({ file }) => warning(message, remedy, locate(file, ["userName"])));
  });
}

export function oddOnesOut(users: DesiredUser[], config: Config, locate: Locate): Problem[] {
  const { teams, domains } = config.policy;
  return [...(teams ? [] : teamWarnings(users, config, locate)), ...(domains ? [] : domainWarnings(users, locate))];
}
