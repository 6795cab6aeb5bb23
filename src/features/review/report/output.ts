// The report as a document, and as CSV.

import type { Document, Inline, Table } from "../../../core/output/document/model.ts";
import { count, people } from "../../../lib/text.ts";
import { type Columns, csv, tableOf } from "../csv.ts";
import { attribution, notesAndDelay, seatChanges, utcTime } from "../history/output.ts";
import { whySeatsDiffer } from "../seats/count.ts";
import type { AccessEvent, Report, ReportRow, Starter } from "./types.ts";
import {
  capacityText,
  caveats,
  differenceText,
  HOW_TO_GET_CHANGES,
  madeFrom,
  periodText,
  sourceText,
  yesOrNo,
} from "./wording.ts";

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

const AWAY: Columns<ReportRow> = { Away: ({ away }) => away && `${away.from} to ${away.until}` };

/** For a terminal that has no room for a column each. */
const COMPACT_ACCOUNT: Columns<ReportRow> = {
  Email: ({ userName }) => userName,
  Status: ({ status }) => status,
  Details: (row) =>
    [
      row.name,
      row.license.join(", "),
      row.isAdmin && (row.adminUntil ? `admin until ${row.adminUntil}` : "admin"),
      row.isAdmin === null && "admin unknown",
      row.teams.length > 0 && `in ${row.teams.join(", ")}`,
      row.manager && `manager ${row.manager}`,
      row.endsOn && `last day ${row.endsOn}`,
      row.away && `on leave ${row.away.from} to ${row.away.until}`,
      row.management !== "managed" && row.management,
      ...row.differences.map((each) => differenceText(each)),
    ]
      .filter(Boolean)
      .join("; "),
};
const WIDTH_FOR_ALL_COLUMNS = 200;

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
  Notes: (event) => [...seatChanges(event), ...notesAndDelay(event)].join("; "),
  By: attribution,
};

function tables({ users, starters, period, events }: Report, isCompact: boolean): Table[] {
  return [
    tableOf(isCompact ? COMPACT_ACCOUNT : { ...ACCOUNT, ...AWAY }, users),
    tableOf(STARTER, starters, "Still to start"),
    tableOf(EVENT, events, `Changes of access ${period ? periodText(period) : ""}`),
  ];
}

function reportTotals(report: Report): Inline[] {
  const { users, seats, starters, futureSeats, period, events } = report;
  const active = users.filter(({ status }) => status === "active");
  const among = (management: ReportRow["management"]) => active.filter((user) => user.management === management).length;
  const listed = (held: Record<string, number>) =>
    Object.entries(held)
      .map(([license, amount]) => `${license} ${amount}`)
      .join(", ") || "none";
  const onLeave = users.filter(({ isOnLeave }) => isOnLeave);
  const admins = (rows: ReportRow[]) => count(rows.filter(({ isAdmin }) => isAdmin).length, "admin");
  const differing = users.filter(({ differences }) => differences.some(({ kind }) => kind !== "not-started")).length;
  return [
    `${people(users.length)}: ${active.length} active, with ${admins(active)}.`,
    onLeave.length > 0 && `On leave: ${people(onLeave.length)}, with ${admins(onLeave)}.`,
    among("managed") < active.length &&
      `Of the active, ${among("managed")} managed, ${among("unmanaged")} unmanaged and ${among("ignored")} ignored.`,
    differing > 0 && `Accounts that differ from their file: ${differing}.`,
    `Licence seats in use: ${listed(seats)}.`,
    whySeatsDiffer(report),
    starters.length > 0 && `Seats for ${count(starters.length, "future starter")}: ${listed(futureSeats)}.`,
    ...report.capacity.map(capacityText),
    period ? `${count(events.length, "change")} of access ${periodText(period)}.` : HOW_TO_GET_CHANGES,
    madeFrom(report),
    ...caveats(report),
  ];
}

const HEADLINE = { headline: "Totango access report" };

export function reportDocument(report: Report, width: number): Document {
  return [HEADLINE, ...tables(report, width < WIDTH_FOR_ALL_COLUMNS), { lines: reportTotals(report) }];
}

/** For the page of a run that has the report attached. `howToOpen` is a sentence. */
export function reportSummary(report: Report, howToOpen: string): Document {
  return [HEADLINE, { lines: [howToOpen] }, { title: "Totals", items: reportTotals(report) }];
}

/** The file is one table, so it has no totals, and every row says when it was made and from what. */
export function reportCsv(report: Report): string {
  const assumed = report.assumedDay ? `, with dates read as if it were ${report.assumedDay}` : "";
  // Scripts may read this column, so it keeps the word that JSON uses.
  const source = sourceText(report, "serial") + assumed;
  return csv({ ...ACCOUNT, "Made at": () => report.madeAt, Source: () => source, ...AWAY }, report.users);
}
