// A page has its own layout, so it is a template. Whatever is put into one is text, unless another template made it.
import { clip } from "../../../lib/text.ts";
import { plain } from "../escape.ts";
import type { Span } from "./model.ts";

const LONGEST_VALUE = 300;

export class Html {
  readonly markup: string;

  constructor(markup: string) {
    this.markup = markup;
  }
}

export type Content = Html | Span | string | number | false | null | undefined | Content[];

function spanHtml(span: Span): Content {
  if ("style" in span) return span.style === "bold" ? html`<b>${span.content}</b>` : span.content;
  const shown = clip(span.userText, LONGEST_VALUE);
  // Isolated, so that a right-to-left script cannot reorder the words around it.
  return /^[ -\u058f]*$/.test(span.userText) ? shown : html`<bdi>${shown}</bdi>`;
}

function markupOf(content: Content): string {
  if (content instanceof Html) return content.markup;
  if (Array.isArray(content)) return content.map(markupOf).join("");
  if (content === false || content === null || content === undefined) return "";
  if (typeof content === "object") return markupOf(spanHtml(content));
  // The bracket too, or what guards a CI log against `##[` would alter the text.
  return plain(String(content)).replace(/[&<>"'[]/g, (mark) => `&#${mark.charCodeAt(0)};`);
}

/** Put every attribute's value in double quotes. */
export function html(parts: TemplateStringsArray, ...contents: Content[]): Html {
  return new Html(parts.map((part, index) => part + markupOf(contents[index])).join(""));
}

/** A sentence that other formats show too, with what it has between backticks as code. */
export function sentenceHtml(text: string): Content {
  return text.split(/`([^`]+)`/).map((part, index) => (index % 2 === 1 ? html`<code>${part}</code>` : part));
}
