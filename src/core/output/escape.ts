// Keeps other people's text from acting on a terminal or on a CI runner.

// A joiner between two letters of Persian, say, or two halves of an emoji, is part of the spelling.
const INVISIBLE = /(?!(?<=\P{ASCII})\p{Join_Control}\P{ASCII})[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}]/gu;
const SHORT_NAMES: Record<string, string> = { "\n": "\\n", "\r": "\\r", "\t": "\\t" };

const hex = (code = 0) => code.toString(16).toUpperCase().padStart(4, "0");

/** One line with nothing hidden in it: no escape sequence, line break or change of writing direction. */
export function plain(text: string): string {
  return text.replace(INVISIBLE, (character) => SHORT_NAMES[character] ?? `<U+${hex(character.codePointAt(0))}>`);
}

/** GitHub's runner obeys `::name::` at the start of a line and `##[name]` anywhere in one. */
export function escapeLogCommands(text: string): string {
  return text.replaceAll("##[", "## [").replace(/^([^\S\n]*):(?=:)/gm, "$1: ");
}

/** JSON that is as harmless as `plain` and `escapeLogCommands` would make it, and still parses to the same values. */
export function json(value: unknown): string {
  const escaped = (text: string) => text.replace(/[\s\S]/g, (unit) => `\\u${hex(unit.charCodeAt(0))}`);
  const text = JSON.stringify(value, null, 2).replace(/[\x7f-\x9f\p{Cf}\p{Zl}\p{Zp}]|(?<=##)\[/gu, escaped);
  return `${text}\n`;
}
