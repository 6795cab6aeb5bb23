// Text as it is compared in a staff list, where case, accents and punctuation mean nothing.

const PLAIN_LETTERS: Record<string, string> = { ß: "ss", ø: "o", æ: "ae", œ: "oe", ł: "l", ı: "i" };

export function wordsOf(text: string): string[] {
  const lower = text.toLowerCase();
  const folded = /^[ -~]*$/.test(lower)
    ? lower
    : lower
        .normalize("NFKD")
        .replace(/\p{M}/gu, "")
        .replace(/[ßøæœłı]/g, (letter) => PLAIN_LETTERS[letter] ?? letter);
  return folded.match(/[\p{L}\p{N}]+/gu) ?? [];
}

/** Text that is all punctuation stays as it is, so that ✓ and ✗ still differ. */
export function normalize(text: string): string {
  return wordsOf(text).join("") || text.trim();
}

/** From lists of words by meaning, the meaning of each word. */
export function dictionary<Meaning extends string>(lists: Record<Meaning, string>): Map<string, Meaning> {
  const entries = Object.entries(lists) as [Meaning, string][];
  return new Map(entries.flatMap(([meaning, list]) => list.split(/\s+/).map((word) => [word, meaning] as const)));
}

export function isAddress(text: string): boolean {
  return text.length <= 254 && /^[^\s@]+@[^\s@]+$/.test(text);
}

export function memoize<Input, Result>(work: (input: Input) => Result): (input: Input) => Result {
  const results = new Map<Input, Result>();
  return (input) => {
    if (!results.has(input)) results.set(input, work(input));
    return results.get(input) as Result;
  };
}

/** A pattern that matches any of those in the list, separated by white space. A `_` in one stands for a space. */
export function anyOf(list: string): RegExp {
  return new RegExp(list.trim().split(/\s+/).join("|").replaceAll("_", " "), "u");
}
