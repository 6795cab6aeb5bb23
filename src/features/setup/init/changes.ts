// What `init` does to files. Without --upgrade it adds what is missing, and overwrites nothing that a person wrote.
import { appendFileSync, lstatSync, readdirSync, renameSync, rmSync } from "node:fs";
import { readIfPresent, writeAtomically, writeNew } from "../../../lib/files.ts";
import { Failure, messageOf } from "../../../lib/problem.ts";
import { holdsOtherBuild, MANIFEST_FILES, readManifest } from "./action-folder.ts";
import type { InitContext } from "./inspect.ts";
import { readmeText } from "./readme.ts";
import {
  editableFiles,
  fingerprintsOf,
  generatedFiles,
  gitLists,
  LAUNCHER,
  launchers,
  normalized,
  README,
  starterFiles,
} from "./templates.ts";
import { pathInRepository } from "./workflows.ts";

export interface FileChange {
  file: string;
  action: "created" | "updated" | "extended" | "renamed" | "removed" | "kept";
  /** The new text of a file that is created or updated, or the end of one that is extended. */
  text?: string;
  /** The name of a file before it is renamed. */
  from?: string;
  reason?: string;
  /** For a file that someone edited: the lines of `git diff` from theirs to ours. */
  diff?: string[];
}

export function addIfMissing([file, text]: readonly [string, string]): FileChange {
  const exists = lstatSync(file, { throwIfNoEntry: false }) !== undefined;
  return exists ? { file, action: "kept", reason: "it was there already" } : { file, action: "created", text };
}

export function rewrite([file, text]: readonly [string, string]): FileChange[] {
  const before = readIfPresent(file)?.toString();
  if (before === undefined) return [{ file, action: "created", text }];
  return normalized(before) === normalized(text) ? [] : [{ file, action: "updated", text }];
}

const rulesIn = (text: string): string[] => text.match(/^[^#\s].*?(?=\s*$)/gm) ?? [];

/** Adds each of our paragraphs from which a rule is missing. It goes in whole, since the order of its rules matters. */
function extendList([file, ours]: readonly [string, string]): FileChange[] {
  const theirs = readIfPresent(file)?.toString();
  if (theirs === undefined) return [{ file, action: "created", text: ours }];
  const present = rulesIn(theirs);
  const isLacking = (paragraph: string) => rulesIn(paragraph).some((rule) => !present.includes(rule));
  const lacking = ours.trimEnd().split("\n\n").filter(isLacking);
  const text = `${theirs.endsWith("\n") ? "" : "\n"}\n${lacking.join("\n\n")}\n`;
  return lacking.length > 0 ? [{ file, action: "extended", text }] : [];
}

/** They keep files with personal data from being committed, so a company's own lists get our rules too. */
export const gitListChanges = () => [...gitLists()].flatMap(extendList);

/** A README under any other spelling is not given a second one. */
export const readmeFile = () => readdirSync(".").find((name) => /^readme(\.|$)/i.test(name)) ?? README;

/** Whether the workflows run another copy of the tool, which may not know the commands of this one's workflows. */
export function runsAnotherCopy({ action, jobs }: InitContext): boolean {
  return holdsOtherBuild() || jobs.some(({ uses }) => uses !== action);
}

export function starterChanges(context: InitContext): FileChange[] {
  return [...new Map([[context.config.file, context.configText], ...starterFiles(context)])].map(addIfMissing);
}

export function initChanges(context: InitContext): FileChange[] {
  if (runsAnotherCopy(context)) return starterChanges(context);
  const { action, jobs, tenantName } = context;
  const readme = readmeText(action);
  const editable = [...editableFiles(context, context)];
  const entryPoints = tenantName ? [] : [[readmeFile(), readme] as const, ...launchers(action)];
  const placed = editable.map(([file, text]) => [pathInRepository(file, text, jobs), text] as const);
  const added = [...entryPoints, ...placed].map(addIfMissing);

  // A file that is kept is still known by the text that it was offered with.
  const created = editable.filter(([file]) => added.some((each) => each.file === file && each.action === "created"));
  const offered = fingerprintsOf([[README, readme], ...editable]);
  const generated = generatedFiles(context, { ...offered, ...readManifest().fingerprints, ...fingerprintsOf(created) });
  const manifest = [...generated].filter(([file]) => MANIFEST_FILES.includes(file));
  const others = [...generated].filter(([file]) => !MANIFEST_FILES.includes(file)).map(addIfMissing);
  const missing = others.filter((change) => change.action === "created");
  return [...starterChanges(context), ...gitListChanges(), ...added, ...missing, ...manifest.flatMap(rewrite)];
}

export function writeChange({ file, action, text = "", from = "" }: FileChange): void {
  try {
    if (action === "created") writeNew(file, text, file === LAUNCHER ? 0o755 : undefined);
    if (action === "updated") writeAtomically(file, text);
    if (action === "extended") appendFileSync(file, text);
    if (action === "renamed") renameSync(from, file);
    if (action === "removed") rmSync(file, { recursive: true });
  } catch (cause) {
    const remedy = "Check the path, its permissions and the free space on the disk. Then run the command again.";
    throw new Failure(`this file cannot be ${action} (${messageOf(cause)})`, remedy, { file });
  }
}
