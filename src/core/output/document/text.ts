// A document for a terminal or a log.
import { plain } from "../escape.ts";
import { fitTable, wrap } from "../table.ts";
import { type Paint, paragraphs, quoted, titled } from "../text.ts";
import { type Block, type Document, type Inline, itemsOf, type Table } from "./model.ts";

const INDENT = "  ";

function inlineText(inline: Inline, paint: Paint): string {
  if (!inline) return "";
  if (typeof inline === "string") return plain(inline);
  if (Array.isArray(inline)) return inline.map((part) => inlineText(part, paint)).join("");
  if ("style" in inline) return paint(inline.style, inlineText(inline.content, paint));
  return inline.isQuoted ? quoted(inline.userText) : plain(inline.userText);
}

/** Never breaks between backticks, so that a command can be pasted. `plain` has taken every other tab out. */
function wrapSentence(line: string, width: number): string[] {
  const joined = line.replace(/`[^`]+`/g, (code) => code.replaceAll(" ", "\t"));
  return wrap(joined, width).map((part) => part.replaceAll("\t", " "));
}

/** An item that takes several lines has all but the first indented, so that the next item is easy to find. */
function itemLines(text: string, indent: string, width: number): string[] {
  const lines = wrapSentence(text, width - indent.length - INDENT.length);
  return lines.map((line, index) => indent + (index > 0 ? INDENT : "") + line);
}

function tableLines({ title, headings, rows }: Table, width: number): string[] {
  if (rows.length === 0) return [];
  const cells = [headings, ...rows].map((row) => row.map(plain));
  return title ? titled(`${plain(title)}:`, fitTable(cells, width - INDENT.length)) : fitTable(cells, width);
}

function blockLines(block: Block, width: number, paint: Paint): string[] {
  const text = (inline: Inline) => inlineText(inline, paint);
  if ("headline" in block) return [paint("bold", plain(block.headline))];
  if ("lines" in block) return block.lines.filter(Boolean).flatMap((line) => wrapSentence(text(line), width));
  if ("rows" in block) return tableLines(block, width);
  const room = width - INDENT.length;
  const lines = itemsOf(block).flatMap(({ line, details }) => [
    ...itemLines(text(line), "", room),
    ...details.flatMap((detail) => itemLines(text(detail), INDENT + INDENT, room)),
  ]);
  return titled(`${plain(block.title)}:`, lines);
}

export function documentText(document: Document, width: number, paint: Paint): string {
  return paragraphs(document.map((block) => blockLines(block, width, paint)));
}
