// The pull requests that one apply covers, and whose file each of them changed.
import { describeFault, openClient } from "../../github/client.ts";
import type { Context } from "../../github/context.ts";
import { mergedBy, type PullRequest } from "../../github/pulls.ts";
import { warn } from "../../github/runner.ts";
import type { Change } from "../../model/change.ts";
import type { Config } from "../../model/config.ts";
import type { Origin } from "../../model/history.ts";
import { userNameIn } from "../../roster/roster.ts";
import { commitsSince } from "../../system/log.ts";
import { type Repository, readBlobs } from "../../system/repository.ts";
import { sourceTest } from "./sources.ts";

export interface Merge {
  commit: string;
  /** Missing for a direct push, or if GitHub could not be asked. */
  pull?: PullRequest;
  userNames: Set<string | undefined>;
  changesConfig: boolean;
}

export interface Range {
  repository: Repository;
  branch: string;
  head: string;
  /** The last commit that was applied in full. */
  applied?: string;
}

/** Newest first. It returns what it could find: not knowing whom to tell must not keep a leaver's access open. */
export async function findMerges(
  { repository, branch, head, applied }: Range,
  config: Config,
  context: Context,
): Promise<Merge[]> {
  const merges: Merge[] = [];
  try {
    const [isSource, configPath] = [sourceTest(repository, config), repository.pathOf(config.file)];
    for (const { commit, files } of await commitsSince(repository, head, applied, [
      configPath,
      repository.pathOf(config.users),
    ])) {
      const sources = files.filter(({ path }) => isSource(path));
      const blobs = await readBlobs(
        repository,
        sources.flatMap(({ path, blobs }) => (path === configPath ? [] : blobs)),
      );
      const changesConfig = sources.some(({ path }) => path === configPath);
      if (sources.length > 0) merges.push({ commit, userNames: new Set(blobs.map(userNameIn)), changesConfig });
    }
    const client = merges.length > 0 && (await openClient(context));
    for (const merge of merges) merge.pull = client ? await mergedBy(client, merge.commit, branch) : undefined;
  } catch (cause) {
    warn(`Not every pull request of this run could be found: ${describeFault(cause, context)}`);
  }
  return merges;
}

export function touches({ userNames, changesConfig }: Merge, change: Change): boolean {
  return (
    userNames.has(change.userName) ||
    userNames.has(change.movedTo ?? "") ||
    (changesConfig && change.role !== undefined)
  );
}

/** A change that no merge explains, such as one that a date brought on, belongs to the run alone. */
export function originIn(merges: Merge[], change: Change, run: Origin): Origin {
  const own = merges.filter((merge) => touches({ ...merge, changesConfig: false }, change));
  const isByRole = own.length === 0 || change.fields.some(({ role }) => role);
  const [last, ...earlier] = isByRole ? merges.filter((merge) => touches(merge, change)) : own;
  if (!last) return run;
  const others = new Set(earlier.flatMap(({ pull }) => (pull && pull.number !== last.pull?.number ? pull.number : [])));
  return {
    ...run,
    commit: last.commit,
    pullRequest: last.pull?.number,
    earlierPullRequests: others.size > 0 ? [...others] : undefined,
    author: last.pull?.author,
  };
}
