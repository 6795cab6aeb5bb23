// What `init --upgrade` changes: all that is generated, and all that nobody edited. For the rest it shows a diff.
import { existsSync, lstatSync } from "node:fs";
import { dirname } from "node:path";
import isNewer from "semver/functions/gt.js";
import validVersion from "semver/functions/valid.js";
import { PROGRAM_FILE } from "../../../lib/bundle.ts";
import { listFiles, portablePath, readIfPresent } from "../../../lib/files.ts";
import { Failure, type Problem, warning } from "../../../lib/problem.ts";
import {
  ACTION_FOLDER,
  FINGERPRINTS_FILE,
  LOCAL_ACTION,
  missingPartOfCopy,
  ownVersion,
  RESTORE_COPY,
  readManifest,
} from "./action-folder.ts";
import { entryPointChanges, type FileChange } from "./changes.ts";
import { gitDiff } from "./git.ts";
import type { InitContext } from "./inspect.ts";
import { editableFiles, fingerprint, GITIGNORE, generatedFiles, gitignore } from "./templates.ts";
import { pathInRepository, readWorkflows } from "./workflows.ts";

/** The manifest of 0.3.0 has no fingerprint for its .gitignore. */
const GITIGNORE_OF_0_3 = "f4521cff2715c915";

function rewrite(file: string, text: string): FileChange[] {
  const before = readIfPresent(file)?.toString();
  if (before === undefined) return [{ file, action: "created", text }];
  return fingerprint(before) === fingerprint(text) ? [] : [{ file, action: "updated", text }];
}

function obsoleteFiles(generated: Map<string, string>, action: string): FileChange[] {
  const hasFolder = lstatSync(ACTION_FOLDER, { throwIfNoEntry: false })?.isDirectory();
  if (action !== LOCAL_ACTION) {
    const reason = "with --action it is not upgraded; delete it unless someone runs it";
    return hasFolder ? [{ file: ACTION_FOLDER, action: "kept", reason }] : [];
  }
  const inFolder = hasFolder ? listFiles(ACTION_FOLDER).map((name) => `${ACTION_FOLDER}/${name}`) : [];
  return [...inFolder, ...(existsSync(FINGERPRINTS_FILE) ? [FINGERPRINTS_FILE] : [])]
    .filter((file) => !generated.has(file))
    .map((file) => ({ file, action: "removed" }));
}

/** Whether someone wrote this text: it is neither what was last offered nor what is offered now. */
function isEdited(theirs: string, ours: string, lastOffered: unknown): boolean {
  return ![lastOffered, fingerprint(ours)].includes(fingerprint(theirs));
}

function upgradeEditable(file: string, ours: string, lastOffered: unknown): FileChange[] {
  const theirs = readIfPresent(file)?.toString();
  if (theirs === undefined || !isEdited(theirs, ours, lastOffered)) return rewrite(file, ours);
  return [{ file, action: "kept", reason: "it was edited", diff: gitDiff(file, ours) }];
}

/** It keeps files with personal data, such as a review's sheets, from being committed. Lines of their own are expected. */
function upgradeGitignore(lastOffered: unknown = GITIGNORE_OF_0_3): FileChange[] {
  const ours = gitignore();
  const theirs = readIfPresent(GITIGNORE)?.toString();
  if (theirs === undefined || !isEdited(theirs, ours, lastOffered)) return rewrite(GITIGNORE, ours);
  const patternsIn = (text: string): string[] => text.match(/^[^#\s]\S*/gm) ?? [];
  const missing = patternsIn(ours).filter((pattern) => !patternsIn(theirs).includes(pattern));
  if (missing.length === 0) return [];
  return [{ file: GITIGNORE, action: "kept", reason: `add a line for each of: ${missing.join(" ")}` }];
}

function assertNoDowngrade(): void {
  const version = validVersion(readManifest().version);
  if (!version || !isNewer(version, ownVersion())) return;
  const remedy = "Upgrade with a newer totango-gitops. An older one may be unable to read the state.";
  throw new Failure(
    `${ACTION_FOLDER} holds version ${version}, which is newer than this one (${ownVersion()})`,
    remedy,
  );
}

/** A copy that upgrades itself would write a list of its files without the missing one, and `doctor` would then pass it. */
function assertSourceIsComplete(): void {
  const missing = portablePath(ACTION_FOLDER, dirname(PROGRAM_FILE)) === "." && missingPartOfCopy();
  if (missing) throw new Failure(`${missing} is missing, and this copy cannot restore itself`, RESTORE_COPY);
}

export function upgradeChanges(context: InitContext): FileChange[] {
  assertNoDowngrade();
  assertSourceIsComplete();
  const { workflows, action } = context;
  const { fingerprints } = readManifest();
  const generated = generatedFiles(context);
  return [
    ...entryPointChanges(action === LOCAL_ACTION).filter((change) => change.action === "created"),
    ...upgradeGitignore(fingerprints[GITIGNORE]),
    ...[...editableFiles(context)].flatMap(([file, ours]) =>
      upgradeEditable(pathInRepository(file, ours, workflows), ours, fingerprints[file]),
    ),
    // Last, so that after a run that was cut short the old manifest still identifies the unedited files.
    ...[...generated].flatMap(([file, text]) => rewrite(file, text)),
    ...obsoleteFiles(generated, action),
  ];
}

/** After an upgrade: the workflows, edited or the company's own, that it left on another copy of the tool. */
export function otherCopyWarnings(action: string): Problem[] {
  return readWorkflows().flatMap(({ file, steps }) => {
    const other = steps.find(({ uses }) => uses !== action);
    if (!other) return [];
    const message = `this workflow still runs ${other.uses}, which may be unable to read the state that this version saves`;
    return warning(message, `Change that line to \`uses: ${action}\`.`, { file });
  });
}
