// The merges that one apply covers, read from git and GitHub.

import { type Commit, changedFiles, latestCommits } from "../git/log.ts";
import { type Repository, readBlobs } from "../git/repository.ts";
import { describeFault, openClient } from "../github/client.ts";
import type { RunContext } from "../github/context.ts";
import { pullBehind } from "../github/pulls.ts";
import { warn } from "../github/runner.ts";
import { activates, type Change } from "../model/change.ts";
import { userIn } from "../roster/roster.ts";
import { configAt, sourceTest } from "../workspace/revisions.ts";
import type { Workspace } from "../workspace/workspace.ts";
import { editsBetween, type Merge, mergesBehind, type Side } from "./attribution.ts";
import type { Range } from "./range.ts";

async function sideOf(
  repository: Repository,
  commit: string | undefined,
  blobs: string[],
  workspace: Workspace,
): Promise<Side> {
  const config = await configAt(repository, commit, workspace.config.file).catch(() => workspace.config);
  const users = (await readBlobs(repository, blobs)).flatMap((bytes) => userIn(bytes, { ...workspace, config }) ?? []);
  return { config, users: new Map(users.map((user) => [user.userName, user])) };
}

/** Undefined for a commit that touches neither the config nor a user file. */
async function readMerge(
  repository: Repository,
  commit: Commit,
  workspace: Workspace,
  wasApplied: boolean,
): Promise<Merge | undefined> {
  const [configPath, usersPath] = [repository.pathOf(workspace.config.file), repository.pathOf(workspace.config.users)];
  const isSource = sourceTest(repository, workspace.config);
  const files = (await changedFiles(repository, commit, [configPath, usersPath])).filter(({ path }) => isSource(path));
  if (files.length === 0) return undefined;
  const userFiles = files.filter(({ path }) => path !== configPath);
  const [before, after] = await Promise.all([
    sideOf(
      repository,
      commit.parent,
      userFiles.flatMap((file) => file.before ?? []),
      workspace,
    ),
    sideOf(
      repository,
      commit.id,
      userFiles.flatMap((file) => file.after ?? []),
      workspace,
    ),
  ]);
  return {
    commit: commit.id,
    wasApplied,
    changesConfig: userFiles.length < files.length,
    ...editsBetween(before, after),
  };
}

async function readMerges(
  { repository, head, applied }: Range,
  changes: Change[],
  workspace: Workspace,
): Promise<Merge[]> {
  const mayBeByDate = changes.filter((change) => change.cause === "ended" || activates(change));
  const merges: Merge[] = [];
  let wasApplied = false;
  for (const commit of await latestCommits(repository, head)) {
    wasApplied ||= commit.id === applied;
    if (wasApplied && mayBeByDate.every((change) => mergesBehind(merges, change).length > 0)) break;
    const merge = await readMerge(repository, commit, workspace, wasApplied);
    if (
      merge &&
      (!wasApplied || mayBeByDate.some((change) => mergesBehind([...merges, merge], change).includes(merge)))
    )
      merges.push(merge);
  }
  return merges;
}

/** After this many, GitHub is taken to be down. */
const MOST_FAILED_LOOKUPS = 2;

/** Newest first. It returns what it could find: not knowing whom to tell must not keep a leaver's access open. */
export async function findMerges(
  range: Range,
  changes: Change[],
  workspace: Workspace,
  context: RunContext,
): Promise<Merge[]> {
  let failures = 0;
  function shrug(cause: unknown): undefined {
    failures++;
    warn(`Not every pull request of this run could be found: ${describeFault(cause, context)}`);
  }
  const merges = (await readMerges(range, changes, workspace).catch(shrug)) ?? [];
  const client = merges.length > 0 && (await openClient(context).catch(shrug));
  for (const merge of merges) {
    if (client && failures < MOST_FAILED_LOOKUPS)
      merge.pull = await pullBehind(client, merge.commit, range.branch).catch(shrug);
  }
  return merges;
}
