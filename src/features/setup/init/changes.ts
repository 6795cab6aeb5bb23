// What `init` does to files. Without --upgrade it adds those that are missing, and overwrites nothing.
import { existsSync, lstatSync, readdirSync, rmSync } from "node:fs";
import { writeAtomically, writeNew } from "../../../lib/files.ts";
import { Failure, messageOf } from "../../../lib/problem.ts";
import { ACTION_FOLDER, holdsOtherBuild, LOCAL_ACTION } from "./action-folder.ts";
import type { InitContext } from "./inspect.ts";
import { editableFiles, generatedFiles, LAUNCHER, readmeAndLaunchers, starterFiles } from "./templates.ts";
import { counterpart, parseGitHubFile } from "./workflows.ts";

export interface FileChange {
  file: string;
  action: "created" | "updated" | "removed" | "kept";
  /** The new text of a file that is created or updated. */
  text?: string;
  reason?: string;
  /** Where a file that someone edited differs from ours. */
  differences?: string[];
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
  const underTheirNames = [...editableFiles(context)].map(([file, text]): [string, string] => {
    const ours = parseGitHubFile(text, file);
    return [(ours && counterpart(ours, context.workflows)?.file) ?? file, text];
  });
  const isOtherCopy = runsAnotherCopy(context);
  const hasCopy = isOtherCopy ? existsSync(ACTION_FOLDER) : context.action === LOCAL_ACTION;
  const forThisVersion = isOtherCopy ? [] : [...underTheirNames, ...generatedFiles(context)];
  const files = new Map([[context.config.file, context.configText], ...starterFiles(), ...forThisVersion]);
  // The README links to the forms, which a repository of the first release gets only with its upgrade.
  return [...(isOtherCopy && !hasCopy ? [] : entryPointChanges(hasCopy)), ...[...files].map(addIfMissing)];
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
