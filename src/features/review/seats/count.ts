// Seats by licence and by team, and what they cost. The report and `seats` both show these.
import type { Policy } from "../../../core/model/config.ts";
import { countSeats } from "../../../core/plan/usage.ts";
import { groupBy } from "../../../lib/collections.ts";
import { compareText, count, listOf } from "../../../lib/text.ts";
import { formatNumber, sum } from "../html/values.ts";
import { mayHaveAccess, type Report } from "../report/types.ts";

export type Pricing = Pick<Policy, "prices" | "currency">;

export const NO_PRICES: Pricing = { prices: {} };

export interface LicenseSeats {
  license: string;
  seats: number;
  /** How many of the seats are held by people who have a file. */
  managed: number;
  /** For people who start or return later. */
  reserved: number;
  limit: number | null;
  left: number | null;
  price: number | null;
  cost: number | null;
}

export interface TeamSeats {
  /** Null for the people who are in no team. */
  team: string | null;
  seats: Record<string, number>;
  cost: number | null;
}

const CENTS = { minimumFractionDigits: 2, maximumFractionDigits: 2 };

const toCents = (amount: number) => Math.round(amount * 100) / 100;

export function money(amount: number | null, { currency }: Pricing): string {
  if (amount === null) return "no price";
  const digits = Number.isInteger(amount) ? formatNumber(amount) : amount.toLocaleString("en-US", CENTS);
  return currency ? `${digits} ${currency}` : digits;
}

export const hasPrices = ({ prices }: Pricing) => Object.keys(prices).length > 0;

export function priceOf(license: string, { prices }: Pricing): number | null {
  return Object.hasOwn(prices, license) ? (prices[license] as number) : null;
}

/** For a year. A licence with no price adds nothing. Null if the config has no prices at all. */
export function costOf(holders: { license: string[]; share?: number }[], pricing: Pricing): number | null {
  const costs = holders.flatMap(({ license, share = 1 }) =>
    license.map((each) => share * (priceOf(each, pricing) ?? 0)),
  );
  return hasPrices(pricing) ? toCents(sum(costs)) : null;
}

function tally(holders: { license: string[] }[]): Map<string, number> {
  return countSeats(holders.map(({ license }) => ({ license })));
}

export function seatsOf(holders: { license: string[] }[]): Record<string, number> {
  return Object.fromEntries([...tally(holders)].sort(([a], [b]) => compareText(a, b)));
}

export const holdersIn = ({ users }: Report) => users.filter(({ holdsSeat }) => holdsSeat);

export function seatsByLicense(report: Report, pricing: Pricing): LicenseSeats[] {
  const holders = holdersIn(report);
  const inUse = tally(holders);
  const managed = tally(holders.filter(({ management }) => management === "managed"));
  const toCome = tally([...report.starters, ...report.users.filter(({ isOnLeave }) => isOnLeave)]);
  const names = new Set([...inUse.keys(), ...toCome.keys(), ...Object.keys(report.seatLimits)]);
  return [...names].sort().map((license) => {
    const cap = report.capacity.find((each) => each.license === license);
    const seats = inUse.get(license) ?? 0;
    const price = priceOf(license, pricing);
    return {
      license,
      seats,
      managed: managed.get(license) ?? 0,
      reserved: cap?.reserved ?? toCome.get(license) ?? 0,
      limit: cap?.limit ?? null,
      left: cap?.left ?? null,
      price,
      cost: price === null ? null : toCents(price * seats),
    };
  });
}

/** The largest first. Someone in several teams has a seat in each, and those teams share its cost. */
export function seatsByTeam(report: Report, pricing: Pricing): TeamSeats[] {
  const memberships = holdersIn(report).flatMap(({ teams, license }) =>
    (teams.length > 0 ? teams : [null]).map((team) => ({ team, license, share: 1 / (teams.length || 1) })),
  );
  const size = ({ seats }: TeamSeats) => sum(Object.values(seats));
  return [...groupBy(memberships, ({ team }) => team)]
    .map(([team, members]) => ({ team, seats: seatsOf(members), cost: costOf(members, pricing) }))
    .sort((a, b) => size(b) - size(a) || compareText(a.team ?? "", b.team ?? ""));
}

/** Undefined if there are as many seats as accounts with access, for the plain reason. */
export function whySeatsDiffer({ users, seats }: Report): string | undefined {
  const withAccess = users.filter(mayHaveAccess);
  const some = (test: (row: (typeof users)[number]) => boolean, one: string, many: string) => {
    const amount = withAccess.filter(test).length;
    return amount > 0 ? count(amount, one, many) : [];
  };
  const reasons = [
    some((row) => row.holdsSeat && row.license.length > 1, "has several licences", "have several licences"),
    some((row) => row.holdsSeat && row.license.length === 0, "has no known licence", "have no known licence"),
    some((row) => !row.holdsSeat, "is not confirmed yet", "are not confirmed yet"),
  ].flat();
  const totals = `${count(withAccess.length, "account has", "accounts have")} access, with ${count(sum(Object.values(seats)), "seat")}`;
  return reasons.length > 0 ? `${totals}: ${listOf(reasons)}.` : undefined;
}

export function whyTeamsDiffer(report: Report, pricing: Pricing): string | undefined {
  const shared = holdersIn(report).filter(({ teams, license }) => teams.length > 1 && license.length > 0).length;
  const cost = hasPrices(pricing) ? " Their teams share the cost equally." : "";
  const who = count(shared, "person is in several teams, and counts", "people are in several teams, and count");
  return shared > 0 ? `The teams add up to more seats than are in use: ${who} in each.${cost}` : undefined;
}
