import { distance } from "fastest-levenshtein";
import { groupBy } from "../../lib/collections.ts";

export const squash = (text: string) => text.toLowerCase().replace(/[\s_-]/g, "");

/** Two letters that are swapped are one slip of the fingers, though they take two edits. */
function editsBetween(a: string, b: string): number {
  const edits = distance(a, b);
  return edits === 2 && isTypoFor(a, b) ? 1 : edits;
}

/** The candidate that `written` is probably a typo for. */
export function closest(written: string, candidates: Iterable<string>): string | undefined {
  const word = squash(written.slice(0, 200));
  let best: string | undefined;
  let limit = Math.max(1, Math.floor(word.length / 3)) + (word.length === 4 ? 1 : 0);
  for (const candidate of candidates) {
    const edits = editsBetween(word, squash(candidate));
    if (edits > limit) continue;
    best = candidate;
    limit = edits - 1;
  }
  return best;
}

/** The tail of a message such as "unknown team `EMAE`: did you mean `EMEA`?". */
export function didYouMean(suggestion: string | undefined): string {
  return suggestion === undefined ? "" : `: did you mean \`${suggestion}\`?`;
}

/** The first of those that occur most often. */
export function commonest(items: Iterable<string>): string | undefined {
  return [...groupBy(items, (item) => item)].sort(([, a], [, b]) => b.length - a.length)[0]?.[0];
}

/** Stricter than `closest`: the same but for case, one letter, or two letters that are swapped. */
export function isTypoFor(written: string, meant: string): boolean {
  const a = written.toLowerCase();
  const b = meant.toLowerCase();
  if (Math.abs(a.length - b.length) > 1) return false;
  const at = [...a].findIndex((letter, index) => letter !== b[index]);
  return distance(a, b) <= 1 || `${a.slice(0, at)}${a[at + 1]}${a[at]}${a.slice(at + 2)}` === b;
}
