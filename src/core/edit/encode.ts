// The way back from `decode`: edited text as bytes, saved the way that the file was.
import { isUtf8 } from "node:buffer";

interface Encoding {
  read(bytes: Buffer): string;
  write(text: string): Buffer;
}

const UTF8: Encoding = { read: (bytes) => bytes.toString("utf8"), write: (text) => Buffer.from(text) };
const UTF16LE: Encoding = { read: (bytes) => bytes.toString("utf16le"), write: (text) => Buffer.from(text, "utf16le") };
const UTF16BE: Encoding = {
  read: (bytes) => UTF16LE.read(Buffer.from(bytes).swap16()),
  write: (text) => UTF16LE.write(text).swap16(),
};

/** For bytes that `decode` has accepted. */
function encodingOf(bytes: Buffer): Encoding {
  if (isUtf8(bytes) && !bytes.includes(0)) return UTF8;
  return bytes[0] === 0xfe || bytes[0] === 0 ? UTF16BE : UTF16LE;
}

/** A file may mix line ends. Each line that stays keeps its own, and a new one takes that of the line before. */
function withLineEnds(text: string, original: string): string {
  const oldLines = original.split(/\r\n?|\n/);
  const oldEnds = original.match(/\r\n?|\n/g) ?? [];
  if (new Set(oldEnds).size <= 1) return text.replaceAll("\n", oldEnds[0] ?? "\n");
  const lines = text.split("\n");
  const endsByLine = new Map<string | undefined, string[]>();
  for (const [index, end] of [...oldEnds.entries()].reverse()) {
    const ends = endsByLine.get(oldLines[index]) ?? [];
    ends.push(end);
    endsByLine.set(oldLines[index], ends);
  }
  let end = oldEnds[0];
  const ended = lines.slice(0, -1).map((line, index) => {
    const isInPlace = lines.length === oldLines.length;
    end = isInPlace ? oldEnds[index] : (endsByLine.get(line)?.pop() ?? end);
    return line + end;
  });
  return ended.join("") + lines.at(-1);
}

/** `text` in the encoding of `original`, with its byte-order mark and line ends. */
export function encodeLike(original: Buffer, text: string): Buffer {
  const { read, write } = encodingOf(original);
  const raw = read(original);
  const mark = /^\ufeff*/.exec(raw)?.[0] ?? "";
  return write(mark + withLineEnds(text, raw.slice(mark.length)));
}
