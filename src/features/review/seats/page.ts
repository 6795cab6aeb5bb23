// `seats` as a page, for finance.
import { type Html, html } from "../../../core/output/document/html.ts";
import { userText } from "../../../core/output/document/model.ts";
import { count, people } from "../../../lib/text.ts";
import { cellsOf } from "../csv.ts";
import { localTimes } from "../history/period.ts";
import { caveat, note, personLabel, section, table, tile, totals } from "../html/components.ts";
import { htmlDocument } from "../html/document.ts";
import { formatNumber, licenseName, licenses, longDay } from "../html/values.ts";
import { caveats, sourceText } from "../report/wording.ts";
import { licenseChart, stackedChart, teamChart } from "./charts.ts";
import { money, whySeatsDiffer, whyTeamsDiffer } from "./count.ts";
import { costColumn, licensesIn, signed, unusedSentence } from "./output.ts";
import { missingPrices, type Renewal, usageNotes, whyMonthsDiffer } from "./renewal.ts";

const MONTH = new Intl.DateTimeFormat("en-GB", { month: "short", year: "numeric", timeZone: "UTC" });

function tiles({ total, seats, cost, savings, unused, unusedDays, pricing }: Renewal): Html {
  const inCurrency = [pricing.currency, "a year"].filter(Boolean).join(" ");
  return totals(
    tile("licences", total, "Seats in use", `held by ${people(seats.length)}`),
    cost !== null && tile("licences", Math.round(cost), "Cost", inCurrency),
    unusedDays !== null && [
      tile("unused", unused.length, "Unused", `people with no login for ${count(unusedDays, "day")}`),
      savings !== null && tile("unused", Math.round(savings), "Could be saved", inCurrency),
    ],
  );
}

function licenseSection(renewal: Renewal): Html {
  const { report, pricing, licenses: lines, cost } = renewal;
  const costs = lines.map((line) => [
    userText(licenseName(line.license)),
    formatNumber(line.seats),
    money(line.price, pricing),
    money(line.cost, pricing),
  ]);
  const sums = ["Total", formatNumber(renewal.total), "", money(cost, pricing)].map(
    (text) => text && html`<b>${text}</b>`,
  );
  return section(
    "licences",
    "By licence",
    "Every account with access takes a seat. Seats to come are for people who start or return later, and are not in the cost.",
    licenseChart(lines),
    note(whySeatsDiffer(report)),
    cost !== null && [
      html`<h3>Cost</h3>`,
      table("costs", ["Licence", "Seats", "Price", "Cost a year"], [...costs, sums]),
    ],
    note(missingPrices(renewal)),
  );
}

function unusedSection(renewal: Renewal): Html {
  const cost = costColumn(renewal);
  const rows = renewal.unused.map((seat) => [
    personLabel(seat),
    userText(seat.manager),
    licenses(seat),
    seat.lastLogin,
    ...cellsOf(cost, seat),
  ]);
  const headings = ["Person", "Manager", "Licence", "Last login", ...Object.keys(cost)];
  const lead = unusedSentence(renewal) ?? "Not known.";
  return section("unused", "Unused seats", lead, table("unused", headings, rows), usageNotes(renewal).map(note));
}

export function renewalPage(renewal: Renewal): string {
  const { report, pricing, teams, months } = renewal;
  const day = localTimes(report.timezone)(report.madeAt).slice(0, 10);
  const names = licensesIn(renewal);
  const lines = months.map(({ month, seats, change }) => ({
    label: MONTH.format(new Date(month)),
    seats,
    cells: [signed(change)],
  }));
  const monthChart = stackedChart(lines, names, ["Month", "Change"]);
  const body = html`<header>
<h1>Totango seats</h1>
<p>On ${longDay(day)}.</p>
<p class="source">Made by totango-gitops from ${sourceText(report)}.</p>
${caveats(report, "seats").map(caveat)}
</header>
<main>
${[
  tiles(renewal),
  licenseSection(renewal),
  section("months", "By month", "At the end of each month, and today.", monthChart(), note(whyMonthsDiffer(renewal))),
  section(
    "teams",
    "By team",
    "The largest first.",
    teamChart(teams, names, pricing),
    note(whyTeamsDiffer(report, pricing)),
  ),
  unusedSection(renewal),
]}</main>`;
  return htmlDocument({ title: `Totango seats, ${day}`, styleSheets: ["seats/charts.css"], body });
}
