// Leavers whom only git knows of: their file was on the default branch, and is gone.

import { collect } from "../../lib/collections.ts";
import { isError } from "../../lib/problem.ts";
import type { TenantConfig } from "../model/config.ts";
import { isImportedOnly, type State } from "../model/state.ts";
import { type Commit, type Timeline, timelineOnOrigin } from "./timeline.ts";
import type { Workspace } from "./workspace.ts";

const ONE_REBASE_SECONDS = 5;

/** Every address that a tenant has had in these commits, which come newest first, as `previousUrl` links them. */
export function tenantUrlsOf(tenant: TenantConfig, commits: Commit[]): Set<string | undefined> {
  const urls = new Set([tenant.url]);
  for (const { url, previousUrl } of [tenant, ...commits.map(({ before }) => before.config.tenant)]) {
    if (previousUrl && urls.has(url)) urls.add(previousUrl);
  }
  urls.delete(undefined);
  return urls;
}

/** A rebase merge lands each of its commits, so a mistyped address that the next one corrects is in history too. */
function landedTogether({ rewrittenAt: first }: Commit, { rewrittenAt: last }: Commit): boolean {
  return first !== undefined && last !== undefined && Math.abs(last - first) <= ONE_REBASE_SECONDS;
}

interface RemovedFile {
  file: string;
  wasIgnored: boolean;
}

/**
 * Everyone whose file these commits, which come newest first, leave deleted or unreadable. A file counts only in the
 * tenant that the config named at the time. With none, it was a sample or a draft.
 */
function removedFiles(commits: Commit[], tenant: TenantConfig): Map<string, RemovedFile> {
  const urls = tenantUrlsOf(tenant, commits);
  const addedBy = new Map<string, Commit>();
  const removed = new Map<string, RemovedFile>();
  for (const commit of commits.toReversed()) {
    for (const { userName, file } of commit.before.users.values()) {
      const added = addedBy.get(userName);
      if (!urls.has(commit.before.config.tenant.url) || (added && landedTogether(added, commit))) continue;
      removed.set(userName, { file, wasIgnored: commit.after.config.ignore.includes(userName) });
    }
    for (const userName of commit.after.users.keys()) {
      if (!commit.before.users.has(userName)) addedBy.set(userName, commit);
      removed.delete(userName);
    }
  }
  return removed;
}

/**
 * An apply reads history before it moves the state's commit on, so older commits need no second look. The exceptions
 * are an apply that wrote format 1 or kept its state in a file, and someone who was in `ignore` at the time.
 */
function mayHaveMissedLeavers(state: State, unapplied: Commit[]): boolean {
  const widensSearch = ({ before, after }: Commit) =>
    !before.config.state.branch || before.config.ignore.some((userName) => !after.config.ignore.includes(userName));
  return !state.memory || unapplied.some(widensSearch);
}

/** Imported people whose file came and went in commits that are applied already. */
async function removedEarlier(timeline: Timeline, tenant: TenantConfig, state: State) {
  const imported = new Set([...state.users].flatMap(([userName, entry]) => (isImportedOnly(entry) ? userName : [])));
  if (imported.size === 0 || !mayHaveMissedLeavers(state, await timeline.unapplied())) return [];
  const removed = removedFiles(await collect(timeline.commits()), tenant);
  // Deleting the file of someone in `ignore` is how they stop being managed, and they can be imported again.
  return [...removed].filter(([userName, { wasIgnored }]) => imported.has(userName) && !wasIgnored);
}

/** `userFiles` is what is declared now. A file that is still there, but has an error, is no leaver's. */
export async function findDeparted(
  workspace: Workspace,
  timeline: Timeline,
  userFiles = workspace.uncheckedUserFiles(),
) {
  const { tenant } = workspace.config;
  const { state } = await workspace.snapshot();
  const { repository } = await workspace.storage();
  const removed = [
    ...removedFiles(await timeline.unapplied(), tenant),
    ...(await removedEarlier(timeline, tenant, state)),
  ];
  const invalid = new Set(userFiles.problems.filter(isError).map(({ file }) => file && repository?.pathOf(file)));
  const gone = removed.filter(([userName, { file }]) => !userFiles.users.has(userName) && !invalid.has(file));
  return new Set(gone.map(([userName]) => userName));
}

/** The same by origin's default branch, for a command that has no timeline of its own. */
export async function departedOnOrigin(workspace: Workspace): Promise<Set<string> | undefined> {
  const timeline = await timelineOnOrigin(workspace);
  return timeline && findDeparted(workspace, timeline);
}
