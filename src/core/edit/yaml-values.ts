// How a value is spelled in YAML, so that it is read back as the same value and as nothing more.
import { isRecord } from "../../lib/text.ts";

export type YamlValue = string | boolean | string[] | { [key: string]: YamlValue };

/** Text that any YAML tool, not only this one, reads as text without quotes. */
const NEEDS_NO_QUOTES =
  /^(?!(y|n|yes|no|on|off|true|false|null)$)\p{L}[\p{L}\p{M}\p{N} @.+'()/&_-]*(?<! )$|^\d{4}-\d\d-\d\d$/iu;

/** What JSON leaves as it is, but an editor or another YAML tool would drop, hide or take for a line end. */
const UNPRINTABLE = /[\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ufeff\ufffe\uffff]/g;

function doubleQuoted(text: string): string {
  return JSON.stringify(text).replace(UNPRINTABLE, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** The value on one line. Text keeps the `quote` that its neighbour or the old value has, where that can hold it. */
export function inline(value: YamlValue, quote?: string): string {
  if (typeof value === "boolean") return String(value);
  if (Array.isArray(value)) return `[${value.map((item) => inline(item, quote)).join(", ")}]`;
  if (typeof value === "object") {
    const pairs = Object.entries(value).map(([key, child]) => `${inline(key)}: ${inline(child, quote)}`);
    return `{${pairs.join(", ")}}`;
  }
  const escaped = doubleQuoted(value);
  if (quote === "'" && !escaped.replace(/\\["\\]/g, "").includes("\\")) return `'${value.replaceAll("'", "''")}'`;
  return quote !== '"' && NEEDS_NO_QUOTES.test(value) ? value : escaped;
}

/** Any text as a comment of one line. */
export function commentLine(text: string): string {
  const visible = text.replace(UNPRINTABLE, " ").replace(/[\s\p{Cc}\p{Cs}]+/gu, " ");
  return `# ${visible.trim()}\n`;
}

/** A line for each key, with what is nested indented below it. */
export function blockLines(map: Record<string, YamlValue>, indent = ""): string {
  const lines = Object.entries(map).map(([key, value]) => {
    const rest = isRecord(value) ? `\n${blockLines(value, `${indent}  `)}` : ` ${inline(value)}\n`;
    return `${indent}${inline(key)}:${rest}`;
  });
  return lines.join("");
}
