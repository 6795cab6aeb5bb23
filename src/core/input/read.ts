import { closeSync, fstatSync, openSync, readFileSync, readSync } from "node:fs";
import { decode } from "../../lib/decode.ts";
import { MIB } from "../../lib/files.ts";
import { Failure, messageOf } from "../../lib/problem.ts";

export { MIB };

const firstBlock = Buffer.allocUnsafe(16 * 1024);

/** Most files are tiny, and cost no stat and no buffer of their own: the next read overwrites their bytes. */
function borrowBytes(file: string, limit: number): Buffer {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(file, "r");
    let length = 0;
    for (let read = -1; read !== 0 && length < firstBlock.length; length += read) {
      read = readSync(descriptor, firstBlock, length, firstBlock.length - length, null);
    }
    if (length < firstBlock.length) return firstBlock.subarray(0, length);
    if (fstatSync(descriptor).size <= limit) return Buffer.concat([firstBlock, readFileSync(descriptor)]);
  } catch (cause) {
    throw new Failure(`this file cannot be read (${messageOf(cause)})`, "Check its name and permissions.", { file });
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
  throw new Failure(`this file is larger than the limit of ${limit / MIB} MiB`, "Check that it is the right file.", {
    file,
  });
}

/** Reads a file of at most `limit` bytes. */
export function readBounded(file: string, limit = MIB): Buffer {
  return Buffer.from(borrowBytes(file, limit));
}

/** The same, decoded. Clean UTF-8, which nearly every file is, needs no closer look. */
export function readText(file: string): string {
  const bytes = borrowBytes(file, MIB);
  const text = bytes.toString();
  return /[\0\r\ufeff\ufffd]/.test(text) ? decode(bytes, file) : text;
}
