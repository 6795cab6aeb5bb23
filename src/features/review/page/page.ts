// The access review as one HTML file that needs no network.

import { type Content, Html, html } from "../../../core/output/html.ts";
import { digest } from "../../../lib/digest.ts";
import { count } from "../../../lib/text.ts";
import { mayHaveAccess, type Review } from "../report/types.ts";
import { adminsSection, changesSection, type Setting } from "./evidence.ts";
import { exceptionsIn, exceptionsSection } from "./exceptions.ts";
import { figure, longDay } from "./parts.ts";
import { peopleSection } from "./people.ts";
import { SCRIPT } from "./script.ts";
import { seatsSection } from "./seats.ts";
import { styleSheet } from "./style.ts";
import { caveats, periodText, sourceText } from "./words.ts";

/** With more accounts than this, the browser is told to lay out only the teams that are in view. */
const LARGE = 1000;

/** The run that made the page. */
export interface Origin {
  repositoryUrl: string;
  runUrl: string;
}

/** As YYYY-MM-DD HH:MM. */
function localTimes(timeZone: string): Setting["localTime"] {
  const format = new Intl.DateTimeFormat("sv-SE", { timeZone, dateStyle: "short", timeStyle: "short" });
  return (time) => (Number.isNaN(Date.parse(time)) ? time : format.format(new Date(time)));
}

function tile(target: string, amount: number, label: string, detail: Content, isAlarm = false): Html {
  return html`<li><a href="#${target}"${isAlarm && html` class="alarm"`}><b>${figure(amount)}</b> <span>${label}</span> <small>${detail}</small></a></li>`;
}

function periodTiles({ events }: Review): Html[] {
  const of = (kind: "joiner" | "leaver" | "admin grant") => events.filter(({ kinds }) => kinds.includes(kind));
  const [joiners, leavers] = [of("joiner"), of("leaver")];
  const hours = leavers.flatMap(({ removal }) => removal?.hours ?? []);
  const slowest = hours.reduce((most, each) => Math.max(most, each), 0);
  const untimed = leavers.length - hours.length;
  const removals = [
    hours.length > 0 && `slowest: ${figure(slowest)}\u00a0hours`,
    untimed > 0 && `${untimed} not timed`,
  ];
  return [
    tile(
      "changes",
      joiners.length,
      "Joined",
      `${joiners.filter(({ approvedBy }) => approvedBy?.length).length} with an approver`,
    ),
    tile("changes", leavers.length, "Left", removals.filter(Boolean).join(", ") || "in the period"),
  ];
}

function totals(review: Review, exceptions: number): Html {
  const withAccess = review.users.filter(mayHaveAccess);
  const admins = withAccess.filter(({ isAdmin }) => isAdmin);
  const others = (rows: typeof withAccess) => {
    const amount = rows.filter(({ management }) => management !== "managed").length;
    return amount > 0 ? `${figure(amount)} not managed` : review.source === "live" ? "all managed" : "as recorded";
  };
  const sum = (seats: Record<string, number>) => Object.values(seats).reduce((total, amount) => total + amount, 0);
  return html`<ul class="totals" aria-label="Totals">${[
    tile(
      "exceptions",
      exceptions,
      exceptions === 1 ? "Exception" : "Exceptions",
      `in ${count(review.users.length, "account")}`,
      exceptions > 0,
    ),
    tile("people", withAccess.length, "With access", others(withAccess)),
    tile("admins", admins.length, admins.length === 1 ? "Admin" : "Admins", others(admins)),
    tile("seats", sum(review.seats), "Seats in use", `${figure(sum(review.futureSeats))} more to start`),
    review.period && periodTiles(review),
  ]}</ul>`;
}

/** Only the page's own style and script may run, and nothing may be fetched: a second guard behind the escaping. */
function securityPolicy(style: string): string {
  const only = (text: string) => `'sha256-${Buffer.from(digest(text), "hex").toString("base64")}'`;
  return `default-src 'none'; style-src ${only(style)}; script-src ${only(SCRIPT)}; base-uri 'none'; form-action 'none'`;
}

export function reviewPage(review: Review, origin?: Origin): string {
  const { madeAt, timezone, period, source } = review;
  const setting = { localTime: localTimes(timezone), repositoryUrl: origin?.repositoryUrl };
  const made = setting.localTime(madeAt);
  const title = `Totango access review, ${made.slice(0, 10)}`;
  const style = styleSheet(title);
  const exceptions = exceptionsIn(review);
  const links = ["Exceptions", "Admins", "People", "Seats", ...(period ? ["Changes"] : [])];
  return html`<!doctype html>
<html lang="en-GB">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${securityPolicy(style)}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<style>${new Html(style)}</style>
</head>
<body>
<header>
<h1>Totango access review</h1>
<p>${source === "live" ? "Every account in Totango" : "The accounts on record"} on <time datetime="${madeAt}">${longDay(made.slice(0, 10))} at ${made.slice(11)}</time> (${timezone})${period && `, and changes of access ${periodText(period, longDay)}`}.</p>
<p class="source">Made by totango-gitops${origin && html`, in <a href="${origin.runUrl}">this run</a>,`} from ${sourceText(review)}.</p>
${caveats(review).map((caveat) => html`<p class="caveat">${caveat.replaceAll("`", "")}</p>`)}
</header>
<nav aria-label="Sections"><div>
<ul>${links.map((link) => html`<li><a href="#${link.toLowerCase()}">${link}</a></li>`)}</ul>
<div role="search" hidden><label for="search">Search</label> <input id="search" type="search" placeholder="Name, manager or team" autocomplete="off"></div>
</div></nav>
<main${review.users.length > LARGE && html` class="large"`}>
<p id="matches" role="status"></p>
${totals(review, exceptions.length)}
<p class="terms">A <b>managed</b> account has, or had, a file; an <b>unmanaged</b> one has none. An <b>ignored</b> one is left alone on purpose, and a <b>protected</b> one is never deactivated.</p>
${[
  exceptionsSection(review, exceptions),
  adminsSection(review, setting),
  peopleSection(review),
  seatsSection(review),
  changesSection(review, setting),
]}</main>
<script>${new Html(SCRIPT)}</script>
</body>
</html>
`.markup;
}
