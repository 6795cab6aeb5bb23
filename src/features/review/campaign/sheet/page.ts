// The page on which a reviewer answers. It is opened from a mail attachment, often on a phone.

import type { Policy } from "../../../../core/model/config.ts";
import { type Content, type Html, html } from "../../../../core/output/document/html.ts";
import { userText } from "../../../../core/output/document/model.ts";
import { people as countPeople } from "../../../../lib/text.ts";
import { cellsOf } from "../../csv.ts";
import { tag } from "../../html/components.ts";
import { htmlDocument } from "../../html/document.ts";
import { licenses, longDay } from "../../html/values.ts";
import { whyNoDowngrade } from "../downgrade.ts";
import { type AccessReview, type Assignment, decisionOn, type ReviewedPerson } from "../review.ts";
import { sheetColumns, sheetName } from "./columns.ts";

export interface SheetContext {
  review: AccessReview;
  policy: Policy;
  /** Only with a usage file. */
  lastLogin?(person: ReviewedPerson): string;
}

function facts(person: ReviewedPerson, { lastLogin }: SheetContext): Html {
  const entries: [string, Content][] = [
    ["Title", userText(person.title)],
    ["Licence", licenses(person)],
    ["Teams", userText(person.teams.join(", "))],
    ["Access since", person.since ?? "unknown"],
    ["Last login", lastLogin?.(person)],
  ];
  return html`<dl>${entries.map(([label, value]) => value && html`<div><dt>${label}</dt> <dd>${value}</dd></div>`)}</dl>`;
}

/**
 * The choices are checkboxes, of which the script leaves one ticked. Radio buttons cannot be cleared, and an arrow key
 * that is meant to scroll would move their choice.
 */
function personCard(person: ReviewedPerson, context: SheetContext): Html {
  const { userName, name, isAdmin, adminSince, notes, answers, sheets } = person;
  const choice = (value: string, label: string) =>
    html`<label class="${value}"><input type="checkbox" value="${value}" autocomplete="off"${decisionOn(person) === value && html` checked`}> ${label}</label>`;
  const downgrade = !whyNoDowngrade(person, context.policy) && choice("downgrade", "Downgrade to Contributor");
  const tags = [
    isAdmin && tag("admin", adminSince ? `Admin since ${adminSince}` : "Admin"),
    isAdmin === null && tag("quiet", "Admin rights unknown"),
    notes.map((note) => tag("warn", userText(note))),
  ];
  const cells = cellsOf(sheetColumns(context.review), person);
  const answeredAt = answers.length > 0 && (sheets.at(-1)?.savedAt ?? sheets.at(-1)?.recordedAt);
  return html`<fieldset data-cells="${JSON.stringify(cells)}" data-answered-at="${answeredAt}">
<legend><b>${userText(name ?? userName)}</b> ${name && html`<small>${userText(userName)}</small>`}</legend>
<div class="facts">${tags}${facts(person, context)}</div>
<div class="answer">${choice("keep", "Keep")}${choice("remove", "Remove")}${downgrade}
<label class="reason">Reason (optional) <textarea rows="1" autocomplete="off">${answers.at(-1)?.reason}</textarea></label><p class="error" aria-live="polite"></p></div>
</fieldset>\n`;
}

export function sheetPage({ reviewer, people }: Assignment, context: SheetContext): string {
  const { review, policy } = context;
  const adminsNote = people.some(({ isAdmin }) => isAdmin) && " Admins come first: they can change every setting.";
  const downgradeNote =
    people.some((person) => !whyNoDowngrade(person, policy)) &&
    html` <b>Downgrade</b> keeps their access, with Totango's limited licence.`;
  const body = html`<header>
<h1>Who still needs Totango?</h1>
<p>Access review ${review.name}, for ${userText(reviewer)}. It shows the access of ${countPeople(people.length)} on ${longDay(review.started.date)}.</p>
</header>
<main data-file="answers-${review.name}-${sheetName(reviewer)}" data-started="${review.started.time}" data-headings="${JSON.stringify(Object.keys(sheetColumns(review)))}">
<p id="preview" class="caveat">This preview cannot save your answers. Open the file in a web browser. Or open ${userText(sheetName(reviewer))}.csv from the same mail, and write keep, downgrade or remove in the Decision column.</p>
<ol>
<li>Choose <b>Keep</b> or <b>Remove</b> for each person. Remove ends all of their access to Totango.${downgradeNote}${adminsNote} Press a choice again to clear it.</li>
<li>At the end, check your answers and press <b>Save answers</b>. Your browser saves a file.</li>
<li>Attach that file to your reply. This page sends nothing.</li>
</ol>
<div id="resume" hidden><p id="loaded" role="status">This browser keeps your answers if you close the page. On another device, load the file that you saved.</p><button type="button" id="load">Load from a file</button><input type="file" accept=".csv" hidden></div>
${people.map((person) => personCard(person, context))}<div id="actions" hidden><p id="progress" role="status"></p><button type="button" id="next">Next unanswered</button><button type="button" id="finish">Go to the end</button></div>
<section id="check" aria-labelledby="check-title" hidden><h2 id="check-title" tabindex="-1">Check and save</h2>
<div id="summary"></div>
<button type="button" id="save">Save answers</button><p id="saved" role="status"></p></section>
</main>`;
  return htmlDocument({
    title: `Totango access review ${review.name}`,
    styleSheets: ["campaign/sheet/sheet.css"],
    script: "campaign/sheet/sheet.browser.js",
    body,
  });
}
