// The access review.
import { stringify } from "csv-stringify/sync";
import type { Review, ReviewRow } from "../model/review.ts";
import { people } from "../model/text.ts";
import { plain } from "./escape.ts";
import { prose, row, tableHead } from "./markdown.ts";
import { fixed, page, RANK } from "./page.ts";
import { columns, paragraphs } from "./text.ts";

const HEADINGS = ["Email", "Name", "Status", "License", "Admin", "Teams", "Manager", "End date", "Last change"];

function cells({ userName, name, status, license, isAdmin, teams, manager, endsOn, lastChange }: ReviewRow): string[] {
  const admin = isAdmin === null ? "unknown" : isAdmin ? "yes" : "no";
  const last = lastChange ? `${lastChange.time.slice(0, 10)} ${lastChange.action}` : "";
  return [userName, name ?? "", status, license.join("; "), admin, teams.join("; "), manager ?? "", endsOn ?? "", last];
}

function totals({ users, seats, serial, tenant }: Review): string[] {
  const active = users.filter(({ status }) => status === "active");
  const held = Object.entries(seats).map(([license, amount]) => `${license} ${amount}`);
  return [
    `${people(users.length)}: ${active.length} active, of whom ${active.filter(({ isAdmin }) => isAdmin).length} admin.`,
    `Licence seats in use: ${held.join(", ") || "none"}.`,
    `From state serial ${serial}${tenant ? ` of ${tenant}` : ""}. Changes made by hand show in \`drift\`, not here.`,
  ];
}

export function reportText(review: Review): string {
  return paragraphs([
    columns([HEADINGS, ...review.users.map((user) => cells(user).map(plain))]),
    totals(review).map(plain),
  ]);
}

export function reportMarkdown(review: Review): string {
  const lines = review.users.map((user) => row(cells(user).map(prose)));
  return page([
    fixed("### Totango access review"),
    { open: tableHead(...HEADINGS), lines, rank: RANK.people },
    fixed(...totals(review).map((line) => `- ${prose(line)}`)),
  ]);
}

/**
 * For Excel: the byte-order mark makes it read UTF-8, and a leading apostrophe keeps a formula text. Where Excel
 * splits on semicolons, a cell can start after any of those too. The file is one table, so it has no totals.
 */
export function reportCsv(review: Review): string {
  const guard = (cell: string) => plain(cell).replace(/(^|;)(\s*)(?=[=+\-@＝＋－＠])/g, "$1$2'");
  const rows = review.users.map((user) => cells(user).map(guard));
  return stringify([HEADINGS, ...rows], { bom: true, record_delimiter: "windows", quoted_match: /[;,]/ });
}
