// Seats by licence and by team. Each chart is a table with bars in it, so that it reads aloud and prints in grey.

import { type Content, type Html, html } from "../../../core/output/html.ts";
import { compareText, count } from "../../../lib/text.ts";
import type { Review, ReviewRow } from "../report/types.ts";
import { aside, figure, fold, licenseName, licenses, own, section, table, tag, who } from "./parts.ts";

const TEAMS_SHOWN = 20;
/** The style sheet has this many shades. */
const SHADES = 4;

interface Segment {
  shade: string;
  amount: number;
}

const sum = (amounts: number[]) => amounts.reduce((total, amount) => total + amount, 0);
const holding = (rows: ReviewRow[], license: string) => rows.filter((row) => row.license.includes(license)).length;

function bar(segments: Segment[], longest: number, limit?: number): Html {
  const share = (amount: number) => `${((99.5 * amount) / Math.max(longest, 1)).toFixed(2)}%`;
  const boxes = segments.map(({ shade, amount }, index) => {
    const before = sum(segments.slice(0, index).map((segment) => segment.amount));
    return amount > 0 && html`<rect class="${shade}" x="${share(before)}" y="3" width="${share(amount)}" height="14"/>`;
  });
  const mark = limit !== undefined && html`<rect class="limit" x="${share(limit)}" width="2" height="20"/>`;
  return html`<svg class="bar" aria-hidden="true">${boxes}${mark}</svg>`;
}

function keyed(shade: string, label: Content): Html {
  return html`<svg class="key" aria-hidden="true"><rect class="${shade}" width="${shade === "limit" ? 2 : 10}" height="10"/></svg>${label}`;
}

function byLicense({ seats, futureSeats, seatLimits }: Review, holders: ReviewRow[]): Content {
  const [used, coming, limits] = [seats, futureSeats, seatLimits].map((each) => new Map(Object.entries(each)));
  const managed = holders.filter(({ management }) => management === "managed");
  const lines = Object.keys({ ...seats, ...futureSeats, ...seatLimits }).map((license) => ({
    license,
    inUse: used?.get(license) ?? 0,
    ours: holding(managed, license),
    future: coming?.get(license) ?? 0,
    limit: limits?.get(license),
  }));
  const longest = Math.max(...lines.map(({ inUse, future, limit = 0 }) => Math.max(inUse + future, limit)));
  const rows = lines.map(({ license, inUse, ours, future, limit }) => {
    const segments = [
      { shade: "managed", amount: ours },
      { shade: "other", amount: inUse - ours },
      { shade: "future", amount: future },
    ];
    const name = licenseName(license);
    return [
      [html`<b>${own(name)}</b>`, name.toLowerCase() !== license.toLowerCase() && aside(license)],
      bar(segments, longest, limit),
      html`<b>${figure(inUse)}</b>`,
      ...segments.map(({ amount }) => figure(amount)),
      limit === undefined ? "none" : inUse + future > limit ? tag("warn", figure(limit)) : figure(limit),
    ];
  });
  const keys = [keyed("managed", "Managed"), keyed("other", "Not managed"), keyed("future", "To start")];
  return table("chart", ["Licence", "Seats", "In use", ...keys, keyed("limit", "Limit")], rows);
}

function byTeam({ seats }: Review, holders: ReviewRow[]): Content {
  const teams = new Map<string, ReviewRow[]>();
  for (const row of holders) {
    for (const team of row.teams.length > 0 ? row.teams : ["No team"]) {
      if (!teams.get(team)?.push(row)) teams.set(team, [row]);
    }
  }
  const names = Object.keys(seats);
  const shadeOf = (index: number) => `shade${index % SHADES}`;
  const lines = [...teams]
    .map(([team, members]) => ({ team, amounts: names.map((license) => holding(members, license)) }))
    .sort((a, b) => sum(b.amounts) - sum(a.amounts) || compareText(a.team, b.team));
  const rows = lines.map(({ team, amounts }) => [
    own(team),
    bar(
      amounts.map((amount, index) => ({ shade: shadeOf(index), amount })),
      sum(lines[0]?.amounts ?? []),
    ),
    html`<b>${figure(sum(amounts))}</b>`,
    ...amounts.map(figure),
  ]);
  const keys = names.map((license, index) => keyed(shadeOf(index), own(licenseName(license))));
  const chart = (some: Content[][]) => table("chart", ["Team", "Seats", "In use", ...keys], some);
  const smaller = rows.slice(TEAMS_SHOWN);
  return [
    chart(rows.slice(0, TEAMS_SHOWN)),
    smaller.length > 0 && fold(count(smaller.length, "smaller team"), chart(smaller)),
  ];
}

export function seatsSection(review: Review): Html {
  const holders = review.users.filter(({ holdsSeat }) => holdsSeat);
  const starters = review.starters.map((starter) => [
    who(starter),
    starter.startsOn,
    licenses(starter),
    own(starter.teams.join(", ")),
    starter.isAdmin && tag("admin", "Admin"),
  ]);
  return section(
    "seats",
    "Seats",
    "Every account with access takes a seat, managed or not. Someone in several teams counts in each.",
    byLicense(review, holders),
    holders.length > 0 && [html`<h3>By team</h3>`, byTeam(review, holders)],
    starters.length > 0 && html`<h3>Still to start</h3>`,
    table("starters", ["Person", "Start date", "Licence", "Teams", "Notes"], starters),
  );
}
