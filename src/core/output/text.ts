// Building blocks of terminal output.
import type { FieldValue } from "../model/user.ts";
import { plain } from "./escape.ts";

const CODES = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33, magenta: 35 };

export type TextStyle = keyof typeof CODES;
export type Paint = (tone: TextStyle, text: string) => string;

export const colour: Paint = (tone, text) => `\x1b[${CODES[tone]}m${text}\x1b[0m`;
export const noColour: Paint = (_, text) => text;

/** Groups of lines with an empty line between them. Empty groups leave no gap. */
export function paragraphs(groups: string[][]): string {
  const texts = groups.filter((lines) => lines.length > 0).map((lines) => `${lines.join("\n")}\n`);
  return texts.join("\n");
}

export function titled(title: string, lines: string[]): string[] {
  return lines.length > 0 ? [title, ...lines.map((line) => `  ${line}`)] : [];
}

export function quoted(value: FieldValue | undefined): string {
  if (Array.isArray(value)) return `[${value.map(quoted).join(", ")}]`;
  return typeof value === "string" ? `"${plain(value)}"` : String(value ?? "(none)");
}
