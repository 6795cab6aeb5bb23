// One piece of news, and how it looks on GitHub, in Slack and in Teams.

import type { Config } from "../../core/model/config.ts";
import { documentSections } from "../../core/output/document/markdown.ts";
import { firstFew } from "../../core/output/document/model.ts";
import { plain } from "../../core/output/escape.ts";
import { page, type Section } from "../../core/output/page.ts";
import { clip } from "../../lib/text.ts";

/** Plain text. The items may hold anything that came from a file or a server. */
export interface Message {
  title: string;
  /** The most important first. One with no items is left out. */
  lists: { title: string; items: string[] }[];
}

export interface Link {
  label: string;
  url: string;
}

/** A Slack block holds 3,000 characters. A few such blocks also fit the 28 KB of a Teams card. */
const BLOCK_BYTES = 2900;
const LONGEST_CHAT_ITEM = 500;
/** So that one long list leaves room for the next. */
const MOST_ITEMS = 200;

export function messageSections({ lists }: Message): Section[] {
  return documentSections(lists.map(({ title, items }) => ({ title, items: firstFew(items, MOST_ITEMS) })));
}

/** Breaks whatever a chat program could turn into a link or a mention, even in text that is marked as plain. */
function defang(text: string): string {
  return plain(text)
    .replaceAll("://", "[:]//")
    .replace(/\b(www)\./gi, "$1[.]")
    .replaceAll("](", "] (")
    .replace(/(?<![\p{L}\p{N}_.+-])@(?=\S)/gu, "@ ");
}

/** One text for each list, cut to fit a block. */
function chatBlocks({ lists }: Message, escapeText: (text: string) => string): string[] {
  const shown = lists.filter(({ items }) => items.length > 0);
  return shown.map(({ title, items }) => {
    const lines = items.map((item) => `• ${escapeText(clip(defang(item), LONGEST_CHAT_ITEM))}`);
    const room = { bytes: BLOCK_BYTES, elsewhere: "Open the link below." };
    return page([{ open: title, lines, rank: 1 }], room).trimEnd();
  });
}

function slackMessage(message: Message, links: Link[]): object {
  const escapeText = (text: string) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
  const title = escapeText(defang(message.title));
  const blocks = chatBlocks(message, escapeText);
  const footer = links.map(({ label, url }) => `<${escapeText(url)}|${label}>`).join(" · ");
  const plainSection = (text: string) => ({ type: "section", text: { type: "plain_text", text, emoji: false } });
  const linkSection = { type: "section", text: { type: "mrkdwn", text: footer, verbatim: true } };
  return {
    // Slack shows this in the notification. Programs that accept Slack's format but have no blocks show only this.
    text: [title, ...blocks, footer].join("\n\n").trimEnd(),
    blocks: [...[title, ...blocks].map(plainSection), ...(footer ? [linkSection] : [])],
    unfurl_links: false,
  };
}

function teamsMessage(message: Message, links: Link[]): object {
  const escapeText = (text: string) => text.replaceAll("<", "‹").replaceAll(">", "›");
  // Teams reads Markdown in a TextBlock, but not in a TextRun.
  const paragraph = (text: string, weight = "Default") => ({
    type: "RichTextBlock",
    inlines: [{ type: "TextRun", text, weight }],
  });
  const content = {
    $schema: "http://adaptivecards.io/schemas/adaptive-card.json",
    type: "AdaptiveCard",
    version: "1.4",
    body: [
      paragraph(escapeText(defang(message.title)), "Bolder"),
      ...chatBlocks(message, escapeText).map((text) => paragraph(text)),
    ],
    actions: links.map(({ label, url }) => ({ type: "Action.OpenUrl", title: label, url })),
  };
  return { type: "message", attachments: [{ contentType: "application/vnd.microsoft.card.adaptive", content }] };
}

/** The body of a call to the chat webhook. */
export function chatPayload(message: Message, format: Config["alerts"]["format"], links: Link[] = []): object {
  return format === "teams" ? teamsMessage(message, links) : slackMessage(message, links);
}
