// What a command says, written once for the terminal and for Markdown.
import { plain } from "../../core/output/escape.ts";
import { prose, row, tableHead } from "../../core/output/markdown.ts";
import { list, page, paragraph, RANK, type Section } from "../../core/output/page.ts";
import { fitTable, wrap } from "../../core/output/table.ts";
import { paragraphs, titled } from "../../core/output/text.ts";
import { type Format, printAs, terminalWidth } from "../../core/terminal/output.ts";

/** A paragraph, a list under a title, or a table. An empty one is left out. */
export type OutlinePart = { title?: string } & ({ lines: string[] } | { headings: string[]; rows: string[][] });
export type Outline = OutlinePart[];

const INDENT = 2;

/** Never breaks between backticks, so that a command can be pasted. `plain` has taken every other tab out. */
function wrapSentence(line: string, width: number): string[] {
  const joined = line.replace(/`[^`]+`/g, (code) => code.replaceAll(" ", "\t"));
  return wrap(joined, width).map((part) => part.replaceAll("\t", " "));
}

function textLines(part: OutlinePart): string[] {
  const width = terminalWidth() - (part.title ? INDENT : 0);
  if ("lines" in part) return part.lines.flatMap((line) => wrapSentence(plain(line), width));
  if (part.rows.length === 0) return [];
  const rows = [part.headings, ...part.rows.map((cells) => cells.map(plain))];
  return fitTable(rows, width);
}

function sectionOf(part: OutlinePart): Section {
  const title = part.title && prose(part.title);
  if ("lines" in part)
    return title ? list(title, part.lines.map(prose)) : paragraph(part.lines.map(prose).join("\\\n") || undefined);
  const open = (title ? `#### ${title}\n\n` : "") + tableHead(...part.headings);
  return { open, lines: part.rows.map((cells) => row(cells.map(prose))), rank: RANK.people };
}

export function outlineText(outline: Outline): string {
  return paragraphs(
    outline.map((part) => (part.title ? titled(`${plain(part.title)}:`, textLines(part)) : textLines(part))),
  );
}

export const outlineSections = (outline: Outline) => outline.map(sectionOf);

export function printOutline(format: Format, outline: Outline, data: object): void {
  printAs(format, {
    text: () => outlineText(outline),
    json: () => data,
    markdown: () => page(outlineSections(outline)),
  });
}
