// How `show` and the report's page compare what is typed with a name. It also runs in the browser.

/** Letters that are more than a plain one with an accent, as people type them on an English keyboard. */
const PLAIN: Record<string, string> = {
  ß: "ss",
  æ: "ae",
  œ: "oe",
  þ: "th",
  ø: "o",
  ł: "l",
  đ: "d",
  ð: "d",
  ħ: "h",
  ı: "i",
  "‘": "'",
  "’": "'",
};
/** The other usual spelling: Mueller for Müller, and oneil for O'Neil. */
const SPELLED_OUT: Record<string, string> = { ä: "ae", ö: "oe", ø: "oe", ü: "ue", å: "aa", đ: "dj", "'": "", "’": "" };

/** Scripts with no spaces between words, and signs such as the @ of a domain. */
const MATCHES_ANYWHERE = /^([\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{sc=Thai}]|[^\p{L}\p{N}])/u;

const respell = (text: string, letters: Record<string, string>) =>
  text.toLowerCase().replace(/[^ -&(-~]/g, (letter) => letters[letter] ?? letter);

/** Without letter case or accents. */
export function searchText(text: string): string {
  return respell(text.normalize("NFD").replace(/\p{M}/gu, ""), PLAIN);
}

/** The ways in which someone may type this text. */
export function spellingsOf(text: string): string[] {
  return [...new Set([searchText(text), searchText(respell(text.normalize("NFC"), SPELLED_OUT))])];
}

/** Tests for a word that starts with `typed`, so that "ana" does not find every Manager. */
export function wordPattern(typed: string): RegExp {
  const literal = typed.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
  return new RegExp(MATCHES_ANYWHERE.test(typed) ? literal : `(^|[^\\p{L}\\p{N}])${literal}`, "u");
}
