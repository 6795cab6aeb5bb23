// What `show` says about a person, a team or a role. Its JSON is these types.

import type { Config } from "../../../core/model/config.ts";
import { hasLeft, NO_GRANT } from "../../../core/model/grant.ts";
import type { HistoryEntry } from "../../../core/model/history.ts";
import { isIgnored, isPattern } from "../../../core/model/ignore.ts";
import type { Capacity, Scheduled } from "../../../core/model/plan.ts";
import { fieldsOf, isImportedOnly, mayBeActive, type State } from "../../../core/model/state.ts";
import {
  asList,
  type DesiredUser,
  type DesiredUsers,
  declaredFields,
  type FieldName,
  type Fields,
  type FieldValue,
  fullName,
  isAway,
  isLeaving,
  managerFinder,
  nameOf,
  PROFILE_FIELDS,
  startsLater,
} from "../../../core/model/user.ts";
import { groupBy } from "../../../lib/collections.ts";
import { byUserName, compareText } from "../../../lib/text.ts";
import { addressBook } from "../addresses.ts";
import { capacityToday } from "../report/build.ts";
import { findPeople, nearMatches, type Searchable, sameName } from "./search.ts";

const LATEST_ENTRIES = 5;

export interface LookUpInput {
  config: Config;
  today: string;
  files: DesiredUsers;
  /** Some files have errors, so a person with no file may have one that cannot be read. */
  isIncomplete: boolean;
  /** Missing if it could not be read. */
  state?: State;
  history: HistoryEntry[];
}

export interface PersonSummary {
  userName: string;
  name: string | null;
  title: string | null;
  license: string[];
  isAdmin: boolean;
  /** What the files say about today. */
  status: "active" | "not started" | "away" | "left" | "ignored" | "no file";
}

interface SourcedValue {
  field: FieldName;
  value: FieldValue;
  /** `state`: they have no file, and this is what was last applied. */
  source: "file" | "role" | "state";
}

export interface PersonDetails extends PersonSummary {
  file: string | null;
  role: string | null;
  previously: string | null;
  formerAddresses: string[];
  /** Why their access ended, or will end. */
  reason: string | null;
  /** Their access was ended with `offboard --now`, and their file does not say so yet. */
  isCutOff: boolean;
  isProtected: boolean;
  /** Whether they had access after the last apply. Null if the state does not know them. */
  isActiveInState: boolean | null;
  values: SourcedValue[];
  reports: PersonSummary[];
  dates: { date: string; event: Scheduled["event"] }[];
  history: HistoryEntry[];
}

export interface ShowResult {
  query: string;
  people: PersonDetails[];
  teams: { name: string; people: PersonSummary[] }[];
  roles: { name: string; values: Fields; people: PersonSummary[] }[];
  /** Of the licences that have a cap. Empty if the state could not be read. */
  capacity: Capacity[];
  /** Only if nothing was found. */
  suggestions: string[];
}

/** Someone who has a file, or whom only the state or `ignore` knows. */
interface KnownPerson extends Searchable {
  fields: Fields;
  user?: DesiredUser;
}

function knownPeople({ files, state, config }: LookUpInput): KnownPerson[] {
  const addresses = new Set([
    ...files.keys(),
    ...(state?.users.keys() ?? []),
    ...config.ignore.filter((entry) => !isPattern(entry)),
  ]);
  const book = addressBook(files, state);
  return [...new Set([...addresses].map(book.currentOf))].sort().map((userName) => {
    const user = files.get(userName);
    const fields = user?.fields ?? fieldsOf(state?.users.get(userName) ?? {});
    return {
      userName,
      user,
      fields,
      names: [fullName(fields), fields.displayName ?? ""],
      oldAddresses: book.formerOf(userName),
    };
  });
}

function statusOf({ userName, user }: KnownPerson, input: LookUpInput): PersonSummary["status"] {
  const { config, state, today, isIncomplete } = input;
  if (isIgnored(config, userName)) return "ignored";
  if (!user) return isIncomplete || isImportedOnly(state?.users.get(userName)) ? "no file" : "left";
  if (isLeaving(user, today)) return "left";
  if (isAway(user, today)) return "away";
  return startsLater(user, today) ? "not started" : "active";
}

function summaryOf(person: KnownPerson, input: LookUpInput): PersonSummary {
  const { userName, fields } = person;
  const { title = null, license = [], isAdmin = false } = fields;
  return { userName, name: nameOf(fields) ?? null, title, license, isAdmin, status: statusOf(person, input) };
}

/** A role's teams are added to the file's own, so a list can have a part from each. */
function valuesOf({ fields, user }: KnownPerson): SourcedValue[] {
  return PROFILE_FIELDS.flatMap((field): SourcedValue[] => {
    const value = fields[field];
    const fromRole = user?.fromRole?.[field];
    if (value === undefined) return [];
    if (fromRole === undefined) return [{ field, value, source: user ? "file" : "state" }];
    const own = asList(value).filter((item) => !asList(fromRole).includes(item));
    const parts: SourcedValue[] = [
      { field, value: own, source: "file" },
      { field, value: fromRole, source: "role" },
    ];
    return parts.filter((part) => !Array.isArray(part.value) || part.value.length > 0);
  });
}

function comingDates(user: DesiredUser | undefined, today: string): PersonDetails["dates"] {
  if (!user || isLeaving(user, today)) return [];
  const dates = [
    { event: "starts", date: user.startsOn },
    { event: "leave-starts", date: user.away?.from },
    { event: "leave-ends", date: user.away?.until },
    { event: "admin-ends", date: user.adminUntil },
    { event: "ends", date: user.endsOn },
  ] as const;
  const { endsOn } = user;
  // Nothing follows the last day, not even the return from a leave that ends on it.
  const happens = (event: string, date: string) =>
    !endsOn || date < endsOn || (date === endsOn && event !== "leave-ends");
  return dates
    .flatMap(({ event, date }) => (date && date >= today && happens(event, date) ? { date, event } : []))
    .sort((a, b) => compareText(a.date, b.date));
}

/** For someone whose file is gone, or who was cut off before their file said so. */
function lastReason(history: HistoryEntry[]): string | null {
  return history.findLast(({ action, takesBack }) => action === "deactivate" && !takesBack)?.reason ?? null;
}

function capacityIn({ config, state, files, today }: LookUpInput): Capacity[] {
  if (!state) return [];
  const holders = new Map([...state.users].filter(([, { isActive }]) => isActive));
  return capacityToday({ config, state, desired: files, today }, holders);
}

export function lookUp(query: string, input: LookUpInput): ShowResult {
  const { config, files, state, today } = input;
  const known = knownPeople(input);
  const present = known.filter((person) => statusOf(person, input) !== "left");
  const summaries = (people: KnownPerson[] = []) => people.map((person) => summaryOf(person, input)).sort(byUserName);
  const findManager = managerFinder(declaredFields(files));
  const reportsByManager = groupBy(present, ({ fields }) => findManager(fields));
  const historyByAddress = groupBy(input.history, ({ userName }) => userName);

  function detailsOf(person: KnownPerson): PersonDetails {
    const { userName, user, oldAddresses } = person;
    const grant = state?.grants.get(userName) ?? NO_GRANT;
    const addresses = [...oldAddresses, userName];
    const records = addresses.flatMap((address) => state?.users.get(address) ?? []);
    const history = addresses
      .flatMap((address) => historyByAddress.get(address) ?? [])
      .sort((a, b) => compareText(a.time, b.time));
    return {
      ...summaryOf(person, input),
      file: user?.file ?? null,
      role: user?.role ?? null,
      previously: user?.previously ?? null,
      formerAddresses: oldAddresses,
      reason: user?.reason ?? (hasLeft(grant) ? lastReason(history) : null),
      isCutOff: grant.isCutOff === true,
      isProtected: config.safety.protected.includes(userName),
      isActiveInState: records.length > 0 ? records.some(mayBeActive) : null,
      values: valuesOf(person),
      reports: summaries(addresses.flatMap((address) => reportsByManager.get(address) ?? [])),
      dates: comingDates(user, today),
      history: history.slice(-LATEST_ENTRIES),
    };
  }

  const teamSources = [config.policy, ...config.roles.values(), ...known.map(({ fields }) => fields)];
  const teamNames = [...new Set(teamSources.flatMap(({ teams }) => teams ?? []))];
  const teams = teamNames
    .filter((name) => sameName(name, query))
    .map((name) => ({ name, people: summaries(present.filter(({ fields }) => fields.teams?.includes(name))) }));
  const roles = [...config.roles]
    .filter(([name]) => sameName(name, query))
    .map(([name, values]) => ({ name, values, people: summaries(present.filter(({ user }) => user?.role === name)) }));
  const isGroup = teams.length + roles.length > 0;
  const people = findPeople(query, known, !isGroup).map(detailsOf);
  const suggestions =
    isGroup || people.length > 0 ? [] : nearMatches(query, known, [...teamNames, ...config.roles.keys()]);
  return { query, people, teams, roles, capacity: capacityIn(input), suggestions };
}
