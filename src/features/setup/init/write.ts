import { rmSync } from "node:fs";
import { writeAtomically, writeNew } from "../../../lib/files.ts";
import { Failure, messageOf } from "../../../lib/problem.ts";
import type { FileChange } from "./types.ts";

export function writeChange({ file, action, text = "" }: FileChange): void {
  try {
    if (action === "created") writeNew(file, text);
    if (action === "updated") writeAtomically(file, text);
    if (action === "removed") rmSync(file, { recursive: true });
  } catch (cause) {
    const remedy = "Check the path, its permissions and the free space on the disk. Then run the command again.";
    throw new Failure(`this file cannot be ${action} (${messageOf(cause)})`, remedy, { file });
  }
}
