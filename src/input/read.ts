import { closeSync, fstatSync, openSync, readFileSync, readSync } from "node:fs";
import { Failure, messageOf } from "../model/problem.ts";

export const MIB = 1024 * 1024;

const firstBlock = Buffer.allocUnsafe(16 * 1024);

/** Reads a file of at most `limit` bytes. Most are tiny, and cost one read and no stat. */
export function readBounded(file: string, limit = MIB): Buffer {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(file, "r");
    let length = 0;
    for (let read = -1; read !== 0 && length < firstBlock.length; length += read) {
      read = readSync(descriptor, firstBlock, length, firstBlock.length - length, null);
    }
    if (length < firstBlock.length) return Buffer.from(firstBlock.subarray(0, length));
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
