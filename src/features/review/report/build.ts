import { type Config, SANDBOX_TENANT } from "../../../core/model/config.ts";
import type { HistoryEntry } from "../../../core/model/history.ts";
import { isIgnored } from "../../../core/model/ignore.ts";
import { isImportedOnly, type State } from "../../../core/model/state.ts";
import {
  type DesiredUser,
  type DesiredUsers,
  EXAMPLE_USER,
  FIELDS,
  type FieldName,
  type Fields,
  isAway,
  isLeaving,
  type Listing,
  managerFinder,
  nameOf,
  startsLater,
} from "../../../core/model/user.ts";
import { type Successors, successorsOf } from "../../../core/plan/moves.ts";
import { schedule } from "../../../core/plan/schedule.ts";
import { capacityOf } from "../../../core/plan/usage.ts";
import { byUserName, compareText } from "../../../lib/text.ts";
import { addressBook } from "../addresses.ts";
import { currentAdminGrants, eventsIn } from "../history/events.ts";
import { seatsOf } from "../seats/count.ts";
import { liveAccounts, NO_ACCOUNT, type ReportedAccount, recordedAccounts } from "./accounts.ts";
import { differencesOf, matchesState, matchesTenant } from "./differences.ts";
import { mayHaveAccess, type Period, type Report, type ReportRow, type Starter } from "./types.ts";

export interface ReportInput {
  config: Config;
  state: State;
  desired: DesiredUsers;
  history: HistoryEntry[];
  /** The tenant as it is now. Without it, the report is of the state. */
  listing?: Listing;
  period?: Period;
  madeAt: string;
  today: string;
  /** `today` is a day that has not come yet. */
  isDayAssumed: boolean;
}

/** The files that have an effect. */
function managedFiles({ config, desired }: ReportInput): DesiredUsers {
  const files = new Map([...desired].filter(([userName]) => !isIgnored(config, userName)));
  if (config.tenant.url !== SANDBOX_TENANT) files.delete(EXAMPLE_USER);
  return files;
}

const isUpcoming = (user: DesiredUser, today: string) => startsLater(user, today) && !isLeaving(user, today);

/** Until a move's start date, the old address has no file of its own and is still in use. */
function comingMoves(files: DesiredUsers, { state, today }: ReportInput): Successors {
  const isWaiting = (user: DesiredUser) => isUpcoming(user, today) && !state.users.get(user.userName)?.isActive;
  return new Map([...successorsOf(files, state)].filter(([, successor]) => isWaiting(successor)));
}

function accountsOf({ state, listing, today }: ReportInput, files: DesiredUsers): Map<string, ReportedAccount> {
  if (!listing) return recordedAccounts(state, addressBook(files, state));
  const accounts = liveAccounts(listing, state);
  for (const user of files.values()) {
    const isDue = !isLeaving(user, today) && (!startsLater(user, today) || state.users.get(user.userName)?.isActive);
    if (isDue && !isAway(user, today) && !accounts.has(user.userName)) accounts.set(user.userName, NO_ACCOUNT);
  }
  return accounts;
}

/** What the account itself holds. The file supplies the dates, and a name if the account has none. */
function profileOf({ fields, status, isAdmin }: ReportedAccount, user: DesiredUser | undefined) {
  const { license = [], teams = [] } = fields;
  const name = nameOf(fields) ?? nameOf(user?.fields ?? {}) ?? null;
  const manager = fields.managerEmail ?? fields.managerExternalId ?? null;
  return { name, status, license, isAdmin, teams, manager, endsOn: user?.endsOn ?? null };
}

function managementOf(userName: string, files: DesiredUsers, { config, state }: ReportInput): ReportRow["management"] {
  if (isIgnored(config, userName)) return "ignored";
  const recorded = state.users.get(userName);
  return files.has(userName) || (recorded && !isImportedOnly(recorded)) ? "managed" : "unmanaged";
}

function rowsOf(input: ReportInput, files: DesiredUsers, accounts: Map<string, ReportedAccount>): ReportRow[] {
  const { config, state, history, listing, today } = input;
  const lastChanges = new Map(history.filter((entry) => !entry.unconfirmed).map((entry) => [entry.userName, entry]));
  const grants = currentAdminGrants(eventsIn(history, {}, config.timezone));
  const managerOf = managerFinder([...accounts].map(([userName, { fields }]) => [userName, fields]));
  const matches = listing ? matchesTenant(config.tenant.addsTeams) : matchesState;
  const moves = comingMoves(files, input);
  const closedMoves = new Set(history.map(({ movedFrom }) => movedFrom));
  const book = addressBook(files, state);

  /** Someone who changes address during a leave has only their old account until they return. */
  function leaveOf(userName: string) {
    const address = book.currentOf(userName);
    const isLastAccount = address === userName || !(accounts.has(address) || closedMoves.has(userName));
    const user = isLastAccount ? files.get(address) : undefined;
    return user?.away && user.away.until >= today && !isLeaving(user, today) ? user.away : null;
  }

  return [...accounts].map(([userName, account]): ReportRow => {
    const user = files.get(userName);
    const management = managementOf(userName, files, input);
    const managed = { account, user, recorded: state.users.get(userName), successor: moves.get(userName) };
    const away = leaveOf(userName);
    const last = lastChanges.get(userName);
    const grant = account.isAdmin ? grants.get(userName) : undefined;
    return {
      userName,
      ...profileOf(account, user),
      lastChange: last ? { time: last.time, action: last.action } : null,
      management,
      isProtected: config.safety.protected.includes(userName),
      holdsSeat: account.holdsSeat,
      title: account.fields.title ?? null,
      reportsTo: managerOf(account.fields) ?? null,
      adminUntil: user?.adminUntil ?? null,
      adminGrant: grant ? { time: grant.time, pullRequest: grant.pullRequest, approvedBy: grant.approvedBy } : null,
      away,
      isOnLeave: away !== null && away.from <= today && !mayHaveAccess(account),
      formerAddresses: book.formerOf(userName),
      differences: management === "managed" ? differencesOf(managed, today, matches) : [],
    };
  });
}

/** Someone who only moves to a new address takes no further seat. */
function startersOf(input: ReportInput, files: DesiredUsers, accounts: Map<string, ReportedAccount>): Starter[] {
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

/** Counted as the plan counts, but from those who hold a seat now. */
export function capacityToday(
  { config, state, desired, today }: Pick<ReportInput, "config" | "state" | "desired" | "today">,
  holders: ReadonlyMap<string, Fields>,
) {
  return capacityOf(config.policy, holders, schedule(desired, state, today, successorsOf(desired, state)));
}

function unobservableFields({ listing, state }: ReportInput): FieldName[] {
  if (!listing || listing.users.size === 0) return [];
  const records = [...state.users.values()];
  const matters = (field: FieldName) =>
    ["isActive", "isAdmin", "license"].includes(field) || records.some((recorded) => recorded[field] !== undefined);
  return FIELDS.filter((field) => !listing.visible.has(field) && matters(field));
}

/** Who has what. Dates come from the files, since they are never sent. */
export function buildReport(input: ReportInput): Report {
  const { config, state, history, listing, period, today } = input;
  const files = managedFiles(input);
  const accounts = accountsOf(input, files);
  const users = rowsOf(input, files, accounts).sort(byUserName);
  const holders = new Map(
    users.filter(({ holdsSeat }) => holdsSeat).map((row) => [row.userName, { license: row.license }]),
  );
  const starters = startersOf(input, files, accounts);
  return {
    tenant: listing ? (config.tenant.url ?? null) : state.tenant,
    serial: state.serial,
    users,
    seats: seatsOf([...holders.values()]),
    madeAt: input.madeAt,
    source: listing ? "live" : "state",
    config: config.file,
    timezone: config.timezone,
    commit: state.commit ?? null,
    assumedDay: input.isDayAssumed ? today : null,
    unobservable: unobservableFields(input),
    starters,
    futureSeats: seatsOf(starters),
    seatLimits: config.policy.seats,
    capacity: capacityToday({ ...input, desired: files }, holders),
    period: period ?? null,
    events: period ? eventsIn(history, period, config.timezone).filter(({ kinds }) => kinds.length > 0) : [],
  };
}
