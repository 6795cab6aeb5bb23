// The report as one HTML file that needs no network.
import { type Content, Html, html } from "../../../../core/output/html.ts";
import { readAsset } from "../../../../lib/bundle.ts";
import { count, digest } from "../../../../lib/text.ts";
import { formatNumber, longDay, sum } from "../../html/values.ts";
import { mayHaveAccess, type Report } from "../types.ts";
import { caveats, periodText, sourceText } from "../wording.ts";
import { adminsSection, changesSection, type PageContext } from "./changes.ts";
import { exceptionsIn, exceptionsSection } from "./exceptions.ts";
import { peopleSection } from "./people.ts";
import { seatsSection } from "./seats.ts";

/** With more accounts than this, the browser is told to lay out only the teams that are in view. */
const LARGE = 1000;

/** As YYYY-MM-DD HH:MM. */
function localTimes(timeZone: string): PageContext["localTime"] {
  const format = new Intl.DateTimeFormat("sv-SE", { timeZone, dateStyle: "short", timeStyle: "short" });
  return (time) => (Number.isNaN(Date.parse(time)) ? time : format.format(new Date(time)));
}

function tile(target: string, amount: number, label: string, detail: Content, isAlarm = false): Html {
  return html`<li><a href="#${target}"${isAlarm && html` class="alarm"`}><b>${formatNumber(amount)}</b> <span>${label}</span> <small>${detail}</small></a></li>`;
}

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
    untimed > 0 && `${untimed} not timed`,
  ];
  return [
    tile("changes", joiners.length, "Joined", `${approved.length} with an approver`),
    tile("changes", leavers.length, "Left", removals.filter(Boolean).join(", ") || "in the period"),
  ];
}

function totals(report: Report, exceptions: number): Html {
  const withAccess = report.users.filter(mayHaveAccess);
  const admins = withAccess.filter(({ isAdmin }) => isAdmin);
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
  return html`<ul class="totals" aria-label="Totals">${[
    tile("exceptions", exceptions, exceptions === 1 ? "Exception" : "Exceptions", accounts, exceptions > 0),
    tile("people", withAccess.length, "With access", others(withAccess)),
    tile("admins", admins.length, admins.length === 1 ? "Admin" : "Admins", others(admins)),
    tile("seats", sum(Object.values(report.seats)), "Seats in use", toStart),
    report.period && periodTiles(report),
  ]}</ul>`;
}

/** Only the page's own style and script may run, and nothing may be fetched: a second guard behind the escaping. */
function securityPolicy(style: string, script: string): string {
  const only = (text: string) => `'sha256-${Buffer.from(digest(text), "hex").toString("base64")}'`;
  return `default-src 'none'; style-src ${only(style)}; script-src ${only(script)}; base-uri 'none'; form-action 'none'`;
}

/** `runUrl` is the run on GitHub that made the page, if one did. */
export function reportPage(report: Report, runUrl?: string): string {
  const { madeAt, timezone, period, source } = report;
  const context = { localTime: localTimes(timezone), repositoryUrl: runUrl?.replace(/\/actions\/runs\/\d+$/, "") };
  const made = context.localTime(madeAt);
  const title = `Totango access review, ${made.slice(0, 10)}`;
  const style = `${readAsset("src/features/review/report/page/page.css")}:root { --footer: "${title}"; }`;
  const script = readAsset("src/features/review/report/page/search.browser.js");
  const exceptions = exceptionsIn(report);
  const links = ["Exceptions", "Admins", "People", "Seats", ...(period ? ["Changes"] : [])];
  return html`<!doctype html>
<html lang="en-GB">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${securityPolicy(style, script)}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<style>${new Html(style)}</style>
</head>
<body>
<header>
<h1>Totango access review</h1>
<p>${source === "live" ? "Every account in Totango" : "The accounts on record"} on <time datetime="${madeAt}">${longDay(made.slice(0, 10))} at ${made.slice(11)}</time> (${timezone})${period && `, and changes of access ${periodText(period, longDay)}`}.</p>
<p class="source">Made by totango-gitops${runUrl && html`, in <a href="${runUrl}">this run</a>,`} from ${sourceText(report)}.</p>
${caveats(report).map((caveat) => html`<p class="caveat">${caveat.replaceAll("`", "")}</p>`)}
</header>
<nav aria-label="Sections"><div>
<ul>${links.map((link) => html`<li><a href="#${link.toLowerCase()}">${link}</a></li>`)}</ul>
<div role="search" hidden><label for="search">Search</label> <input id="search" type="search" placeholder="Name, manager or team" autocomplete="off"></div>
</div></nav>
<main${report.users.length > LARGE && html` class="large"`}>
<p id="matches" role="status"></p>
${totals(report, exceptions.length)}
<p class="terms">A <b>managed</b> account has, or had, a file; an <b>unmanaged</b> one has none. An <b>ignored</b> one is left alone on purpose, and a <b>protected</b> one is never deactivated.</p>
${[
  exceptionsSection(report, exceptions),
  adminsSection(report, context),
  peopleSection(report),
  seatsSection(report),
  changesSection(report, context),
]}</main>
<script>${new Html(script)}</script>
</body>
</html>
`.markup;
}
