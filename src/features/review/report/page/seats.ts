import { type Html, html } from "../../../../core/output/document/html.ts";
import { userText } from "../../../../core/output/document/model.ts";
import { note, personLabel, section, table, tag } from "../../html/components.ts";
import { licenses } from "../../html/values.ts";
import { licenseChart, teamChart } from "../../seats/charts.ts";
import { NO_PRICES, seatsByLicense, seatsByTeam, whySeatsDiffer, whyTeamsDiffer } from "../../seats/count.ts";
import type { Report } from "../types.ts";

/** The report goes to every manager, so it shows no prices. */
export function seatsSection(report: Report): Html {
  const teams = seatsByTeam(report, NO_PRICES);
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
    "Every account with access takes a seat, managed or not. Seats to come are for people who start or return later.",
    licenseChart(seatsByLicense(report, NO_PRICES)),
    note(whySeatsDiffer(report)),
    teams.length > 0 && html`<h3>By team</h3>`,
    teamChart(teams, Object.keys(report.seats), NO_PRICES),
    note(whyTeamsDiffer(report, NO_PRICES)),
    starters.length > 0 && html`<h3>Still to start</h3>`,
    table("starters", ["Person", "Start date", "Licence", "Teams", "Notes"], starters),
  );
}
