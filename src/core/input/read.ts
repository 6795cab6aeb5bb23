import { closeSync, fstatSync, openSync, readFileSync, readSync } from "node:fs";
import { decode } from "../../lib/decode.ts";
import { MIB } from "../../lib/files.ts";
import { Failure, messageOf } from "../../lib/problem.ts";

const sharedBuffer = Buffer.allocUnsafe(16 * 1024);

/** Most files are tiny, and cost no stat and no buffer of their own: the next read overwrites their bytes. */
function readIntoSharedBuffer(file: string, limit: number): Buffer {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(file, "r");
    let length = 0;
    for (let read = -1; read !== 0 && length < sharedBuffer.length; length += read) {
      read = readSync(descriptor, sharedBuffer, length, sharedBuffer.length - length, null);
    }
    if (length < sharedBuffer.length) return sharedBuffer.subarray(0, length);
    if (fstatSync(descriptor).size <= limit) return Buffer.concat([sharedBuffer, readFileSync(descriptor)]);
  } catch (cause) {
    throw new Failure(`this file cannot be read (${messageOf(cause)})`, "Check its name and permissions.", { file });
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
  const message = `this file is larger than the limit of ${limit / MIB} MiB`;
  throw new Failure(message, "Check that it is the right file.", { file });
}

/** Reads a file of at most `limit` bytes. */
export function readBounded(file: string, limit = MIB): Buffer {
  return Buffer.from(readIntoSharedBuffer(file, limit));
}

/** The same, decoded. Clean UTF-8, which nearly every file is, needs no further check. */
export function readText(file: string): string {
  const bytes = readIntoSharedBuffer(file, MIB);
  const text = bytes.toString();
  return /[\0\r\ufeff\ufffd]/.test(text) ? decode(bytes, file) : text;
}
