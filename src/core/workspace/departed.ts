// Leavers whom only git knows of: their file was on the default branch, and is gone.
import { branchTip, defaultBranch } from "../../lib/git/repository.ts";
import { isError } from "../../lib/problem.ts";
import { isUnclaimed, type State } from "../model/state.ts";
import type { UserFiles } from "../users/user-files.ts";
import { configAt } from "./revisions.ts";
import { type Commit, collect, openTimeline, type Timeline, type Tree } from "./timeline.ts";
import type { Workspace } from "./workspace.ts";

const ONE_REBASE_SECONDS = 5;

/** Until there is a tenant, files are samples or drafts. */
const hasTenant = ({ config }: Tree) => config.tenant.url !== undefined;

/** A rebase merge lands each of its commits, so a mistyped address that the next one corrects is in history too. */
function landedTogether({ rewrittenAt: first }: Commit, { rewrittenAt: last }: Commit): boolean {
  return first !== undefined && last !== undefined && Math.abs(last - first) <= ONE_REBASE_SECONDS;
}

interface RemovedFile {
  file: string;
  wasIgnored: boolean;
}

/** Everyone whose file these commits, which come newest first, leave deleted or unreadable. */
function removedFiles(commits: Commit[]): Map<string, RemovedFile> {
  const addedBy = new Map<string, Commit>();
  const removed = new Map<string, RemovedFile>();
  for (const commit of commits.toReversed()) {
    for (const { userName, file } of commit.before.users.values()) {
      const added = addedBy.get(userName);
      if (!hasTenant(commit.before) || (added && landedTogether(added, commit))) continue;
      removed.set(userName, { file, wasIgnored: commit.after.config.ignore.includes(userName) });
    }
    for (const userName of commit.after.users.keys()) {
      if (!commit.before.users.has(userName)) addedBy.set(userName, commit);
      removed.delete(userName);
    }
  }
  return removed;
}

/** An apply that did not read history may have passed over an imported person's file coming and going. */
async function removedEarlier(timeline: Timeline, imported: Set<string>): Promise<[string, RemovedFile][]> {
  if (imported.size === 0) return [];
  const commits = await collect(timeline.commits());
  // Deleting the file of someone in `ignore` is how they stop being managed, and they can be imported again.
  return [...removedFiles(commits)].filter(([userName, { wasIgnored }]) => imported.has(userName) && !wasIgnored);
}

/**
 * `userFiles` is what is declared now, and `pathOf` turns the names of its files into git's. A file that is still there,
 * but has an error, is no leaver's.
 */
export async function findDeparted(
  timeline: Timeline,
  userFiles: UserFiles,
  state: State,
  pathOf = (file: string) => file,
): Promise<Set<string>> {
  const recent = removedFiles(await timeline.unapplied());
  const isUnexplained = (userName: string) =>
    isUnclaimed(state.users.get(userName)) && !userFiles.users.has(userName) && !recent.has(userName);
  const earlier = await removedEarlier(timeline, new Set([...state.users.keys()].filter(isUnexplained)));
  const invalid = new Set(userFiles.problems.filter(isError).flatMap(({ file }) => (file ? pathOf(file) : [])));
  const gone = [...recent, ...earlier].filter(
    ([userName, { file }]) => !userFiles.users.has(userName) && !invalid.has(file),
  );
  return new Set(gone.map(([userName]) => userName));
}

/** The same by origin's default branch, for a command that has no timeline of its own. */
export async function departedOnOrigin(workspace: Workspace): Promise<Set<string> | undefined> {
  const { repository } = await workspace.storage();
  const { state } = await workspace.snapshot();
  const branch = repository?.hasOrigin && (await defaultBranch(repository));
  const tip = branch && (await branchTip(repository, branch));
  if (!tip) return undefined;
  const config = await configAt(repository, tip, workspace.config.file).catch(() => workspace.config);
  const timeline = openTimeline(repository, tip, { ...workspace, config }, state.commit);
  return findDeparted(timeline, workspace.uncheckedUserFiles(), state, repository.pathOf);
}
