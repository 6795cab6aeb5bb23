// What a command says, written once. Nothing in a document is markup: each format's renderer does the escaping.
import type { FieldValue } from "../../model/user.ts";
import type { TextStyle } from "../text.ts";

export type Span = { userText: string; isQuoted?: boolean } | { style: TextStyle; content: Inline };

/** One line. A string is a sentence, which may hold anyone's text. What it has between backticks is code. */
export type Inline = string | Span | false | undefined | Inline[];

/** A line of a list, with lines that belong under it. */
export interface DetailedItem {
  line: Inline;
  details: Inline[];
}

/** Where a comment has no room for all, it keeps the lists in the order of their `rank`. See `RANK`. */
export interface List {
  title: string;
  items: (Inline | DetailedItem)[];
  rank?: number;
}

export interface Table {
  title?: string;
  headings: string[];
  rows: string[][];
}

/** A block with nothing in it is left out, and so is a line that is `false` or undefined. */
export type Block = { headline: string } | { lines: Inline[] } | List | Table;

export type Document = Block[];

/** An address, a name or a path from a file or a server. It is shown as it is, backticks and all. */
export function userText(text: string | null | undefined): Inline {
  return text ? { userText: text } : "";
}

export function styled(style: TextStyle, content: Inline): Span {
  return { style, content };
}

export function fieldValue(value: FieldValue | undefined): Inline {
  if (typeof value === "boolean") return value ? "yes" : "no";
  const items = [value ?? []].flat();
  if (items.length === 0) return "none";
  return items.map((item, index) => [index > 0 && ", ", { userText: item, isQuoted: true }]);
}

/** The first `most` lines, and a count of the rest. One line more takes no more room than its count. */
export function firstFew<Line>(lines: Line[], most: number, more = "more"): (Line | string)[] {
  return lines.length > most + 1 ? [...lines.slice(0, most), `and ${lines.length - most} ${more}`] : lines;
}

export function itemsOf({ items }: List): DetailedItem[] {
  const hasDetails = (item: List["items"][number]) => typeof item === "object" && "details" in item;
  return items.filter(Boolean).map((item) => (hasDetails(item) ? item : { line: item, details: [] }));
}
