// Real values for the throwaway account. None is made up, since a tenant might create a team that it does not know.
import type { Config } from "../../../core/model/config.ts";
import { asList, type DesiredUsers, type Fields, type LiveUser, sameInTenant } from "../../../core/model/user.ts";
import { probeMarkers } from "./address.ts";

export interface SampleValues {
  /** Those that are surest to exist come first. */
  teams: string[];
  licenses: string[];
  /** A team that the files name, and no listed account is in. */
  unconfirmedTeam?: string;
  manager?: string;
}

const distinct = (...lists: string[][]) => [...new Set(lists.flat())];

export function pickSampleValues(
  listed: LiveUser[],
  declared: DesiredUsers,
  config: Config,
  owner?: string,
): SampleValues {
  const inFiles = [...[...declared.values()].map(({ fields }) => fields), ...config.roles.values()];
  const liveTeams = distinct(listed.flatMap(({ fields }) => asList(fields.teams)));
  const namedTeams = inFiles.flatMap(({ teams }) => asList(teams));
  const ownTeams = distinct(namedTeams, config.policy.teams ?? []);
  // The files' spelling of a team is the one that an apply sends.
  const asDeclared = (team: string) => ownTeams.find((own) => sameInTenant("teams", own, team)) ?? team;
  const confirmed = distinct(liveTeams.map(asDeclared));
  const unconfirmed = ownTeams.filter((team) => !confirmed.includes(team));
  const teams = distinct(confirmed, unconfirmed).slice(0, 2);

  const { licenses } = config.policy;
  const inUse = [...listed.map(({ fields }) => fields), ...inFiles].flatMap(({ license }) => asList(license));
  const allowedInUse = inUse.filter((license) => licenses.includes(license));

  // Whoever runs the tool is least surprised to have a new report for a minute.
  const operators = distinct(owner ? [owner] : [], config.safety.protected);
  const active = listed.filter(({ fields }) => fields.isActive !== false).map(({ userName }) => userName);
  return {
    teams,
    licenses: distinct(allowedInUse, licenses).slice(0, 2),
    unconfirmedTeam: unconfirmed.find((team) => !teams.includes(team)),
    manager: operators.find((each) => active.includes(each)) ?? active[0] ?? operators[0],
  };
}

export function initialFields(address: string, { licenses, teams }: SampleValues): Fields {
  return {
    ...probeMarkers(address),
    givenName: "Throwaway",
    displayName: "Not a person",
    title: "Probe",
    license: licenses.slice(0, 1),
    ...(teams.length > 0 && { teams: teams.slice(0, 1) }),
    isAdmin: false,
    isActive: true,
  };
}
