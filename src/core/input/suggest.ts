import { distance } from "fastest-levenshtein";

const squash = (text: string) => text.toLowerCase().replace(/[\s_-]/g, "");

/** The candidate that `written` is probably a slip for. */
export function closest(written: string, candidates: Iterable<string>): string | undefined {
  const word = squash(written.slice(0, 200));
  let best: string | undefined;
  let limit = Math.max(1, Math.floor(word.length / 3)) + (word.length === 4 ? 1 : 0);
  for (const candidate of candidates) {
    const edits = distance(word, squash(candidate));
    if (edits <= limit) [best, limit] = [candidate, edits - 1];
  }
  return best;
}

/** The tail of a message such as "unknown team `EMAE`: did you mean `EMEA`?". */
export function didYouMean(suggestion: string | undefined): string {
  return suggestion === undefined ? "" : `: did you mean \`${suggestion}\`?`;
}

export function tally(items: Iterable<string>): Map<string, number> {
  const counts = new Map<string, number>();
  for (const item of items) counts.set(item, (counts.get(item) ?? 0) + 1);
  return counts;
}

/** The first of those that occur most often. */
export function commonest(items: Iterable<string>): string | undefined {
  return [...tally(items)].sort(([, a], [, b]) => b - a)[0]?.[0];
}

/**
 * Stricter than `closest`, for where nothing else is wrong: the same but for case, one letter, or two that are swapped.
 */
export function isTypoFor(written: string, meant: string): boolean {
  const [a, b] = [written.toLowerCase(), meant.toLowerCase()];
  if (Math.abs(a.length - b.length) > 1) return false;
  const at = [...a].findIndex((letter, index) => letter !== b[index]);
  return distance(a, b) <= 1 || `${a.slice(0, at)}${a[at + 1]}${a[at]}${a.slice(at + 2)}` === b;
}
