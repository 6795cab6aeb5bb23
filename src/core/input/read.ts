import { readFileSync, statSync } from "node:fs";
import { decode } from "../../lib/decode.ts";
import { MIB } from "../../lib/files.ts";
import { Failure, messageOf } from "../../lib/problem.ts";

/** Reads a file of at most `limit` bytes. */
export function readBounded(file: string, limit = MIB): Buffer {
  try {
    if (statSync(file).size <= limit) return readFileSync(file);
  } catch (cause) {
    throw new Failure(`this file cannot be read (${messageOf(cause)})`, "Check its name and permissions.", { file });
  }
  const message = `this file is larger than the limit of ${limit / MIB} MiB`;
  throw new Failure(message, "Check that it is the right file.", { file });
}

export function readText(file: string): string {
  return decode(readBounded(file), file);
}
