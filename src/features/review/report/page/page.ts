// The report as a page.

import { type Html, html } from "../../../../core/output/document/html.ts";
import { count, listOf } from "../../../../lib/text.ts";
import { localTimes } from "../../history/period.ts";
import { caveat, note, tile, totals } from "../../html/components.ts";
import { htmlDocument } from "../../html/document.ts";
import { formatNumber, longDay, sum } from "../../html/values.ts";
import { whySeatsDiffer } from "../../seats/count.ts";
import { mayHaveAccess, type Report } from "../types.ts";
import { caveats, periodText, sourceText } from "../wording.ts";
import { adminsSection, changesSection } from "./changes.ts";
import { exceptionsIn, exceptionsSection } from "./exceptions.ts";
import { peopleSection } from "./people.ts";
import { seatsSection } from "./seats.ts";

/** With more accounts than this, the browser is told to lay out only the teams that are in view. */
const LARGE = 1000;

function periodTiles({ events }: Report): Html[] {
  const of = (kind: "joiner" | "leaver" | "admin grant") => events.filter(({ kinds }) => kinds.includes(kind));
  const joiners = of("joiner");
  const leavers = of("leaver");
  const approved = joiners.filter(({ approvedBy }) => approvedBy?.length);
  const hours = leavers.flatMap(({ removal }) => removal?.hours ?? []);
  const slowest = hours.reduce((most, each) => Math.max(most, each), 0);
  const untimed = leavers.length - hours.length;
  const removals = [
    hours.length > 0 && `slowest: ${formatNumber(slowest)}\u00a0hours`,
    untimed > 0 && `${untimed} with no time recorded`,
  ];
  return [
    tile("changes", joiners.length, "Joined", `${approved.length} with an approver`),
    tile("changes", leavers.length, "Left", removals.filter(Boolean).join(", ") || "in the period"),
  ];
}

/** Why there are more accounts than people with access. */
function accountsNote({ users }: Report): string | undefined {
  const without = users.filter((row) => !mayHaveAccess(row));
  const onLeave = without.filter(({ isOnLeave }) => isOnLeave).length;
  const missing = without.filter(({ status }) => status === "missing").length;
  const amounts = { "on leave": onLeave, disabled: without.length - onLeave - missing, "missing in Totango": missing };
  const parts = Object.entries(amounts).flatMap(([label, amount]) => (amount > 0 ? `${amount} ${label}` : []));
  const all = listOf([`${users.length - without.length} with access`, ...parts]);
  return parts.length > 0 ? `${count(users.length, "account")}: ${all}.` : undefined;
}

function tiles(report: Report, exceptions: number): Html {
  const withAccess = report.users.filter(mayHaveAccess);
  const admins = report.users.filter((row) => row.isAdmin && (mayHaveAccess(row) || row.isOnLeave));
  const away = admins.filter(({ isOnLeave }) => isOnLeave).length;
  const others = (rows: typeof withAccess) => {
    const amount = rows.filter(({ management }) => management !== "managed").length;
    return amount > 0
      ? `${formatNumber(amount)} not managed`
      : report.source === "live"
        ? "all managed"
        : "as recorded";
  };
  const accounts = `in ${count(report.users.length, "account")}`;
  const toStart = `${formatNumber(sum(Object.values(report.futureSeats)))} more to start`;
  return totals(
    tile("exceptions", exceptions, exceptions === 1 ? "Exception" : "Exceptions", accounts, exceptions > 0),
    tile("people", withAccess.length, "With access", others(withAccess)),
    tile("admins", admins.length, admins.length === 1 ? "Admin" : "Admins", [
      others(admins),
      away > 0 && `, ${away} on leave`,
    ]),
    tile("seats", sum(Object.values(report.seats)), "Seats in use", toStart),
    report.period && periodTiles(report),
  );
}

/** `runUrl` is the run on GitHub that made the page, if one did. */
export function reportPage(report: Report, runUrl?: string): string {
  const { madeAt, timezone, period, source } = report;
  const context = { localTime: localTimes(timezone), repositoryUrl: runUrl?.replace(/\/actions\/runs\/\d+$/, "") };
  const made = context.localTime(madeAt);
  const title = `Totango access report, ${made.slice(0, 10)}`;
  const exceptions = exceptionsIn(report);
  const links = ["Exceptions", "Admins", "People", "Seats", "Changes"];
  const body = html`<header>
<h1>Totango access report</h1>
<p>${source === "live" ? "Every account in Totango" : "The accounts on record"} on <time datetime="${madeAt}">${longDay(made.slice(0, 10))} at ${made.slice(11)}</time> (${timezone})${period && `, and changes of access ${periodText(period, longDay)}`}.</p>
<p class="source">Made by totango-gitops${runUrl && html`, in <a href="${runUrl}">this run</a>,`} from ${sourceText(report)}.</p>
${caveats(report).map(caveat)}
</header>
<nav aria-label="Sections"><div>
<ul>${links.map((link) => html`<li><a href="#${link.toLowerCase()}">${link}</a></li>`)}</ul>
<div role="search" hidden><label for="search">Search</label> <input id="search" type="search" placeholder="Name, manager or team" autocomplete="off"></div>
</div></nav>
<main${report.users.length > LARGE && html` class="large"`}>
<p id="matches" class="caveat" role="status"></p>
${tiles(report, exceptions.length)}
${[accountsNote(report), whySeatsDiffer(report)].map(note)}
<p class="note">A <b>managed</b> account has, or had, a file; an <b>unmanaged</b> one has none. An <b>ignored</b> one is left alone on purpose, and a <b>protected</b> one is never deactivated.</p>
${[
  exceptionsSection(report, exceptions),
  adminsSection(report, context),
  peopleSection(report),
  seatsSection(report),
  changesSection(report, context),
]}</main>`;
  return htmlDocument({
    title,
    styleSheets: ["seats/charts.css", "report/page/page.css"],
    script: "report/page/search.browser.js",
    body,
  });
}
