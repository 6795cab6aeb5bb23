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
