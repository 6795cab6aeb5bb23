import { expect, test } from "vitest";
import { removeInvisible } from "../../src/lib/invisible.ts";

test.each([
  ["a zero-width space", "A\u200bna", "Ana"],
  ["a change of direction", "\u202eAna\u202c\u200f", "Ana"],
  ["an escape and a bell", "Ana\x1b\x07", "Ana"],
  ["a soft hyphen", "Mül\u00adler", "Müller"],
  ["a byte-order mark", "\ufeff Ana", "Ana"],
  ["a Hangul filler", "Ana \u3164", "Ana"],
  ["tags outside a flag", "Ana\u{e0061}\u{e007f}", "Ana"],
  ["half a surrogate pair", "Ana\ud83d", "Ana"],
  ["joiners in Latin", "A\u200dn\u200ca é\u200dé", "Ana éé"],
  ["a joiner in Cyrillic", "Ан\u200dна", "Анна"],
  ["a joiner that starts a word", "\u200cعلی", "علی"],
  ["a second non-joiner", "علی\u200c\u200cرضا", "علی\u200cرضا"],
  ["a variation selector after a letter", "Ana\ufe0f", "Ana"],
  ["tabs and line breaks", "Ana\t María\r\nLee\u2028", "Ana María Lee"],
  ["what keeps an accent from its letter", "Jose\u200b\u0301", "José"],
])("removes %s", (_, text, visible) => {
  expect(removeInvisible(text)).toBe(visible);
});

test.each([
  ["Persian", "علی\u200cرضا"],
  ["Sinhala", "ශ්\u200dරී"],
  ["Bengali", "র\u200d্যা"],
  ["Malayalam, at the end of a word", "രാമന്\u200d"],
  ["a Japanese variant", "葛\u{e0100}城"],
  ["Mongolian", "ᠨᠠᠷ\u180eᠠ"],
  ["emoji", "👩🏽\u200d💻 ❤\ufe0f\u200d🔥 1\ufe0f\u20e3"],
  ["a flag", "🏴\u{e0067}\u{e0062}\u{e0077}\u{e006c}\u{e0073}\u{e007f}"],
])("keeps %s", (_, text) => {
  expect(removeInvisible(text)).toBe(text);
});
