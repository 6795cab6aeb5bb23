// Control and invisible characters. They can make two names look alike, or act on a terminal.

const INVISIBLE = String.raw`[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}\p{Default_Ignorable_Code_Point}]`;
const SCRIPTS_WITHOUT_JOINERS = String.raw`[\p{scx=Latn}\p{scx=Grek}\p{scx=Cyrl}\p{scx=Hani}\p{scx=Hira}\p{scx=Kana}\p{scx=Hang}]`;

/** Where such a character is part of the spelling. */
const NEEDED = [
  // A joiner or non-joiner in Persian or an Indic script. It may end a word.
  String.raw`(?<=[\p{L}\p{M}])(?<!${SCRIPTS_WITHOUT_JOINERS}|${INVISIBLE})\p{Join_Control}`,
  // A variant of a letter, as in many Japanese family names.
  String.raw`(?<=[\p{sc=Hani}\p{sc=Mong}])(?<!${INVISIBLE})[\p{Variation_Selector}\u180e]`,
  // The parts of an emoji: its style, its joiners, and the region of a flag.
  String.raw`(?<=\p{Extended_Pictographic})[\ufe0e\ufe0f]|\ufe0f(?=\u20e3)`,
  String.raw`(?<=[\p{Extended_Pictographic}\p{Emoji_Modifier}]\ufe0f?)\u200d(?=\p{Extended_Pictographic})`,
  String.raw`\u{1f3f4}[\u{e0061}-\u{e007a}]{2,6}\u{e007f}`,
].join("|");

let pattern: RegExp | undefined;

/** Replaces each control or invisible character that no script needs where it stands. */
export function replaceInvisible(text: string, replace: (character: string) => string): string {
  // The pattern takes milliseconds to compile, and text in a Latin script never needs it.
  if (/^[ -~\u00a0-\u00ac\u00ae-\u024f]*$/.test(text)) return text;
  pattern ??= new RegExp(`(${NEEDED})|${INVISIBLE}`, "gu");
  return text.replace(pattern, (match, needed) => needed ?? replace(match));
}

/** The one rule for names from files, forms and sheets. A tab or a line break becomes a space. */
export function removeInvisible(text: string): string {
  const visible = replaceInvisible(text, (character) => (/[\t-\r\x85\u2028\u2029]/.test(character) ? " " : ""));
  return visible === text ? text : visible.replace(/ +/g, " ").trim().normalize("NFC");
}

/** Such as `U+200B`. */
export function codePointName(character: string): string {
  return `U+${character.codePointAt(0)?.toString(16).toUpperCase().padStart(4, "0")}`;
}
