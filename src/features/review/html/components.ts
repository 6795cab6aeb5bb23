// What the HTML pages are made of.

import type { Attribution } from "../../../core/model/history.ts";
import { type Content, type Html, html, sentenceHtml } from "../../../core/output/document/html.ts";
import { userText } from "../../../core/output/document/model.ts";
import { listOf } from "../../../lib/text.ts";
import { formatNumber } from "./values.ts";

/** A browser lays out only the tables that are in view, so a long list is a run of short tables. */
const ROWS_A_TABLE = 200;

export type TagStyle = "danger" | "warn" | "good" | "admin" | "quiet";

export function tag(tone: TagStyle, text: Content): Html {
  return html`<span class="tag ${tone}">${text}</span> `;
}

export function detail(text: Content): Content {
  return text && html` <small>${text}</small>`;
}

/** Small print. Like a caveat, it may have code between backticks. */
export const note = (text: string | undefined) => text && html`<p class="note">${sentenceHtml(text)}</p>`;
export const caveat = (text: string) => html`<p class="caveat">${sentenceHtml(text)}</p>`;

export function personLabel({ name, userName }: { name?: string | null; userName: string }): Html {
  return name
    ? html`<b>${userText(name)}</b> <small data-address>${userText(userName)}</small>`
    : html`<b data-address>${userText(userName)}</b>`;
}

export const muted = (text: string) => html`<span class="none">${text}</span>`;

export function pullLink(number: number, repositoryUrl?: string): Content {
  return repositoryUrl ? html`<a href="${repositoryUrl}/pull/${number}">#${number}</a>` : `#${number}`;
}

/** The pull request behind a change, or else what is known of its run. */
export function origin(entry: Attribution, repositoryUrl?: string): Content {
  const { pullRequest, otherPullRequests = [], author, requestedBy, commit, actor } = entry;
  const inCommit = detail(commit && `commit ${commit.slice(0, 7)}`);
  if (!pullRequest) return [muted("None recorded"), inCommit, detail(actor && `run by ${actor}`)];
  const links = [pullRequest, ...otherPullRequests].map((number, index) => [
    index > 0 && ", ",
    pullLink(number, repositoryUrl),
  ]);
  return [links, detail(author && `by ${author}`), detail(requestedBy && `requested by ${requestedBy}`), inCommit];
}

export function approval({ approvedBy, skippedApproval }: Attribution, isNeeded: boolean): Content {
  if (approvedBy?.length) return userText(listOf(approvedBy));
  if (skippedApproval && isNeeded) return [tag("warn", "Skipped"), detail(userText(skippedApproval))];
  const text = approvedBy ? "Nobody" : "Not recorded";
  return isNeeded ? tag("warn", text) : muted(text);
}

/** A phone shows no headings, so each cell carries its own. */
function cell(content: Content, heading: Content): Html {
  const shown = html`${content}`;
  const label = shown.markup && typeof heading === "string" && html` data-label="${heading}"`;
  return html` <td${label}>${shown}</td>`;
}

/** `kind` is the class that gives the columns their widths. The first cell of a row is its heading. */
export function table(kind: string, headings: Content[], rows: Content[][]): Html[] {
  const head = headings.map((heading) => html`<th scope="col">${heading}</th>`);
  const lines = rows.map(([first, ...cells]) => {
    const rest = cells.map((content, index) => cell(content, headings[index + 1]));
    return html`<tr><th scope="row">${first}</th>${rest}</tr>\n`;
  });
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

export const totals = (...tiles: Content[]) => html`<ul class="totals" aria-label="Totals">${tiles}</ul>`;

/** One of the totals at the top of a page, with a link to its section. */
export function tile(target: string, amount: number, label: string, remark: Content, isAlarm = false): Html {
  return html`<li><a href="#${target}"${isAlarm && html` class="alarm"`}><b>${formatNumber(amount)}</b> <span>${label}</span> <small>${remark}</small></a></li>`;
}

export function collapsible(title: Content, ...body: Content[]): Html {
  return html`<details class="fold"><summary>${title}</summary>${body}</details>`;
}

/** These two show on paper only. */
export const DECISION = { heading: "Keep / remove", cell: html`<i></i><i></i>` };
export const SIGN_OFF = html`<p class="sign"><span>Signed off by</span> <span>Signature</span> <span>Date</span></p>`;
