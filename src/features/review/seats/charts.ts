// Each chart is a table with bars in it, so that it reads aloud and prints in grey.

import { type Content, type Html, html } from "../../../core/output/document/html.ts";
import { userText } from "../../../core/output/document/model.ts";
import { count } from "../../../lib/text.ts";
import { collapsible, detail, table, tag } from "../html/components.ts";
import { formatNumber, licenseName, sum } from "../html/values.ts";
import { hasPrices, type LicenseSeats, money, type Pricing, type TeamSeats } from "./count.ts";

const TEAMS_SHOWN = 20;
/** The style sheet has this many shades. */
const SHADES = 4;

/** `shades` has one for each amount. */
function bar(amounts: number[], shades: string[], longest: number, limit: number | null = null): Html {
  const share = (amount: number) => `${((99.5 * amount) / Math.max(longest, 1)).toFixed(2)}%`;
  const boxes = amounts.map((amount, index) => {
    const start = share(sum(amounts.slice(0, index)));
    return amount > 0 && html`<rect class="${shades[index]}" x="${start}" y="3" width="${share(amount)}" height="14"/>`;
  });
  const mark = limit !== null && html`<rect class="limit" x="${share(limit)}" width="2" height="20"/>`;
  return html`<svg class="bar" aria-hidden="true">${boxes}${mark}</svg>`;
}

const total = (amount: number) => html`<b>${formatNumber(amount)}</b>`;

function legend(shade: string, label: Content): Html {
  return html`<svg class="key" aria-hidden="true"><rect class="${shade}" width="${shade === "limit" ? 2 : 10}" height="10"/></svg>${label}`;
}

export function licenseChart(lines: LicenseSeats[]): Content {
  const longest = Math.max(...lines.map(({ seats, reserved, limit }) => Math.max(seats + reserved, limit ?? 0)));
  const rows = lines.map(({ license, seats, managed, reserved, limit, left }) => {
    const amounts = [managed, seats - managed, reserved];
    const name = licenseName(license);
    return [
      [html`<b>${userText(name)}</b>`, name.toLowerCase() !== license.toLowerCase() && detail(license)],
      bar(amounts, ["managed", "other", "future"], longest, limit),
      total(seats),
      ...amounts.map(formatNumber),
      limit === null ? "none" : formatNumber(limit),
      left !== null && (left < 0 ? tag("warn", `${-left} too few`) : formatNumber(left)),
    ];
  });
  const keys = [legend("managed", "Managed"), legend("other", "Not managed"), legend("future", "To come")];
  return table("chart", ["Licence", "Seats", "In use", ...keys, legend("limit", "Limit"), "Left"], rows);
}

interface ChartLine {
  label: Content;
  seats: Record<string, number>;
  /** Under the headings that follow the licences. */
  cells: Content[];
}

/** A bar for each line, with a shade for each licence. Returns a function that draws some of the lines. */
export function stackedChart(lines: ChartLine[], licenses: string[], [first, ...last]: string[]) {
  const shades = licenses.map((_, index) => `shade${index % SHADES}`);
  const longest = lines.reduce((most, { seats }) => Math.max(most, sum(Object.values(seats))), 0);
  const rows = lines.map(({ label, seats, cells }) => {
    const amounts = amountsOf(seats, licenses);
    return [label, bar(amounts, shades, longest), total(sum(amounts)), ...amounts.map(formatNumber), ...cells];
  });
  const keys = licenses.map((license, index) => legend(shades[index] as string, userText(licenseName(license))));
  return (from = 0, to?: number) => table("chart", [first, "Seats", "In use", ...keys, ...last], rows.slice(from, to));
}

export function amountsOf(seats: Record<string, number>, licenses: string[]): number[] {
  return licenses.map((license) => (Object.hasOwn(seats, license) ? (seats[license] as number) : 0));
}

export function teamChart(teams: TeamSeats[], licenses: string[], pricing: Pricing): Content {
  const ifPriced = (text: string) => (hasPrices(pricing) ? [text] : []);
  const lines = teams.map(({ team, seats, cost }) => ({
    label: userText(team ?? "No team"),
    seats,
    cells: ifPriced(money(cost, pricing)),
  }));
  const chart = stackedChart(lines, licenses, ["Team", ...ifPriced("Cost a year")]);
  const smaller = lines.length - TEAMS_SHOWN;
  return [chart(0, TEAMS_SHOWN), smaller > 0 && collapsible(count(smaller, "smaller team"), chart(TEAMS_SHOWN))];
}
