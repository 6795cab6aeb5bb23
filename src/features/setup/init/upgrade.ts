// What `init --upgrade` changes: all that is generated, all that nobody edited, and in the rest only where the action is.
import { existsSync, lstatSync } from "node:fs";
import { dirname } from "node:path";
import isNewer from "semver/functions/gt.js";
import validVersion from "semver/functions/valid.js";
import { PROGRAM_FILE, readAsset } from "../../../lib/bundle.ts";
import { listFiles, portablePath, readIfPresent } from "../../../lib/files.ts";
import { Failure } from "../../../lib/problem.ts";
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
import { describeDifferences } from "./differences.ts";
import type { InitContext } from "./inspect.ts";
import { editableFiles, fingerprint, generatedFiles } from "./templates.ts";
import {
  commandSteps,
  counterpart,
  type GitHubFile,
  parseGitHubFile,
  readGitHubFile,
  type Workflow,
  withUses,
  workflowFiles,
} from "./workflows.ts";

/** The first release left no manifest. These are its plan, apply and drift workflows, with `uses: ./`. */
const FIRST_RELEASE = ["421dab82a100ada7", "14f78f2d58271b5d", "9e2d2a4bfb7e3de6"];

/** The .gitignore of 0.1.0 and of 0.2.0. */
const EARLIER_GITIGNORES = ["7c3b6bf5071a1f75", "93fa832bed0e908c"];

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

function unreadable(file: string): FileChange {
  return { file, action: "kept", reason: "it cannot be read as YAML in UTF-8; fix it, and upgrade again" };
}

function isUnedited(theirs: GitHubFile, ours: GitHubFile, defaultBranch: string): boolean {
  if (readManifest().fingerprints[ours.file] === fingerprint(theirs.text)) return true;
  // The first release had people put in their action and their default branch by hand.
  const asShipped = withUses(theirs, commandSteps(theirs), "./").replace(`[${defaultBranch}]`, "[main]");
  return FIRST_RELEASE.includes(fingerprint(asShipped));
}

/** Points a workflow that someone wrote at the action, and changes nothing else in it. */
function updateUses(workflow: Workflow, action: string): FileChange {
  const { file } = workflow;
  // A path of their own choosing holds a copy that they look after themselves.
  const isElsewhere = (uses: string) => uses !== action && (uses === LOCAL_ACTION || !uses.startsWith("./"));
  const steps = workflow.steps.filter(({ uses }) => isElsewhere(uses));
  const movable = steps.filter(({ followsPlainCheckout }) => followsPlainCheckout || action !== LOCAL_ACTION);
  const text = withUses(workflow, movable, action);
  const change: FileChange =
    text === workflow.text ? { file, action: "kept" } : { file, action: "updated", text, reason: "only its `uses`" };
  if (movable.length < steps.length)
    change.reason = `it still uses another copy, since its checkout may not put ${ACTION_FOLDER} at the top`;
  return change;
}

function upgradeEditable(ours: GitHubFile, { workflows, action, defaultBranch }: InitContext): FileChange[] {
  const workflow = counterpart(ours, workflows);
  const file = workflow?.file ?? ours.file;
  if (!existsSync(file)) return [{ file, action: "created", text: ours.text }];
  const theirs = workflow ?? readGitHubFile(file);
  if (!theirs) return [unreadable(file)];
  if (isUnedited(theirs, ours, defaultBranch)) return rewrite(file, ours.text);

  const change: FileChange = workflow ? updateUses(workflow, action) : { file, action: "kept" };
  const afterwards = change.text ? parseGitHubFile(change.text, file) : undefined;
  return [{ ...change, differences: describeDifferences(afterwards ?? theirs, ours) }];
}

/** It keeps files with personal data, such as a review's sheets, from being committed. */
function upgradeGitignore(): FileChange[] {
  const file = ".gitignore";
  const ours = readAsset("templates/gitignore");
  const theirs = readIfPresent(file)?.toString();
  if (theirs === undefined || EARLIER_GITIGNORES.includes(fingerprint(theirs))) return rewrite(file, ours);
  const patternsIn = (text: string): string[] => text.match(/^[^#\s]\S*/gm) ?? [];
  const missing = patternsIn(ours).filter((pattern) => !patternsIn(theirs).includes(pattern));
  return missing.length > 0 ? [{ file, action: "kept", reason: `add a line for each of: ${missing.join(" ")}` }] : [];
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
  const generated = generatedFiles(context);
  const editable = [...editableFiles(context)].map(([file, text]) => parseGitHubFile(text, file) as GitHubFile);
  const counterparts = editable.map((ours) => counterpart(ours, workflows));
  const theirOwn = workflows.filter((workflow) => !counterparts.includes(workflow));
  // There is no telling whether one of these runs the tool.
  const broken = workflowFiles().filter(
    (file) => !editable.some((ours) => ours.file === file) && !readGitHubFile(file),
  );
  const changes = [
    ...entryPointChanges(action === LOCAL_ACTION).filter((change) => change.action === "created"),
    ...upgradeGitignore(),
    ...editable.flatMap((ours) => upgradeEditable(ours, context)),
    ...theirOwn.map((workflow) => updateUses(workflow, action)),
    ...broken.map(unreadable),
    // Last, so that after a run that was cut short the old manifest still identifies the unedited files.
    ...[...generated].flatMap(([file, text]) => rewrite(file, text)),
    ...obsoleteFiles(generated, action),
  ];
  return changes.filter((change) => change.action !== "kept" || change.reason || change.differences?.length);
}
