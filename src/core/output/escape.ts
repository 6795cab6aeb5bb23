// Keeps other people's text from acting on a terminal or on a CI runner.
import { codePointName, replaceInvisible } from "../../lib/invisible.ts";

const SHORT_NAMES: Record<string, string> = { "\n": "\\n", "\r": "\\r", "\t": "\\t" };

/** One line with nothing hidden in it: no escape sequence, line break or change of writing direction. */
export function plain(text: string): string {
  return replaceInvisible(text, (character) => SHORT_NAMES[character] ?? `<${codePointName(character)}>`);
}

/** A leading apostrophe keeps a formula text. Where Excel splits on semicolons, a cell can start after any of those. */
export function spreadsheetText(cell: string): string {
  return plain(cell).replace(/(^|;)(\s*)(?=[=+\-@＝＋－＠])/g, "$1$2'");
}

/** GitHub's runner obeys `::name::` at the start of a line and `##[name]` anywhere in one. */
export function escapeLogCommands(text: string): string {
  return text.replaceAll("##[", "## [").replace(/^([^\S\n]*):(?=:)/gm, "$1: ");
}

/** JSON that is as harmless as `plain` and `escapeLogCommands` would make it, and still parses to the same values. */
export function json(value: unknown): string {
  const escaped = (text: string) => text.replace(/[\s\S]/g, (unit) => codePointName(unit).replace("U+", "\\u"));
  const text = JSON.stringify(value, null, 2).replace(/[\x7f-\x9f\p{Cf}\p{Zl}\p{Zp}]|(?<=##)\[/gu, escaped);
  return `${text}\n`;
}
