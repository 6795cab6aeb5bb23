// Writes a draft: every file of it, or none.

import { accessSync, constants, existsSync, renameSync, rmSync } from "node:fs";
import { decode, encodeLike } from "../../lib/decode.ts";
import { MIB, writeAtomically, writeNew } from "../../lib/files.ts";
import { assertNoErrors, error, Failure, messageOf, type Problem } from "../../lib/problem.ts";
import { readBounded } from "../input/read.ts";
import { STOP_SIGNALS } from "../terminal/signals.ts";
import type { Draft, FileRevision } from "./draft.ts";

/** These files are in git, so hundreds of them need not each wait for the disk. */
const replaceFile = (file: string, bytes: Buffer) => writeAtomically(file, bytes, { isDurable: false });

/** Returns the way to undo it. */
function writeOne(file: string, { before, after }: FileRevision): () => void {
  if (before === undefined) {
    if (!writeNew(file, after)) throw new Error("it has appeared since the files were read");
    return () => rmSync(file);
  }
  const original = readBounded(file);
  if (decode(original, file) !== before) throw new Error("it has changed since it was read");
  const bytes = encodeLike(original, after);
  if (bytes.length > MIB) throw new Error("it would be larger than the limit of 1 MiB");
  accessSync(file, constants.W_OK);
  replaceFile(file, bytes);
  return () => replaceFile(file, original);
}

/** The text changes first, so that a killed run never leaves a person with two files, or with none. */
function writeAndRename(from: string, to: string, revision: FileRevision): () => void {
  if (existsSync(to)) throw new Error("it has appeared since the files were read");
  const undoWrite = writeOne(from, revision);
  try {
    renameSync(from, to);
  } catch (cause) {
    undoWrite();
    throw cause;
  }
  return () => {
    renameSync(to, from);
    undoWrite();
  };
}

function rollBack(undoers: Map<string, () => void>): Problem[] {
  return [...undoers].flatMap(([file, undo]) => {
    try {
      undo();
      return [];
    } catch (cause) {
      return error(
        `this file was changed, and could not be restored (${messageOf(cause)})`,
        "Restore it with `git restore`.",
        { file },
      );
    }
  });
}

/** Check the draft first. A file that has changed since it was read is never overwritten. Returns the way back. */
export function writeDraft(draft: Draft): () => void {
  const undoers = new Map<string, () => void>();
  // With a listener, Ctrl-C cannot end the process between two files.
  const holdOff = () => {};
  for (const signal of STOP_SIGNALS) process.on(signal, holdOff);
  try {
    for (const [file, revision] of draft) {
      const { renamedFrom } = revision;
      try {
        undoers.set(file, renamedFrom ? writeAndRename(renamedFrom, file, revision) : writeOne(file, revision));
      } catch (cause) {
        const stuck = rollBack(undoers);
        const remedy = `${stuck.length > 0 ? "" : "No file was changed. "}Fix that, and run the command again.`;
        const place = { file: renamedFrom ?? file };
        throw new Failure([error(`this file cannot be written: ${messageOf(cause)}`, remedy, place), ...stuck]);
      }
    }
  } finally {
    for (const signal of STOP_SIGNALS) process.off(signal, holdOff);
  }
  return () => assertNoErrors(rollBack(undoers));
}
