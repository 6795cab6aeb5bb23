import { isUtf8 } from "node:buffer";
import { Failure } from "./problem.ts";

const SAVE_AS_UTF8 = "Save the file as UTF-8.";

function utf16ByteOrder(bytes: Buffer): "utf-16le" | "utf-16be" | undefined {
  const [first, second] = bytes;
  // Without a byte-order mark, the zero half of a leading ASCII character gives the order away.
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return "utf-16be";
  return undefined;
}

function decodeUnicode(bytes: Buffer): string | undefined {
  const order = utf16ByteOrder(bytes);
  if (!order) return isUtf8(bytes) ? bytes.toString("utf8") : undefined;
  try {
    return new TextDecoder(order, { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

function notUnicode(bytes: Buffer, file: string): Failure {
  if (bytes.includes(0)) return new Failure("this file is not text in UTF-8 or UTF-16", SAVE_AS_UTF8, { file });
  const lines = bytes.toString("utf8").split(/\r\n?|\n/);
  const index = lines.findIndex((line) => line.includes("\ufffd"));
  const source = lines[index] ?? "";
  return new Failure(
    "this file is not UTF-8: it looks like Windows-1252 (ANSI) or another legacy encoding, where accents are ambiguous",
    SAVE_AS_UTF8,
    { file, line: index + 1, column: source.indexOf("\ufffd") + 1, source },
  );
}

/**
 * Bytes as text with LF line ends and no byte-order mark. A file that is not Unicode is refused,
 * unless `legacy` can read it.
 */
export function decode(bytes: Buffer, file: string, legacy?: (bytes: Buffer) => string | undefined): string {
  const text = decodeUnicode(bytes) ?? legacy?.(bytes);
  if (text === undefined) throw notUnicode(bytes, file);
  if (text.includes("\0")) throw new Failure("this file holds binary data or UTF-32 text", SAVE_AS_UTF8, { file });
  return text.replace(/^\ufeff+/, "").replace(/\r\n?/g, "\n");
}
