// Building blocks of Markdown. Whatever came from a file or a server goes through `literal` or `prose`.
import { clip } from "../../lib/text.ts";
import { screenName } from "../model/license.ts";
import type { FieldValue } from "../model/user.ts";
import { plain } from "./escape.ts";

const LONGEST_VALUE = 300;
const PLAIN_WORD = /^(?![Gg][Hh]-\d|['’%-])[\p{L}\p{M}\p{N}'’%-]+$/u;
const SYMBOL = /^(->|\p{Extended_Pictographic}\ufe0f?)$/u;

/** Shown as code, where GitHub makes no mention, link or emoji of it. */
export function literal(text: string): string {
  const shown = plain(clip(text, LONGEST_VALUE));
  if (/^[^`|<>\\[]+$/.test(shown)) return `\`${shown}\``;
  return `<code>${shown.replace(/[!-/:-@[-`{-~]/g, (mark) => `&#${mark.charCodeAt(0)};`)}</code>`;
}

function word(text: string): string {
  const [, before = "", core = "", after = ""] = /^(\(?)(.*?)([).,:;?]{0,3})$/s.exec(text) ?? [];
  return core === "" || PLAIN_WORD.test(core) || SYMBOL.test(core) ? text : before + literal(core) + after;
}

/** A sentence: ordinary words stay as they are, and anything else, or anything in backticks, becomes a literal. */
export function prose(text: string): string {
  const parts = clip(text, 10 * LONGEST_VALUE).split(/`([^`]+)`/);
  const shown = parts.map((part, index) => (index % 2 === 1 ? literal(part) : part.replace(/[^ ]+/g, word)));
  // Two code spans that touch would read as one longer fence, and so as no code at all.
  return shown.join("").replaceAll("``", "` `");
}

export function value(shown: FieldValue | undefined): string {
  if (Array.isArray(shown)) return shown.map(literal).join(", ");
  if (typeof shown === "boolean") return shown ? "yes" : "no";
  return shown === undefined ? "none" : literal(shown);
}

/** A licence by the name that Totango's own pages use, beside its value in the files. */
export function license(wireValue: string): string {
  const name = screenName(wireValue);
  return name ? `${name} (${literal(wireValue)})` : literal(wireValue);
}

interface NamedUser {
  userName: string;
  name?: string | null;
}

/** Their name, or failing that their address. */
function shortName({ userName, name }: NamedUser): string {
  if (!name) return literal(userName);
  const isPlain = name.length < 100 && name.split(" ").every((part) => PLAIN_WORD.test(part));
  return isPlain ? `**${name}**` : literal(name);
}

export function person(who: NamedUser): string {
  return who.name ? `${shortName(who)} (${literal(who.userName)})` : literal(who.userName);
}

export function row(cells: (string | number)[]): string {
  return `| ${cells.join(" | ")} |`;
}

export function tableHead(...titles: string[]): string {
  return `${row(titles)}\n${row(titles.map(() => "---"))}`;
}
