// Bytes as text, and back.
import { isUtf8 } from "node:buffer";
import { createRequire } from "node:module";
import { Failure } from "./problem.ts";

const require = createRequire(import.meta.url);
// These two take longer to load than a small plan takes, so a file in UTF-8 goes without them.
const detector = (): typeof import("jschardet") => require("jschardet");
const converter = (): typeof import("iconv-lite") => require("iconv-lite");

const UTF_8 = "utf-8";
const WINDOWS_1252 = "Windows-1252";
const OTHER_ENCODINGS = ["UTF-16", "UTF-16LE", "UTF-16BE", WINDOWS_1252];

/** The text with its byte-order mark and its own line ends. */
function convert(bytes: Buffer): { raw: string; encoding: string } {
  if (isUtf8(bytes) && !bytes.includes(0)) return { raw: bytes.toString(), encoding: UTF_8 };
  // The detector names no encoding for a sheet with the title "BMW staff", which it takes for a bitmap.
  const encoding = detector().detect(bytes, { detectEncodings: OTHER_ENCODINGS }).encoding ?? WINDOWS_1252;
  return { raw: converter().decode(bytes, encoding, { stripBOM: false }), encoding };
}

/** Text with LF line ends and no byte-order mark. What is not Unicode is read as Windows-1252, which is a guess. */
export function decodeAny(bytes: Buffer): { text: string; isUnicode: boolean } {
  const { raw, encoding } = convert(bytes);
  return { text: raw.replace(/^\ufeff+/, "").replace(/\r\n?/g, "\n"), isUnicode: encoding !== WINDOWS_1252 };
}

/** The same, for a file that must be in UTF-8 or UTF-16. */
export function decode(bytes: Buffer, file: string): string {
  const { text, isUnicode } = decodeAny(bytes);
  const remedy = "Save the file as UTF-8.";
  if (text.includes("\0")) throw new Failure("this file is not text in UTF-8 or UTF-16", remedy, { file });
  if (isUnicode) return text;
  const lines = bytes.toString().split(/\r\n?|\n/);
  const index = lines.findIndex((line) => line.includes("\ufffd"));
  const source = lines[index] ?? "";
  throw new Failure(
    "this file is not UTF-8: it looks like Windows-1252 (ANSI) or another legacy encoding, where accents are ambiguous",
    remedy,
    { file, line: index + 1, column: source.indexOf("\ufffd") + 1, source },
  );
}

/** The way back from `decode`: `text` in the encoding of `original`, with its byte-order mark and first line end. */
export function encodeLike(original: Buffer, text: string): Buffer {
  const { raw, encoding } = convert(original);
  const mark = raw.startsWith("\ufeff") ? "\ufeff" : "";
  const saved = mark + text.replaceAll("\n", /\r\n?|\n/.exec(raw)?.[0] ?? "\n");
  return encoding === UTF_8 ? Buffer.from(saved) : converter().encode(saved, encoding, { addBOM: false });
}
