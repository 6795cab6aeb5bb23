// The report as text, Markdown and CSV.
import { type Columns, cellsOf, csv } from "../../../core/output/csv.ts";
import { plain } from "../../../core/output/escape.ts";
import { prose, row, tableHead } from "../../../core/output/markdown.ts";
import { fixed, page, RANK, type Section } from "../../../core/output/page.ts";
import { columns, paragraphs, titled } from "../../../core/output/text.ts";
import { count, people } from "../../../lib/text.ts";
import { attribution, notesAndDelay, utcTime } from "../history/output.ts";
import type { AccessEvent, Report, ReportRow, Starter } from "./types.ts";
import { caveats, differenceText, periodText, sourceText } from "./wording.ts";

const yesOrNo = (flag: boolean | null) => (flag === null ? "unknown" : flag ? "yes" : "no");

const ACCOUNT: Columns<ReportRow> = {
  Email: ({ userName }) => userName,
  Name: ({ name }) => name,
  Status: ({ status }) => status,
  License: ({ license }) => license.join("; "),
  Admin: ({ isAdmin }) => yesOrNo(isAdmin),
  Teams: ({ teams }) => teams.join("; "),
  Manager: ({ manager }) => manager,
  "End date": ({ endsOn }) => endsOn,
  "Last change": ({ lastChange }) => lastChange && `${lastChange.time.slice(0, 10)} ${lastChange.action}`,
  Management: ({ management }) => management,
  "Admin until": ({ adminUntil }) => adminUntil,
  Differences: ({ differences }) => differences.map((each) => differenceText(each)).join("; "),
};

const STARTER: Columns<Starter> = {
  "Start date": ({ startsOn }) => startsOn,
  Email: ({ userName }) => userName,
  Name: ({ name }) => name,
  License: ({ license }) => license.join("; "),
  Admin: ({ isAdmin }) => yesOrNo(isAdmin),
};

const EVENT: Columns<AccessEvent> = {
  Time: ({ time }) => utcTime(time),
  Email: ({ userName }) => userName,
  Event: ({ kinds }) => kinds.join("; "),
  Notes: (event) => notesAndDelay(event).join("; "),
  By: attribution,
};

interface ReportTable {
  title?: string;
  headings: string[];
  rows: string[][];
}

function tableOf<Row>(columns: Columns<Row>, rows: Row[], title?: string): ReportTable {
  return { title, headings: Object.keys(columns), rows: rows.map((each) => cellsOf(columns, each)) };
}

function tables({ users, starters, period, events }: Report): ReportTable[] {
  return [
    tableOf(ACCOUNT, users),
    tableOf(STARTER, starters, "Still to start"),
    tableOf(EVENT, events, `Changes of access ${period ? periodText(period) : ""}`),
  ].filter(({ title, rows }) => !title || rows.length > 0);
}

function reportTotals(report: Report): string[] {
  const { users, seats, starters, futureSeats, period, events } = report;
  const active = users.filter(({ status }) => status === "active");
  const among = (management: ReportRow["management"]) => active.filter((user) => user.management === management).length;
  const listed = (held: Record<string, number>) =>
    Object.entries(held)
      .map(([license, amount]) => `${license} ${amount}`)
      .join(", ") || "none";
  const differing = users.filter(({ differences }) => differences.some(({ kind }) => kind !== "not-started")).length;
  return [
    `${people(users.length)}: ${active.length} active, of whom ${active.filter(({ isAdmin }) => isAdmin).length} admin.`,
    among("managed") < active.length &&
      `Of the active, ${among("managed")} managed, ${among("unmanaged")} unmanaged and ${among("ignored")} ignored.`,
    differing > 0 && `Not as the files say: ${people(differing)}.`,
    `Licence seats in use: ${listed(seats)}.`,
    starters.length > 0 && `Seats for ${count(starters.length, "future starter")}: ${listed(futureSeats)}.`,
    period && `${count(events.length, "change")} of access ${periodText(period)}.`,
    `Made on ${utcTime(report.madeAt)} from ${sourceText(report)}.`,
    ...caveats(report),
  ].filter((line) => typeof line === "string");
}

export function reportText(report: Report): string {
  const shown = tables(report).map(({ title, headings, rows }) => {
    const lines = columns([headings, ...rows.map((cells) => cells.map(plain))]);
    return title ? titled(`${title}:`, lines) : lines;
  });
  return paragraphs([...shown, reportTotals(report).map(plain)]);
}

export function reportSections(report: Report, ...body: Section[]): Section[] {
  return [
    fixed("### Totango access review"),
    ...body,
    fixed(...reportTotals(report).map((line) => `- ${prose(line)}`)),
  ];
}

export function reportMarkdown(report: Report): string {
  const body = tables(report).map(({ title, headings, rows }) => ({
    open: (title ? `#### ${title}\n\n` : "") + tableHead(...headings),
    lines: rows.map((cells) => row(cells.map(prose))),
    rank: RANK.people,
  }));
  return page(reportSections(report, ...body));
}

/** The file is one table, so it has no totals, and every row says when it was made and from what. */
export function reportCsv(report: Report): string {
  const assumed = report.assumedDay ? `, with dates read as if it were ${report.assumedDay}` : "";
  const source = sourceText(report) + assumed;
  return csv({ ...ACCOUNT, "Made at": () => report.madeAt, Source: () => source }, report.users);
}
