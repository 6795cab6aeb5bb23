// `seats` as a document, as JSON and as CSV.
import type { Document } from "../../../core/output/document/model.ts";
import { count, people } from "../../../lib/text.ts";
import { type Columns, csv, tableOf } from "../csv.ts";
import { licenseName } from "../html/values.ts";
import { caveats, madeFrom } from "../report/wording.ts";
import { amountsOf } from "./charts.ts";
import { hasPrices, type LicenseSeats, money, whySeatsDiffer, whyTeamsDiffer } from "./count.ts";
import { NEVER } from "./logins.ts";
import { missingPrices, type Renewal, type Seat, usageNotes, whyMonthsDiffer } from "./renewal.ts";

export const signed = (change: number | null) => (change === null ? "" : change > 0 ? `+${change}` : String(change));

/** Every licence that someone holds, or held in one of the months. */
export function licensesIn({ report, months }: Renewal): string[] {
  return [...new Set([report, ...months].flatMap(({ seats }) => Object.keys(seats)))].sort();
}

export function unusedSentence({ unused, unusedDays, savings, pricing }: Renewal): string | undefined {
  if (unusedDays === null) return undefined;
  if (unused.length === 0) return `Nobody is known to have gone ${count(unusedDays, "day")} without a login.`;
  const saving = savings === null ? "" : ` Without their seats, you would save ${money(savings, pricing)} a year.`;
  return `${count(unused.length, "person has", "people have")} not logged in for ${count(unusedDays, "day")} or more.${saving}`;
}

export function costColumn<Row extends { cost: number | null }>({ pricing }: Renewal): Columns<Row> {
  return hasPrices(pricing) ? { "Cost a year": ({ cost }) => money(cost, pricing) } : {};
}

function seatColumns<Row extends { seats: Record<string, number> }>(licenses: string[]): Columns<Row> {
  const column = (license: string) => (row: Row) => amountsOf(row.seats, [license])[0];
  return Object.fromEntries(licenses.map((license) => [licenseName(license), column(license)]));
}

export function renewalDocument(renewal: Renewal): Document {
  const { report, pricing, licenses, teams, months, unused, seats, total, cost } = renewal;
  const byLicense: Columns<LicenseSeats> = {
    Licence: ({ license }) => licenseName(license),
    Seats: ({ seats }) => seats,
    "To come": ({ reserved }) => reserved,
    Limit: ({ limit }) => limit ?? "none",
    ...(hasPrices(pricing) && { Price: ({ price }) => money(price, pricing) }),
    ...costColumn(renewal),
  };
  const byPerson: Columns<Seat> = {
    Email: ({ userName }) => userName,
    Licence: ({ license }) => license.map(licenseName).join(", "),
    "Last login": ({ lastLogin }) => lastLogin,
    Manager: ({ manager }) => manager,
    ...costColumn(renewal),
  };
  const amounts = seatColumns(licensesIn(renewal));
  return [
    { headline: "Totango seats" },
    tableOf(byLicense, licenses, "By licence"),
    tableOf({ Team: ({ team }) => team ?? "No team", ...amounts, ...costColumn(renewal) }, teams, "By team"),
    { lines: [whyTeamsDiffer(report, pricing)] },
    tableOf({ Month: ({ month }) => month, ...amounts, Change: ({ change }) => signed(change) }, months, "By month"),
    { lines: [whyMonthsDiffer(renewal)] },
    tableOf(byPerson, unused, "Unused"),
    {
      lines: [
        `${count(total, "seat")}, held by ${people(seats.length)}${cost === null ? "" : `: ${money(cost, pricing)} a year`}.`,
        whySeatsDiffer(report),
        missingPrices(renewal),
        unusedSentence(renewal),
        ...usageNotes(renewal),
      ],
    },
    { lines: [madeFrom(report), ...caveats(report, "seats")] },
  ];
}

export function renewalData({ report, pricing, seats, unused, ...numbers }: Renewal): object {
  const unknown = numbers.unusedDays === null ? [] : seats.filter(({ use }) => use === "unknown");
  return {
    madeAt: report.madeAt,
    source: report.source,
    currency: pricing.currency ?? null,
    seats: report.seats,
    ...numbers,
    unused: unused.map(({ userName, license, lastLogin }) => ({
      userName,
      license,
      lastLogin: lastLogin === NEVER ? null : lastLogin,
    })),
    unknown: unknown.map(({ userName }) => userName),
  };
}

/** One row for each person, so that a spreadsheet can sum them in any way. */
export function renewalCsv({ seats, pricing }: Renewal): string {
  const columns: Columns<Seat> = {
    Email: ({ userName }) => userName,
    Name: ({ name }) => name,
    License: ({ license }) => license.join("; "),
    Teams: ({ teams }) => teams.join("; "),
    Manager: ({ manager }) => manager,
    Management: ({ management }) => management,
    Cost: ({ cost }) => cost,
    Currency: () => pricing.currency,
    "Last login": ({ lastLogin }) => lastLogin,
    Use: ({ use }) => use,
  };
  return csv(columns, seats);
}
