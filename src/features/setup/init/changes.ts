// What plain `init` changes: it adds the files that are missing, and overwrites nothing.
import { lstatSync } from "node:fs";
import { ownVersion, readManifest } from "./action-folder.ts";
import { editableFiles, generatedFiles, type Site, starterFiles } from "./templates.ts";
import type { FileChange } from "./types.ts";
import { counterpart, parseGitHubFile, type Workflow } from "./workflows.ts";

function addIfMissing([file, text]: [string, string]): FileChange {
  const isThere = lstatSync(file, { throwIfNoEntry: false }) !== undefined;
  return isThere ? { file, action: "kept", reason: "it was there already" } : { file, action: "created", text };
}

/** Whether the workflows run another copy of the tool, which may not know the commands of this one's workflows. */
export function runsAnotherCopy({ action }: Site, workflows: Workflow[]): boolean {
  const { version } = readManifest();
  const isOtherVersion = version !== undefined && version !== ownVersion();
  return isOtherVersion || workflows.some(({ steps }) => steps.some(({ uses }) => uses !== action));
}

export function firstRunChanges(site: Site, configText: string, workflows: Workflow[]): FileChange[] {
  const underTheirNames = [...editableFiles(site)].map(([file, text]): [string, string] => {
    const ours = parseGitHubFile(text, file);
    return [(ours && counterpart(ours, workflows)?.file) ?? file, text];
  });
  const forThisVersion = runsAnotherCopy(site, workflows) ? [] : [...underTheirNames, ...generatedFiles(site)];
  return [...new Map([[site.config.file, configText], ...starterFiles(), ...forThisVersion])].map(addIfMissing);
}
