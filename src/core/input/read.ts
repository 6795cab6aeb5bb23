import { closeSync, openSync, readSync } from "node:fs";
import { decode } from "../../lib/decode.ts";
import { MIB } from "../../lib/files.ts";
import { Failure, messageOf } from "../../lib/problem.ts";

const block = Buffer.allocUnsafe(64 * 1024);

/** Counts the bytes as they come, since a pipe has no size. Undefined once they pass the limit. */
function readUpTo(file: string, limit: number): Buffer | undefined {
  const descriptor = openSync(file, "r");
  try {
    const chunks: Buffer[] = [];
    for (let size = 0; size <= limit; ) {
      const length = readSync(descriptor, block);
      if (length === 0) return Buffer.concat(chunks);
      chunks.push(Buffer.from(block.subarray(0, length)));
      size += length;
    }
    return undefined;
  } finally {
    closeSync(descriptor);
  }
}

/** Reads a file of at most `limit` bytes. */
export function readBounded(file: string, limit = MIB): Buffer {
  try {
    const bytes = readUpTo(file, limit);
    if (bytes) return bytes;
  } catch (cause) {
    throw new Failure(`this file cannot be read (${messageOf(cause)})`, "Check its name and permissions.", { file });
  }
  const message = `this file is larger than the limit of ${limit / MIB} MiB`;
  throw new Failure(message, "Check that it is the right file.", { file });
}

export function readText(file: string): string {
  return decode(readBounded(file), file);
}
