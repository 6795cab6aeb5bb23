// Seats by licence and by team. Each chart is a table with bars in it, so that it reads aloud and prints in grey.

import { type Content, type Html, html } from "../../../../core/output/document/html.ts";
import { userText } from "../../../../core/output/document/model.ts";
import { seatsLeft } from "../../../../core/output/plan/words.ts";
import { groupBy } from "../../../../lib/collections.ts";
import { compareText, count } from "../../../../lib/text.ts";
import { collapsible, detail, personLabel, section, table, tag } from "../../html/components.ts";
import { formatNumber, licenseName, licenses, sum } from "../../html/values.ts";
import type { Report, ReportRow } from "../types.ts";

const TEAMS_SHOWN = 20;
/** The style sheet has this many shades. */
const SHADES = 4;

interface Segment {
  shade: string;
  amount: number;
}

const holding = (rows: { license: string[] }[], license: string) =>
  rows.filter((row) => row.license.includes(license)).length;

function bar(segments: Segment[], longest: number, limit?: number): Html {
  const share = (amount: number) => `${((99.5 * amount) / Math.max(longest, 1)).toFixed(2)}%`;
  const boxes = segments.map(({ shade, amount }, index) => {
    const before = sum(segments.slice(0, index).map((segment) => segment.amount));
    return amount > 0 && html`<rect class="${shade}" x="${share(before)}" y="3" width="${share(amount)}" height="14"/>`;
  });
  const mark = limit !== undefined && html`<rect class="limit" x="${share(limit)}" width="2" height="20"/>`;
  return html`<svg class="bar" aria-hidden="true">${boxes}${mark}</svg>`;
}

function amountCells(total: number, segments: Segment[]): Content[] {
  return [html`<b>${formatNumber(total)}</b>`, ...segments.map(({ amount }) => formatNumber(amount))];
}

function legend(shade: string, label: Content): Html {
  return html`<svg class="key" aria-hidden="true"><rect class="${shade}" width="${shade === "limit" ? 2 : 10}" height="10"/></svg>${label}`;
}

function byLicense({ seats, futureSeats, seatLimits, starters, capacity }: Report, holders: ReportRow[]): Content {
  const managed = holders.filter(({ management }) => management === "managed");
  const lines = Object.keys({ ...seats, ...futureSeats, ...seatLimits }).map((license) => {
    const cap = capacity.find((each) => each.license === license);
    const future = cap?.reserved ?? holding(starters, license);
    return { license, inUse: holding(holders, license), ours: holding(managed, license), future, cap };
  });
  const longest = Math.max(...lines.map(({ inUse, future, cap }) => Math.max(inUse + future, cap?.limit ?? 0)));
  const rows = lines.map(({ license, inUse, ours, future, cap }) => {
    const segments = [
      { shade: "managed", amount: ours },
      { shade: "other", amount: inUse - ours },
      { shade: "future", amount: future },
    ];
    const name = licenseName(license);
    return [
      [html`<b>${userText(name)}</b>`, name.toLowerCase() !== license.toLowerCase() && detail(license)],
      bar(segments, longest, cap?.limit),
      ...amountCells(inUse, segments),
      cap ? formatNumber(cap.limit) : "none",
      cap && (cap.left < 0 ? tag("warn", seatsLeft(cap)) : formatNumber(cap.left)),
    ];
  });
  const keys = [legend("managed", "Managed"), legend("other", "Not managed"), legend("future", "To come")];
  return table("chart", ["Licence", "Seats", "In use", ...keys, legend("limit", "Limit"), "Left"], rows);
}

function byTeam({ seats }: Report, holders: ReportRow[]): Content {
  const teamsOf = ({ teams }: ReportRow) => (teams.length > 0 ? teams : ["No team"]);
  const memberships = holders.flatMap((row) => teamsOf(row).map((team) => ({ team, license: row.license })));
  const teams = groupBy(memberships, ({ team }) => team);
  const names = Object.keys(seats);
  const shadeOf = (index: number) => `shade${index % SHADES}`;
  const lines = [...teams]
    .map(([team, members]) => ({ team, amounts: names.map((license) => holding(members, license)) }))
    .sort((a, b) => sum(b.amounts) - sum(a.amounts) || compareText(a.team, b.team));
  const longest = sum(lines[0]?.amounts ?? []);
  const rows = lines.map(({ team, amounts }) => {
    const segments = amounts.map((amount, index) => ({ shade: shadeOf(index), amount }));
    return [userText(team), bar(segments, longest), ...amountCells(sum(amounts), segments)];
  });
  const keys = names.map((license, index) => legend(shadeOf(index), userText(licenseName(license))));
  const chart = (some: Content[][]) => table("chart", ["Team", "Seats", "In use", ...keys], some);
  const smaller = rows.slice(TEAMS_SHOWN);
  return [
    chart(rows.slice(0, TEAMS_SHOWN)),
    smaller.length > 0 && collapsible(count(smaller.length, "smaller team"), chart(smaller)),
  ];
}

export function seatsSection(report: Report): Html {
  const holders = report.users.filter(({ holdsSeat }) => holdsSeat);
  const starters = report.starters.map((starter) => [
    personLabel(starter),
    starter.startsOn,
    licenses(starter),
    userText(starter.teams.join(", ")),
    starter.isAdmin && tag("admin", "Admin"),
  ]);
  return section(
    "seats",
    "Seats",
    "Every account with access takes a seat, managed or not. Someone in several teams counts in each.",
    byLicense(report, holders),
    holders.length > 0 && [html`<h3>By team</h3>`, byTeam(report, holders)],
    starters.length > 0 && html`<h3>Still to start</h3>`,
    table("starters", ["Person", "Start date", "Licence", "Teams", "Notes"], starters),
  );
}
