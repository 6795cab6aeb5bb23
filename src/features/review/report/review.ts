import { type Config, SANDBOX_TENANT } from "../../../core/model/config.ts";
import type { HistoryEntry } from "../../../core/model/history.ts";
import { isUnclaimed, type State } from "../../../core/model/state.ts";
import {
  type DesiredUser,
  type DesiredUsers,
  EXAMPLE_USER,
  FIELDS,
  type FieldName,
  isLeaving,
  type Listing,
  managerFinder,
  nameOf,
  startsLater,
} from "../../../core/model/user.ts";
import { type Successors, successorsOf } from "../../../core/plan/moves.ts";
import { countSeats } from "../../../core/plan/usage.ts";
import { byUserName, compareText } from "../../../lib/text.ts";
import { eventsIn, standingGrants } from "../history/events.ts";
import { type Account, liveAccounts, NO_ACCOUNT, recordedAccounts } from "./accounts.ts";
import { agreesWithRecord, agreesWithTenant, differencesOf } from "./differences.ts";
import type { Period, Review, ReviewRow, Starter } from "./types.ts";

export interface ReviewInput {
  config: Config;
  state: State;
  desired: DesiredUsers;
  history: HistoryEntry[];
  /** The tenant as it is now. Without it, the review is of the state. */
  listing?: Listing;
  period?: Period;
  madeAt: string;
  today: string;
  /** `today` is a day that has not come yet. */
  isDayAssumed: boolean;
}

/** The files that have an effect. */
function managedFiles({ config, desired }: ReviewInput): DesiredUsers {
  const files = new Map(desired);
  for (const userName of config.ignore) files.delete(userName);
  if (config.tenant.url !== SANDBOX_TENANT) files.delete(EXAMPLE_USER);
  return files;
}

const isUpcoming = (user: DesiredUser, today: string) => startsLater(user, today) && !isLeaving(user, today);

/** Until a move's start date, the old address has no file of its own and is still in use. */
function comingMoves(files: DesiredUsers, { state, today }: ReviewInput): Successors {
  const isWaiting = (user: DesiredUser) => isUpcoming(user, today) && !state.users.get(user.userName)?.isActive;
  return new Map([...successorsOf(files, state)].filter(([, successor]) => isWaiting(successor)));
}

function accountsOf({ state, listing, today }: ReviewInput, files: DesiredUsers): Map<string, Account> {
  if (!listing) return recordedAccounts(state);
  const accounts = liveAccounts(listing, state);
  for (const user of files.values()) {
    const isDue = !isLeaving(user, today) && (!startsLater(user, today) || state.users.get(user.userName)?.isActive);
    if (isDue && !accounts.has(user.userName)) accounts.set(user.userName, NO_ACCOUNT);
  }
  return accounts;
}

function rowsOf(input: ReviewInput, files: DesiredUsers, accounts: Map<string, Account>): ReviewRow[] {
  const { config, state, history, listing, today } = input;
  const ignored = new Set(config.ignore);
  const lastChanges = new Map(history.flatMap((entry) => (entry.unconfirmed ? [] : [[entry.userName, entry]])));
  const grants = standingGrants(eventsIn(history, {}, config.timezone));
  const managerOf = managerFinder([...accounts].map(([userName, { fields }]) => [userName, fields]));
  const agrees = listing ? agreesWithTenant(config.tenant.addsTeams) : agreesWithRecord;
  const moves = comingMoves(files, input);

  return [...accounts].map(([userName, account]): ReviewRow => {
    const [user, recorded, last] = [files.get(userName), state.users.get(userName), lastChanges.get(userName)];
    const isManaged = !ignored.has(userName) && (user !== undefined || (recorded && !isUnclaimed(recorded)));
    const person = { account, user, recorded, successor: moves.get(userName) };
    const { fields } = account;
    const grant = account.isAdmin ? grants.get(userName) : undefined;
    return {
      userName,
      name: nameOf(fields) ?? nameOf(user?.fields ?? {}) ?? null,
      status: account.status,
      license: fields.license ?? [],
      isAdmin: account.isAdmin,
      teams: fields.teams ?? [],
      manager: fields.managerEmail ?? fields.managerExternalId ?? null,
      endsOn: user?.endsOn ?? null,
      lastChange: last ? { time: last.time, action: last.action } : null,
      management: isManaged ? "managed" : ignored.has(userName) ? "ignored" : "unmanaged",
      isProtected: config.safety.protected.includes(userName),
      holdsSeat: account.holdsSeat,
      title: fields.title ?? null,
      reportsTo: managerOf(fields) ?? null,
      adminUntil: user?.adminUntil ?? null,
      adminGrant: grant ? { time: grant.time, pullRequest: grant.pullRequest, approvedBy: grant.approvedBy } : null,
      differences: isManaged ? differencesOf(person, today, agrees) : [],
    };
  });
}

/** Someone who only moves to a new address takes no further seat. */
function startersOf(input: ReviewInput, files: DesiredUsers, accounts: Map<string, Account>): Starter[] {
  const { today } = input;
  const holdsSeat = (userName: string) => accounts.get(userName)?.holdsSeat;
  const movers = new Set([...comingMoves(files, input)].flatMap(([old, user]) => (holdsSeat(old) ? user : [])));
  return [...files.values()]
    .filter((user) => isUpcoming(user, today) && !holdsSeat(user.userName) && !movers.has(user))
    .map(({ userName, fields, startsOn = today, adminUntil }) => ({
      userName,
      name: nameOf(fields) ?? null,
      startsOn,
      license: fields.license ?? [],
      teams: fields.teams ?? [],
      isAdmin: adminUntil ? adminUntil >= startsOn : fields.isAdmin === true,
    }))
    .sort((a, b) => compareText(a.startsOn, b.startsOn) || byUserName(a, b));
}

function seatsOf(holders: { license: string[] }[]): Record<string, number> {
  return Object.fromEntries([...countSeats(holders)].sort(([a], [b]) => compareText(a, b)));
}

function unobservable({ listing, state }: ReviewInput): FieldName[] {
  if (!listing || listing.users.size === 0) return [];
  const records = [...state.users.values()];
  const matters = (field: FieldName) =>
    ["isActive", "isAdmin", "license"].includes(field) || records.some((recorded) => recorded[field] !== undefined);
  return FIELDS.filter((field) => !listing.visible.has(field) && matters(field));
}

/** Who has what. Dates come from the files, since they are never sent. */
export function makeReview(input: ReviewInput): Review {
  const { config, state, history, listing, period, today } = input;
  const files = managedFiles(input);
  const accounts = accountsOf(input, files);
  const users = rowsOf(input, files, accounts).sort(byUserName);
  const starters = startersOf(input, files, accounts);
  return {
    tenant: listing ? (config.tenant.url ?? null) : state.tenant,
    serial: state.serial,
    users,
    seats: seatsOf(users.filter(({ holdsSeat }) => holdsSeat)),
    madeAt: input.madeAt,
    source: listing ? "live" : "state",
    config: config.file,
    timezone: config.timezone,
    commit: state.commit ?? null,
    assumedDay: input.isDayAssumed ? today : null,
    unobservable: unobservable(input),
    starters,
    futureSeats: seatsOf(starters),
    seatLimits: config.policy.seats,
    period: period ?? null,
    events: period ? eventsIn(history, period, config.timezone).filter(({ kinds }) => kinds.length > 0) : [],
  };
}
