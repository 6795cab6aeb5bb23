// Which form an issue was made from, and the text under each of its headings. People edit issues by hand, so a
// greeting, a removed section or a retyped heading must not make a request go unnoticed.
import { cleanText } from "../../lib/text.ts";
import type { Form, FormField } from "./forms.ts";

export interface FormSection {
  field: FormField;
  lines: string[];
}

/** As in Markdown: a comment that starts a line runs to its end mark, and any other stays within its paragraph. */
const HTML_COMMENT = /^ {0,3}<!--[\s\S]*?(?:-->|(?![\s\S]))|<!--(?:(?!\n[ \t]*\n|<!--)[\s\S])*?-->/gm;
/** A greeting that is typed at the very start of an issue ends up on the line of its first heading. */
const HEADING = /^(?: {0,3}#{1,6}|\p{L}[^#>`]*###)([^#].*)$|^ {0,3}\*\*([^*]+)\*\*:?\s*$/u;
const CODE_FENCE = /^ {0,3}(```|~~~)/;

/** No other form has a label of this many words by chance. */
const DISTINCTIVE_WORDS = 6;

const normalize = (label: string) =>
  cleanText(label)
    .toLowerCase()
    .replace(/(:| #{1,6})$/, "");

export function withoutComments(body: string): { lines: string[]; hasOpenComment: boolean } {
  const text = body.replace(/^\ufeff/, "").replace(/\r\n?/g, "\n");
  const hasOpenComment = text.match(HTML_COMMENT)?.some((comment) => !comment.endsWith("-->")) ?? false;
  return { lines: text.replace(HTML_COMMENT, "").split("\n"), hasOpenComment };
}

function headingOf(line: string): string | undefined {
  const [, marked, bold] = HEADING.exec(line) ?? [];
  const heading = marked ?? bold;
  return heading && normalize(heading);
}

/** A form that is quoted in a code block, as in a bug report, is no request. */
function headingsIn(lines: string[]): string[] {
  const headings: string[] = [];
  let isCode = false;
  for (const line of lines) {
    if (CODE_FENCE.test(line)) isCode = !isCode;
    const heading = !isCode && headingOf(line);
    if (heading) headings.push(heading);
  }
  return headings;
}

function matchOf(form: Form, headings: string[]) {
  const labels = form.fields.map(({ label }) => normalize(label));
  const found = labels.filter((label) => headings.includes(label));
  const hasMostFields = found.length * 2 > labels.length;
  const position = headings.findIndex((heading) => labels.includes(heading));
  // Another form may happen to start with the same short label, but it then has mostly headings of its own.
  const [first = ""] = labels;
  const isOurs = first.split(" ").length >= DISTINCTIVE_WORDS || found.length * 2 >= new Set(headings).size;
  const isShortened = found.includes(first) && isOurs;
  return { form, isMatch: hasMostFields || isShortened, position, fields: found.length };
}

/** The form that starts first wins, since its free text may quote another. */
export function findForm(lines: string[], forms: Form[]): Form | undefined {
  const headings = headingsIn(lines);
  const matches = forms.map((form) => matchOf(form, headings)).filter(({ isMatch }) => isMatch);
  return matches.sort((a, b) => a.position - b.position || b.fields - a.fields)[0]?.form;
}

/** The lines below each heading. Free text at the end of a form is text to its end, whatever it looks like. */
export function sectionsOf(lines: string[], { fields }: Form): FormSection[] {
  const sections: FormSection[] = [];
  for (const line of lines) {
    const current = sections.at(-1);
    const isToTheEnd = current?.field.isFreeText && current.field === fields.at(-1);
    const field = isToTheEnd ? undefined : fields.find(({ label }) => normalize(label) === headingOf(line));
    if (field) sections.push({ field, lines: [] });
    else current?.lines.push(line);
  }
  return sections;
}
