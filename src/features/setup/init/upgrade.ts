// What `init --upgrade` changes: all that is generated, and all that nobody edited. For the rest it shows a diff.
import { existsSync, lstatSync } from "node:fs";
import isNewer from "semver/functions/gt.js";
import validVersion from "semver/functions/valid.js";
import { readJobs } from "../../../ci/workflows/jobs.ts";
import { listFiles, readIfPresent } from "../../../lib/files.ts";
import { Failure, type Problem, warning } from "../../../lib/problem.ts";
import {
  ACTION_FOLDER,
  FINGERPRINTS_FILE,
  isRunFromCopy,
  LOCAL_ACTION,
  missingPartOfCopy,
  ownVersion,
  RESTORE_COPY,
  readManifest,
} from "./action-folder.ts";
import { addIfMissing, type FileChange, gitListChanges, readmeFile, rewrite } from "./changes.ts";
import { gitDiff } from "./git.ts";
import type { InitContext } from "./inspect.ts";
import { pagesFolder, readmeText } from "./readme.ts";
import { editableFiles, fingerprint, fingerprintsOf, generatedFiles, launchers, README } from "./templates.ts";
import { OLD_NAMES, pathInRepository } from "./workflows.ts";

/** The manifest of 0.3.0 has no fingerprint for its README, which it wrote with or without the part on terminals. */
const READMES_OF_0_3 = ["f515818edb52719c", "e015912a00511f42"];

export function obsoleteFiles(generated: Map<string, string>, action: string): FileChange[] {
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

/** Whether someone wrote this file: it is neither what is offered now nor anything that was offered before. */
export function isEdited(file: string, ours: string, offeredBefore: unknown[]): boolean {
  const theirs = readIfPresent(file)?.toString();
  return theirs !== undefined && ![fingerprint(ours), ...offeredBefore].includes(fingerprint(theirs));
}

/** A workflow that has a name of our own from before is renamed. One that the company named keeps its name. */
function upgradeEditable([name, ours]: [string, string], { jobs }: InitContext, fingerprints: Record<string, unknown>) {
  const from = pathInRepository(name, ours, jobs);
  const isRenamed = from === OLD_NAMES[name];
  const file = isRenamed ? name : from;
  const changes: FileChange[] = isRenamed ? [{ file, action: "renamed", from, reason: `it was ${from}` }] : [];
  if (isEdited(from, ours, [fingerprints[name], fingerprints[OLD_NAMES[name] ?? name]]))
    return changes.concat({ file, action: "kept", reason: "it was edited", diff: gitDiff(from, ours) });
  return changes.concat(isRenamed ? { file, action: "updated", text: ours } : rewrite([file, ours]));
}

/** One that the company wrote is their own page, so a diff would be of no use. */
function upgradeReadme(ours: string, action: string, lastOffered: unknown): FileChange[] {
  const file = readmeFile();
  if (!isEdited(file, ours, [lastOffered, ...READMES_OF_0_3])) return rewrite([file, ours]);
  const tasks = `${pagesFolder(action)}/tasks`;
  const reason = `it is your own; to show colleagues how each task is done, link to ${tasks}`;
  return readIfPresent(file)?.includes(tasks) ? [] : [{ file, action: "kept", reason }];
}

function assertNoDowngrade(): void {
  const version = validVersion(readManifest().version);
  if (!version || !isNewer(version, ownVersion())) return;
  const remedy = "Upgrade with a newer totango-gitops. An older one may be unable to read the state.";
  throw new Failure(`this repository has version ${version}, which is newer than this one (${ownVersion()})`, remedy);
}

/** A copy that upgrades itself would write a list of its files without the missing one, and `doctor` would then pass it. */
function assertSourceIsComplete(): void {
  const missing = isRunFromCopy() && missingPartOfCopy();
  if (missing) throw new Failure(`${missing} is missing, and this copy cannot restore itself`, RESTORE_COPY);
}

export function upgradeChanges(context: InitContext): FileChange[] {
  assertNoDowngrade();
  assertSourceIsComplete();
  const { action, tenants } = context;
  const { fingerprints } = readManifest();
  const readme = readmeText(action);
  const editable = tenants.flatMap((tenant) => [...editableFiles(tenant, context)]);
  const generated = generatedFiles(context, fingerprintsOf([[README, readme], ...editable]));
  return [
    ...[...launchers(action)].map(addIfMissing).filter((change) => change.action === "created"),
    ...upgradeReadme(readme, action, fingerprints[README]),
    ...gitListChanges(),
    ...editable.flatMap((file) => upgradeEditable(file, context, fingerprints)),
    // Last, so that after a run that was cut short the old manifest still identifies the unedited files.
    ...[...generated].flatMap(rewrite),
    ...obsoleteFiles(generated, action),
  ];
}

/** After an upgrade: the workflows, edited or the company's own, that it left on another copy of the tool. */
export function otherCopyWarnings(action: string): Problem[] {
  const others = readJobs().filter(({ uses }) => uses !== action);
  return others.map(({ file, uses }) => {
    const message = `this workflow still runs ${uses}, which may be unable to read the state that this version saves`;
    return warning(message, `Change that line to \`uses: ${action}\`.`, { file });
  });
}
