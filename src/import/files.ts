import { readFileSync } from "node:fs";
import type { Imported } from "../model/import.ts";
import { Failure } from "../model/problem.ts";
import { writeAtomically, writeNew } from "../system/files.ts";

export function writeFiles({ created, updated }: Imported): void {
  for (const [file, text] of created) {
    if (!writeNew(file, text)) throw new Failure("this file appeared during the import", "Import again.", { file });
  }
  for (const [file, text] of updated) {
    // Keeping a file's line ends keeps its diff to the lines that changed.
    writeAtomically(file, readFileSync(file).includes("\r") ? text.replaceAll("\n", "\r\n") : text);
  }
}
