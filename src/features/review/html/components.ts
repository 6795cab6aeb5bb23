// What the HTML pages are made of.

import { type Content, type Html, html } from "../../../core/output/document/html.ts";
import { userText } from "../../../core/output/document/model.ts";
import { formatNumber } from "./values.ts";

/** A browser lays out only the tables that are in view, so a long list is a run of short tables. */
const ROWS_A_TABLE = 200;

export type TagStyle = "danger" | "warn" | "admin" | "quiet";

export function tag(tone: TagStyle, text: Content): Html {
  return html`<span class="tag ${tone}">${text}</span> `;
}

export function detail(text: Content): Content {
  return text && html` <small>${text}</small>`;
}

export function personLabel({ name, userName }: { name?: string | null; userName: string }): Html {
  return name
    ? html`<b>${userText(name)}</b> <small data-address>${userText(userName)}</small>`
    : html`<b data-address>${userText(userName)}</b>`;
}

/** `kind` is the class that gives the columns their widths. The first cell of a row is its heading. */
export function table(kind: string, headings: Content[], rows: Content[][]): Html[] {
  const head = headings.map((heading) => html`<th scope="col">${heading}</th>`);
  const lines = rows.map(
    ([first, ...cells]) =>
      html`<tr><th scope="row">${first}</th>${cells.map((cell) => html` <td>${cell}</td>`)}</tr>\n`,
  );
  return Array.from({ length: Math.ceil(lines.length / ROWS_A_TABLE) }, (_, index) => {
    const some = lines.slice(index * ROWS_A_TABLE, (index + 1) * ROWS_A_TABLE);
    const size = lines.length > ROWS_A_TABLE ? " long" : "";
    return html`<div class="rows${size}"><table class="${kind}"><thead><tr>${head}</tr></thead><tbody>\n${some}</tbody></table></div>`;
  });
}

export function section(id: string, title: string, lead: Content, ...body: Content[]): Html {
  return html`<section id="${id}" aria-labelledby="${id}-title"><h2 id="${id}-title">${title}</h2>
<p class="lead">${lead}</p>\n${body}</section>\n`;
}

/** One of the totals at the top of a page, with a link to its section. */
export function tile(target: string, amount: number, label: string, note: Content, isAlarm = false): Html {
  return html`<li><a href="#${target}"${isAlarm && html` class="alarm"`}><b>${formatNumber(amount)}</b> <span>${label}</span> <small>${note}</small></a></li>`;
}

export function collapsible(title: Content, ...body: Content[]): Html {
  return html`<details class="fold"><summary>${title}</summary>${body}</details>`;
}

/** These two show on paper only. */
export const DECISION = { heading: "Keep / remove", cell: html`<i></i><i></i>` };
export const SIGN_OFF = html`<p class="sign"><span>Signed off by</span> <span>Signature</span> <span>Date</span></p>`;
