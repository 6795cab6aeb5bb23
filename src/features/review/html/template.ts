// Building blocks of HTML. Whatever is put into a template is text, unless another template made it.
import { plain } from "../../../core/output/escape.ts";

export class Html {
  readonly markup: string;

  constructor(markup: string) {
    this.markup = markup;
  }
}

export type Content = Html | string | number | false | null | undefined | Content[];

function markupOf(content: Content): string {
  if (content instanceof Html) return content.markup;
  if (Array.isArray(content)) return content.map(markupOf).join("");
  if (content === false || content === null || content === undefined) return "";
  // The bracket too, or what guards a CI log against `##[` would alter the text.
  return plain(String(content)).replace(/[&<>"'[]/g, (mark) => `&#${mark.charCodeAt(0)};`);
}

/** Put every attribute's value in double quotes. */
export function html(parts: TemplateStringsArray, ...contents: Content[]): Html {
  return new Html(parts.map((part, index) => part + markupOf(contents[index])).join(""));
}
