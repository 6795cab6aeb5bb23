// A document as sections of Markdown, which `page` joins and cuts to a size.
import { literal, prose, row, tableHead } from "../markdown.ts";
import { list, paragraph, RANK, type Section } from "../page.ts";
import { type Block, type DetailedItem, type Document, type Inline, itemsOf, type Table } from "./model.ts";

function inlineMarkdown(inline: Inline): string {
  if (!inline) return "";
  if (typeof inline === "string") return prose(inline);
  // Two code spans that touch would read as one longer fence, and so as no code at all.
  if (Array.isArray(inline)) return inline.map(inlineMarkdown).join("").replaceAll("``", "` `");
  if ("userText" in inline) return literal(inline.userText);
  const content = inlineMarkdown(inline.content);
  return inline.style === "bold" ? `**${content}**` : content;
}

function itemMarkdown({ line, details }: DetailedItem): string {
  return [line, ...details].map(inlineMarkdown).join("\n  - ");
}

function tableSection({ title, headings, rows }: Table): Section {
  const open = (title ? `#### ${prose(title)}\n\n` : "") + tableHead(...headings.map(prose));
  return { open, lines: rows.map((cells) => row(cells.map(prose))), rank: RANK.people };
}

function sectionOf(block: Block): Section {
  if ("headline" in block) return paragraph(`### ${prose(block.headline)}`);
  if ("lines" in block) return paragraph(block.lines.filter(Boolean).map(inlineMarkdown).join("\\\n") || undefined);
  if ("rows" in block) return tableSection(block);
  return list(prose(block.title), itemsOf(block).map(itemMarkdown), block.rank);
}

/** A terminal shows the end of a long text, and GitHub its start. So here the headline goes first, and extras last. */
export function documentSections(document: Document): Section[] {
  const isExtra = (block: Block) => "items" in block && block.rank === RANK.extras;
  const place = (block: Block) => ("headline" in block ? -1 : Number(isExtra(block)));
  return document.toSorted((a, b) => place(a) - place(b)).map(sectionOf);
}
