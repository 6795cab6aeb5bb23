// What the sections of the review page are made of.

import { type Content, type Html, html } from "../../../core/output/html.ts";
import { clip, wireLicense } from "../../../lib/text.ts";
import type { ReviewRow } from "../report/types.ts";

/** A browser lays out only the tables that are in view, so a long list is a run of short tables. */
const ROWS_A_TABLE = 200;
const LONGEST_VALUE = 300;

export type Tone = "grave" | "warn" | "admin" | "quiet";

export const figure = (amount: number) => amount.toLocaleString("en-US", { maximumFractionDigits: 2 });

/** Someone's text, kept from turning the words around it in a right-to-left script. */
export function own(text: string | null | undefined): Content {
  if (!text) return "";
  const shown = clip(text, LONGEST_VALUE);
  return /^[ -\u058f]*$/.test(text) ? shown : html`<bdi>${shown}</bdi>`;
}

export function tag(tone: Tone, text: Content): Html {
  return html`<span class="tag ${tone}">${text}</span> `;
}

export function aside(text: Content): Content {
  return text && html` <small>${text}</small>`;
}

export function who({ name, userName }: Pick<ReviewRow, "name" | "userName">): Html {
  return name
    ? html`<b>${own(name)}</b> <small data-address>${own(userName)}</small>`
    : html`<b data-address>${own(userName)}</b>`;
}

/** A day in words, such as 2 April 2027. */
export function longDay(day: string): string {
  return new Date(`${day}T00:00:00Z`).toLocaleDateString("en-GB", { dateStyle: "long", timeZone: "UTC" });
}

/** As Totango's own screens name it. */
export function licenseName(license: string): string {
  return wireLicense(license, ["Practitioner", "Contributor", "Viewer"]) ?? license;
}

export const licenses = ({ license }: Pick<ReviewRow, "license">) => own(license.map(licenseName).join(", "));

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

export function fold(title: Content, ...body: Content[]): Html {
  return html`<details class="fold"><summary>${title}</summary>${body}</details>`;
}

/** These two show on paper only. */
export const DECISION = { heading: "Keep / remove", cell: html`<i></i><i></i>` };
export const SIGN_OFF = html`<p class="sign"><span>Signed off by</span> <span>Signature</span> <span>Date</span></p>`;
