// Opening what the grants are judged from: the files in the work tree, and the merges that led to them.
import { defaultBranch, type Repository } from "../../lib/git/repository.ts";
import { type Declarations, type Merge, restrictTo } from "../grants/declarations.ts";
import type { NewMerges } from "../grants/merges.ts";
import { type ConfigSearch, configBefore, configInForce, usableConfig } from "../merges/configs.ts";
import { type IsOneMerge, readNewMerges, wereRebasedTogether } from "../merges/log.ts";
import { workTreeFiles } from "../merges/readings.ts";
import { type Revision, type RevisionReader, revisionOf, stepBack } from "../merges/revision.ts";
import { changesSince } from "./checkout.ts";
import type { Workspace } from "./workspace.ts";

/** Stands for the merge that the work tree would become. */
export const UNMERGED = "0";

export interface Sources {
  /** All the files in the work tree. */
  files: Declarations;
  /** Missing unless the grants follow a default branch. */
  history?: NewMerges;
  /** What the work tree changes, if it differs from that branch. */
  unmerged?: Merge;
}

function workTreeRevision(workspace: Workspace, repository?: Repository): Revision {
  const usable = usableConfig(workspace);
  const inForce = { config: usable ?? workspace.config, isBroken: !usable };
  const context = { config: inForce.config, today: workspace.today };
  const files = workTreeFiles(workspace.uncheckedUserFiles(), workspace.problems, context);
  if (!repository) return revisionOf(inForce, files);
  const [folder, own] = [repository.pathOf(context.config.users), context.config.users];
  const inRepository = (file: string) => (file.startsWith(own) ? folder + file.slice(own.length) : file);
  return revisionOf(inForce, new Map([...files].map(([file, read]) => [inRepository(file), read])));
}

/** The files alone, as where there is no git. */
export function readWorkTree(workspace: Workspace): Sources {
  return { files: workTreeRevision(workspace).declarations };
}

export function openGit(
  { config, today }: Workspace,
  repository: Repository,
): { reader: RevisionReader; search: ConfigSearch } {
  const search = { repository, file: config.file, needsTenant: config.tenant.url !== undefined };
  return { reader: { repository, today, texts: new Map() }, search };
}

/** The revision of a commit that the work tree builds on, and what the work tree changes. There is no `base` if that commit is not of this tenant. */
export async function readSince(commit: string, workspace: Workspace, repository: Repository) {
  const { reader, search } = openGit(workspace, repository);
  const now = workTreeRevision(workspace, repository);
  const files = await changesSince(commit, repository, workspace, workspace.uncheckedUserFiles().texts);
  if (files.length === 0) return { now, base: now };
  const change = { parent: commit, files };
  const { earlier, effect } = await stepBack(reader, now, change, await configBefore(change, now, search));
  const unmerged: Merge = { commit: UNMERGED, parent: commit, ...effect };
  return { now, base: earlier, unmerged };
}

/** The merges up to `tip`, whose revision is `atTip`. */
export async function readHistoryTo(
  tip: string,
  atTip: Revision | undefined,
  workspace: Workspace,
  isOneMerge: IsOneMerge = wereRebasedTogether,
): Promise<NewMerges> {
  const { state } = await workspace.snapshot();
  const { repository } = await workspace.storage();
  if (!repository || !atTip) return { tip, merges: [], applied: 0 };
  const { reader, search } = openGit(workspace, repository);
  const hasOldDefault = state.hasUnjudgedPast && state.grants.size > 0;
  const asThen = hasOldDefault ? await configInForce(tip, { ...search, hasOldDefault }) : undefined;
  const revision = asThen ? revisionOf(asThen, atTip.files) : atTip;
  return readNewMerges(reader, { tip, atTip: revision }, state, { ...search, hasOldDefault, isOneMerge });
}

/** For a work tree that has the same files as `tip`, the tip of the default branch. */
export async function readMerged(
  workspace: Workspace,
  tip: string | undefined,
  isOneMerge?: IsOneMerge,
): Promise<Sources> {
  if (!tip) return readWorkTree(workspace);
  const now = workTreeRevision(workspace, (await workspace.storage()).repository);
  return { files: now.declarations, history: await readHistoryTo(tip, now, workspace, isOneMerge) };
}

/** For any work tree. It counts as one more merge on top of origin's default branch. */
export async function readSources(workspace: Workspace): Promise<Sources> {
  await workspace.snapshot();
  const { repository } = await workspace.storage();
  const tip = repository && (await defaultBranch(repository))?.tip;
  if (!tip) return readWorkTree(workspace);
  const { now, base, unmerged } = await readSince(tip, workspace, repository);
  // This clone may be older than the tip, so a file that it lacks need not have been deleted.
  const present = unmerged && {
    ...unmerged,
    before: restrictTo(unmerged.before, new Set(unmerged.after.users.keys())),
  };
  return { files: now.declarations, history: await readHistoryTo(tip, base, workspace), unmerged: present };
}
