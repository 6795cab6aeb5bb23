// The numbers for a renewal: what the seats cost, and which are not used.
import type { HistoryEntry } from "../../../core/model/history.ts";
import { firstFew } from "../../../core/output/document/model.ts";
import { byUserName, compareText, count, listOf } from "../../../lib/text.ts";
import { accessDates } from "../history/events.ts";
import { daysBetween } from "../history/period.ts";
import { sum } from "../html/values.ts";
import type { Report, ReportRow } from "../report/types.ts";
import {
  costOf,
  hasPrices,
  holdersIn,
  type LicenseSeats,
  type Pricing,
  seatsByLicense,
  seatsByTeam,
  type TeamSeats,
} from "./count.ts";
import { type LastLogin, latestLogin, NEVER } from "./logins.ts";
import { type MonthSeats, seatsByMonth } from "./months.ts";

/** `new`: they have not logged in since they got access, but have not had it for long. */
type Use = "used" | "unused" | "new" | "unknown";

export interface Seat
  extends Pick<ReportRow, "userName" | "name" | "license" | "teams" | "manager" | "management" | "endsOn"> {
  cost: number | null;
  lastLogin: LastLogin | undefined;
  use: Use;
}

export interface Renewal {
  report: Report;
  pricing: Pricing;
  /** Null without a usage file. */
  unusedDays: number | null;
  total: number;
  cost: number | null;
  savings: number | null;
  licenses: LicenseSeats[];
  teams: TeamSeats[];
  months: MonthSeats[];
  seats: Seat[];
  /** Longest unused first. */
  unused: Seat[];
}

interface RenewalInput {
  report: Report;
  history: HistoryEntry[];
  pricing: Pricing;
  today: string;
  logins?: Map<string, LastLogin>;
  unusedDays: number;
}

function useOf(lastLogin: LastLogin | undefined, openedOn: string | undefined, input: RenewalInput): Use {
  const isRecent = (day = "") => daysBetween(day, input.today) < input.unusedDays;
  if (!lastLogin) return "unknown";
  if (isRecent(lastLogin)) return "used";
  return isRecent(openedOn) ? "new" : "unused";
}

function seatsIn(input: RenewalInput): Seat[] {
  const { report, history, pricing, logins } = input;
  const dates = accessDates(history, report.timezone);
  const holders = holdersIn(report).filter(({ license }) => license.length > 0);
  return holders.map(({ userName, formerAddresses, name, license, teams, manager, management, endsOn }) => {
    const lastLogin = latestLogin([userName, ...formerAddresses].map((address) => logins?.get(address)));
    const { since, reopenedOn } = dates.get(userName) ?? {};
    // A login from before the account's first entry shows that the account is older than history says.
    const use = useOf(
      lastLogin,
      reopenedOn ?? (lastLogin === NEVER && !since?.endsWith("earlier") ? since : undefined),
      input,
    );
    return {
      userName,
      name,
      license,
      teams,
      manager,
      management,
      endsOn,
      cost: costOf([{ license }], pricing),
      lastLogin,
      use,
    };
  });
}

export function renewalOf(input: RenewalInput): Renewal {
  const { report, history, pricing, today, logins } = input;
  const seats = seatsIn(input);
  const day = ({ lastLogin = "" }: Seat) => lastLogin.replace(NEVER, "");
  const unused = seats
    .filter(({ use }) => use === "unused")
    .sort((a, b) => compareText(day(a), day(b)) || byUserName(a, b));
  return {
    report,
    pricing,
    unusedDays: logins ? input.unusedDays : null,
    total: sum(Object.values(report.seats)),
    cost: costOf(seats, pricing),
    savings: costOf(unused, pricing),
    licenses: seatsByLicense(report, pricing),
    teams: seatsByTeam(report, pricing),
    months: seatsByMonth(history, today, report.timezone),
    seats,
    unused,
  };
}

export function missingPrices({ licenses, pricing }: Renewal): string | undefined {
  if (!hasPrices(pricing))
    return "To see costs, add `prices: { spark: 1200, zoe: 300 }` and `currency: EUR` under `policy` in the config.";
  const unpriced = licenses.filter(({ seats, price }) => seats > 0 && price === null).map(({ license }) => license);
  return unpriced.length > 0 ? `The costs leave out ${listOf(unpriced)}: add a price to \`policy.prices\`.` : undefined;
}

export function whyMonthsDiffer({ months, total }: Renewal): string | undefined {
  const recorded = months.at(-1)?.total ?? total;
  if (recorded === total) return undefined;
  return `History ends at ${count(recorded, "seat")}, and there are ${total} now. It does not have what was changed by hand or by another system.`;
}

const MOST_NAMED = 10;

/** What a reader must know before they trust the count of unused seats. */
export function usageNotes({ seats, unused, unusedDays }: Renewal): string[] {
  if (unusedDays === null) return ["To see which seats are unused, add `--usage FILE`, with each person's last login."];
  function note(some: Seat[], verbs: [string, string], what: string, meaning: string): string[] {
    const who = count(some.length, `person ${verbs[0]}`, `people ${verbs[1]}`);
    const addresses = some.map(({ userName }) => userName);
    return some.length > 0 ? [`${who} ${what}: ${firstFew(addresses, MOST_NAMED).join(", ")}. ${meaning}`] : [];
  }
  const leaving = unused.filter(({ endsOn }) => endsOn);
  const absent = seats.filter(({ lastLogin }) => lastLogin === undefined);
  const undated = seats.filter(({ lastLogin }) => lastLogin === "");
  const recent = seats.filter(({ use }) => use === "new");
  const newest = latestLogin(seats.map(({ lastLogin }) => lastLogin));
  return [
    ...note(leaving, ["has", "have"], "an unused seat and a last day", "That saving comes by itself."),
    ...note(absent, ["is", "are"], "not in the usage file", "Their use is unknown, so they do not count as unused."),
    ...note(undated, ["has", "have"], "no date in the usage file", "If that means no login, write `never` there."),
    ...note(recent, ["has", "have"], `had access for less than ${unusedDays} days`, "It is too early to tell."),
    ...(newest && newest !== NEVER ? [`The newest login in the usage file is on ${newest}.`] : []),
  ];
}
