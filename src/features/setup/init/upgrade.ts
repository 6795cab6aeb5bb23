// What `init --upgrade` changes: all that is generated, all that nobody edited, and in the rest only where the action is.
import { existsSync, lstatSync } from "node:fs";
import { listFiles, readIfPresent } from "../../../lib/files.ts";
import { Failure } from "../../../lib/problem.ts";
import {
  ACTION_FOLDER,
  LOCAL_ACTION,
  LONE_MANIFEST,
  type Manifest,
  ownVersion,
  readManifest,
} from "./action-folder.ts";
import { describeDifferences } from "./differences.ts";
import { editableFiles, type Files, fingerprint, generatedFiles, type Site } from "./templates.ts";
import type { FileChange } from "./types.ts";
import {
  commandSteps,
  counterpart,
  type GitHubFile,
  parseGitHubFile,
  readGitHubFile,
  repointed,
  type Workflow,
  workflowFiles,
} from "./workflows.ts";

/** The first release left no manifest. These are its plan, apply and drift workflows, with `uses: ./`. */
const FIRST_RELEASE = ["421dab82a100ada7", "14f78f2d58271b5d", "9e2d2a4bfb7e3de6"];

interface Found {
  site: Site;
  manifest: Manifest;
  workflows: Workflow[];
}

function rewrite(file: string, text: string): FileChange[] {
  const before = readIfPresent(file)?.toString();
  if (before === undefined) return [{ file, action: "created", text }];
  return fingerprint(before) === fingerprint(text) ? [] : [{ file, action: "updated", text }];
}

function leftovers(generated: Files, { action }: Site): FileChange[] {
  const hasFolder = lstatSync(ACTION_FOLDER, { throwIfNoEntry: false })?.isDirectory();
  if (action !== LOCAL_ACTION) {
    const reason = "with --action it is not upgraded; delete it unless someone runs it";
    return hasFolder ? [{ file: ACTION_FOLDER, action: "kept", reason }] : [];
  }
  const inFolder = hasFolder ? listFiles(ACTION_FOLDER).map((name) => `${ACTION_FOLDER}/${name}`) : [];
  return [...inFolder, ...(existsSync(LONE_MANIFEST) ? [LONE_MANIFEST] : [])]
    .filter((file) => !generated.has(file))
    .map((file) => ({ file, action: "removed" }));
}

function unreadable(file: string): FileChange {
  return { file, action: "kept", reason: "it cannot be read as YAML in UTF-8; mend it, and upgrade again" };
}

function isUnedited(theirs: GitHubFile, ours: GitHubFile, { site, manifest }: Found): boolean {
  if (manifest.fingerprints[ours.file] === fingerprint(theirs.text)) return true;
  // The first release had people put in their action and their default branch by hand.
  const asShipped = repointed(theirs, commandSteps(theirs), "./").replace(`[${site.defaultBranch}]`, "[main]");
  return FIRST_RELEASE.includes(fingerprint(asShipped));
}

/** Points a workflow that someone wrote at the action, and changes nothing else in it. */
function moveOntoAction(workflow: Workflow, { action }: Site): FileChange {
  const { file } = workflow;
  // A path of their own choosing holds a copy that they look after themselves.
  const isElsewhere = (uses: string) => uses !== action && (uses === LOCAL_ACTION || !uses.startsWith("./"));
  const steps = workflow.steps.filter(({ uses }) => isElsewhere(uses));
  const movable = steps.filter(({ followsPlainCheckout }) => followsPlainCheckout || action !== LOCAL_ACTION);
  const text = repointed(workflow, movable, action);
  const change: FileChange =
    text === workflow.text ? { file, action: "kept" } : { file, action: "updated", text, reason: "only its `uses`" };
  if (movable.length < steps.length)
    change.reason = `it still uses another copy, since its checkout may not put ${ACTION_FOLDER} at the top`;
  return change;
}

function upgradeEditable(ours: GitHubFile, found: Found): FileChange[] {
  const workflow = counterpart(ours, found.workflows);
  const file = workflow?.file ?? ours.file;
  if (!existsSync(file)) return [{ file, action: "created", text: ours.text }];
  const theirs = workflow ?? readGitHubFile(file);
  if (!theirs) return [unreadable(file)];
  if (isUnedited(theirs, ours, found)) return rewrite(file, ours.text);

  const change: FileChange = workflow ? moveOntoAction(workflow, found.site) : { file, action: "kept" };
  const afterwards = change.text ? parseGitHubFile(change.text, file) : undefined;
  return [{ ...change, differences: describeDifferences(afterwards ?? theirs, ours) }];
}

function assertNoDowngrade({ version }: Manifest): void {
  if (!version || version.localeCompare(ownVersion(), "en", { numeric: true }) <= 0) return;
  throw new Failure(
    `${ACTION_FOLDER} holds version ${version}, which is newer than this one (${ownVersion()})`,
    "Upgrade with a newer totango-gitops. An older one may be unable to read the state.",
  );
}

export function upgradeChanges(site: Site, workflows: Workflow[]): FileChange[] {
  const found = { site, workflows, manifest: readManifest() };
  assertNoDowngrade(found.manifest);
  const generated = generatedFiles(site);
  const editable = [...editableFiles(site)].map(([file, text]) => parseGitHubFile(text, file) as GitHubFile);
  const counterparts = editable.map((ours) => counterpart(ours, workflows));
  const changes = [
    ...editable.flatMap((ours) => upgradeEditable(ours, found)),
    ...workflows
      .filter((workflow) => !counterparts.includes(workflow))
      .map((workflow) => moveOntoAction(workflow, site)),
    // There is no telling whether one of these runs the tool.
    ...workflowFiles()
      .filter((file) => !editable.some((ours) => ours.file === file) && !readGitHubFile(file))
      .map(unreadable),
    // Last, so that after a run that was cut short the old manifest still vouches for the files that it did not reach.
    ...[...generated].flatMap(([file, text]) => rewrite(file, text)),
    ...leftovers(generated, site),
  ];
  return changes.filter(({ action, reason, differences }) => action !== "kept" || reason || differences?.length);
}
