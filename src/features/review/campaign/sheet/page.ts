// The page on which a reviewer answers. It is opened from a mail attachment, often on a phone.

import { type Content, type Html, html } from "../../../../core/output/document/html.ts";
import { userText } from "../../../../core/output/document/model.ts";
import { people as countPeople } from "../../../../lib/text.ts";
import { cellsOf } from "../../csv.ts";
import { tag } from "../../html/components.ts";
import { htmlDocument } from "../../html/document.ts";
import { licenses, longDay } from "../../html/values.ts";
import { type AccessReview, type Assignment, decisionOn, type ReviewedPerson } from "../review.ts";
import { sheetColumns, sheetName } from "./columns.ts";

function facts(person: ReviewedPerson): Html {
  const entries: [string, Content][] = [
    ["Title", userText(person.title)],
    ["Licence", licenses(person)],
    ["Teams", userText(person.teams.join(", "))],
    ["Access since", person.since ?? "unknown"],
  ];
  return html`<dl>${entries.map(([label, value]) => value && html`<div><dt>${label}</dt> <dd>${value}</dd></div>`)}</dl>`;
}

/** `cells` is the person's row of the CSV file, from which the script saves that same file. */
function personCard(person: ReviewedPerson, index: number, cells: string[]): Html {
  const { userName, name, isAdmin, adminSince, notes, answers } = person;
  const choice = (value: string, label: string) =>
    html`<label class="${value}"><input type="radio" name="decision-${index}" value="${value}"${decisionOn(person) === value && html` checked`}> ${label}</label>`;
  const tags = [
    isAdmin && tag("admin", adminSince ? `Admin since ${adminSince}` : "Admin"),
    isAdmin === null && tag("quiet", "Admin rights unknown"),
    notes.map((note) => tag("warn", userText(note))),
  ];
  return html`<fieldset data-cells="${JSON.stringify(cells)}">
<legend><b>${userText(name ?? userName)}</b> ${name && html`<small>${userText(userName)}</small>`}</legend>
<div class="facts">${tags}${facts(person)}</div>
<div class="answer">${choice("keep", "Keep")}${choice("remove", "Remove")}
<label class="reason">Reason (optional) <input type="text" maxlength="500" value="${answers.at(-1)?.reason}"></label></div>
</fieldset>\n`;
}

export function sheetPage(review: AccessReview, { reviewer, people }: Assignment): string {
  const columns = sheetColumns(review);
  const fileName = `${sheetName(reviewer)}.csv`;
  const cards = people.map((person, index) => personCard(person, index, cellsOf(columns, person)));
  const adminsNote = people.some(({ isAdmin }) => isAdmin) && " Admins come first: they can change every setting.";
  const body = html`<header>
<h1>Who still needs Totango?</h1>
<p>Access review ${review.name}, for ${userText(reviewer)}. It shows the access of ${countPeople(people.length)} on ${longDay(review.started.date)}.</p>
</header>
<main data-file="${fileName}" data-headings="${JSON.stringify(Object.keys(columns))}">
<p id="preview" class="caveat">This preview cannot save your answers. Open the file in a web browser. Or open ${userText(fileName)} from the same mail, and write keep or remove in the Decision column.</p>
<ol>
<li>Choose <b>Keep</b> or <b>Remove</b> for each person. Remove ends all of their access to Totango.${adminsNote}</li>
<li>Press <b>Save answers</b>. Your browser saves a file.</li>
<li>Attach that file to your reply. This page sends nothing.</li>
</ol>
${cards}<div id="actions" hidden><p id="progress" role="status"></p><button type="button">Save answers</button></div>
</main>`;
  return htmlDocument({
    title: `Totango access review ${review.name}`,
    styleSheets: ["campaign/sheet/sheet.css"],
    script: "campaign/sheet/sheet.browser.js",
    body,
  });
}
