// The open pull requests, with the people in the files that each one changes.
import type { GitHubClient } from "../../ci/github/client.ts";
import { defaultBranchOf } from "../../ci/github/context.ts";
import { githubFailure } from "../../ci/github/permissions.ts";
import type { UserFilesContext } from "../../core/users/user.ts";
import { parseUserFile } from "../../core/users/user-files.ts";
import { sourceTest } from "../../core/workspace/revisions.ts";
import { openRepository, type Repository, readBlobs } from "../../lib/git/repository.ts";
import type { ChangedPeople } from "./removals.ts";

export interface OpenPull {
  number: number;
  openedAt: string;
  people: ChangedPeople;
}

/** Not `--unshallow`, which would fetch every commit of the state branch too. */
const WHOLE_HISTORY = "--depth=10000000";
/** One file in the output of `git diff-tree -z`: its old id, its new id and its path. */
const DIFF_ENTRY = /:\d+ \d+ (\w+) (\w+) \w+\0([^\0]+)\0/g;

async function readPeople(repository: Repository, ids: string[], context: UserFilesContext) {
  const present = ids.filter((id) => !/^0+$/.test(id));
  const users = (await readBlobs(repository, present)).map((bytes) => parseUserFile(bytes, context));
  const readable = users.filter((user) => user !== undefined);
  return {
    users: new Map(readable.map((user) => [user.userName, user])),
    isIncomplete: readable.length < users.length,
  };
}

/** Compared with where its branch began, since a pull request that has a conflict has no merge result. */
async function changedPeople(repository: Repository, head: string, context: UserFilesContext): Promise<ChangedPeople> {
  // With no commit in common, it cannot be merged, and so changes nothing.
  const fork = await repository.git(["merge-base", "HEAD", head]).catch(() => head);
  const folder = repository.pathOf(context.config.users);
  const diff = await repository.git(["diff-tree", "-r", "-z", "--no-renames", fork, head, "--", folder]);
  const isUserFile = sourceTest(repository, context.config);
  const files = [...diff.matchAll(DIFF_ENTRY)].filter(([, , , path = ""]) => isUserFile(path));
  const before = await readPeople(
    repository,
    files.map(([, id = ""]) => id),
    context,
  );
  const after = await readPeople(
    repository,
    files.map(([, , id = ""]) => id),
    context,
  );
  return { before: before.users, after: after.users, isIncomplete: after.isIncomplete };
}

/** Their content comes through git in one fetch, which costs none of the hour's calls to GitHub. */
export async function readOpenPulls({ octokit, context }: GitHubClient, files: UserFilesContext): Promise<OpenPull[]> {
  const query = { ...context.repository, state: "open", base: defaultBranchOf(context), per_page: 100 } as const;
  const listed = await octokit.paginate(octokit.rest.pulls.list, query).catch((cause) => {
    throw githubFailure("the open pull requests could not be listed", cause, "pull-requests: write", context);
  });
  if (listed.length === 0) return [];

  const repository = await openRepository(".");
  const commits = [await repository.git(["rev-parse", "HEAD"]), ...listed.map(({ head }) => head.sha)];
  const depth = repository.isShallow ? [WHOLE_HISTORY] : [];
  await repository.remote(["fetch", "--quiet", "--no-tags", "--no-recurse-submodules", ...depth, "origin", ...commits]);
  const pulls: OpenPull[] = [];
  for (const { number, created_at, head } of listed.toReversed()) {
    pulls.push({ number, openedAt: created_at, people: await changedPeople(repository, head.sha, files) });
  }
  return pulls;
}
