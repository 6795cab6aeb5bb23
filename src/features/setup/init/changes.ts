// What `init` does to files. Without --upgrade it adds those that are missing, and overwrites nothing.
import { lstatSync, readdirSync, rmSync } from "node:fs";
import { writeAtomically, writeNew } from "../../../lib/files.ts";
import { Failure, messageOf } from "../../../lib/problem.ts";
import { holdsOtherBuild, LOCAL_ACTION } from "./action-folder.ts";
import type { InitContext } from "./inspect.ts";
import { editableFiles, generatedFiles, LAUNCHER, readmeAndLaunchers, starterFiles } from "./templates.ts";
import { pathInRepository } from "./workflows.ts";

export interface FileChange {
  file: string;
  action: "created" | "updated" | "removed" | "kept";
  /** The new text of a file that is created or updated. */
  text?: string;
  reason?: string;
  /** For a file that someone edited: the lines of `git diff` from theirs to ours. */
  diff?: string[];
}

function addIfMissing([file, text]: [string, string]): FileChange {
  const exists = lstatSync(file, { throwIfNoEntry: false }) !== undefined;
  return exists ? { file, action: "kept", reason: "it was there already" } : { file, action: "created", text };
}

/** Whether the workflows run another copy of the tool, which may not know the commands of this one's workflows. */
export function runsAnotherCopy({ action, workflows }: InitContext): boolean {
  return holdsOtherBuild() || workflows.some(({ steps }) => steps.some(({ uses }) => uses !== action));
}

/** The README and the launchers. A README under any other spelling is not given a second one. */
export function entryPointChanges(hasCopy: boolean): FileChange[] {
  const readme = readdirSync(".").find((name) => /^readme(\.|$)/i.test(name)) ?? "README.md";
  return [...readmeAndLaunchers(hasCopy)].map(([file, text]) =>
    addIfMissing([file === "README.md" ? readme : file, text]),
  );
}

export function initChanges(context: InitContext): FileChange[] {
  const starters = [...new Map([[context.config.file, context.configText], ...starterFiles()])].map(addIfMissing);
  if (runsAnotherCopy(context)) return starters;
  const editable = [...editableFiles(context)].map(([file, text]) =>
    addIfMissing([pathInRepository(file, text, context.workflows), text]),
  );
  const generated = [...generatedFiles(context)].map(addIfMissing);
  return [...entryPointChanges(context.action === LOCAL_ACTION), ...starters, ...editable, ...generated];
}

export function writeChange({ file, action, text = "" }: FileChange): void {
  try {
    if (action === "created") writeNew(file, text, file === LAUNCHER ? 0o755 : undefined);
    if (action === "updated") writeAtomically(file, text);
    if (action === "removed") rmSync(file, { recursive: true });
  } catch (cause) {
    const remedy = "Check the path, its permissions and the free space on the disk. Then run the command again.";
    throw new Failure(`this file cannot be ${action} (${messageOf(cause)})`, remedy, { file });
  }
}
