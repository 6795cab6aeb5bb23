// The commits of a branch, and what each changed, however shallow the clone.
import { fetchCommit, type Repository } from "./repository.ts";
import { runGit } from "./run.ts";

const FIRST_PAGE = 100;
/** Not `--unshallow`, which would fetch every commit of the state branch too. */
const WHOLE_DEPTH = 10_000_000;
const SUBMODULE = "160000";

/** With the id of its content on each side where it has any. */
export interface ChangedFile {
  path: string;
  before?: string;
  after?: string;
}

export interface LogEntry {
  id: string;
  parent?: string;
  files: ChangedFile[];
  /** The branch that a merge commit brought in. */
  secondParent?: string;
  /** In seconds. Whoever makes a commit can choose this. */
  committedAt?: number;
  /** It has the marks that merging a pull request leaves. */
  looksMerged?: boolean;
  /** When it was rebased or amended, if it was; in seconds. */
  rewrittenAt?: number;
}

export interface Log {
  /** The commits of the branch itself, without those inside its merges; newest first. Fetches as it goes. */
  pages(): AsyncGenerator<LogEntry[]>;
  /** Another branch's commit, taken together with all since that branch left the line of `from`. */
  squashedBranch(commit: string, from: string): Promise<LogEntry>;
  /** How many commits of the branch itself came after this one. Undefined if it is not in the branch's history. */
  countSince(commit: string): Promise<number | undefined>;
}

/** What changed between each commit and its `parent`, in one call. */
async function withFiles<T extends Omit<LogEntry, "files">>(repository: Repository, commits: T[]) {
  const input = commits.map(({ id, parent }) => (parent ? `${id} ${parent}\n` : `${id}\n`)).join("");
  const flags = ["--stdin", "--always", "--root", "-r", "-z", "--no-renames"];
  const raw = await repository.git(["diff-tree", ...flags], { input });
  const blob = (id = "") => (/^0+$/.test(id) ? undefined : id);
  const lists: ChangedFile[][] = [];
  for (const [, modes = "", before, after, path] of raw.matchAll(/:(\d+ \d+) (\w+) (\w+) \w+\0([^\0]+)\0|\w+\0/g)) {
    if (path === undefined) lists.push([]);
    else if (!modes.includes(SUBMODULE)) lists.at(-1)?.push({ path, before: blob(before), after: blob(after) });
  }
  return commits.map((commit, index) => ({ ...commit, files: lists[index] ?? [] }));
}

async function listCommits(repository: Repository, head: string, skip: number, most: number): Promise<LogEntry[]> {
  const range = ["--first-parent", `--skip=${skip}`, `--max-count=${most}`, head];
  const listing = await repository.git(["rev-list", "--format=%P%x00%at%x00%ct%x00%ce%x00%s", ...range]);
  const commits = [...listing.matchAll(/^commit (\w+)\n([^\n]*)/gm)].map(([, id = "", facts = ""]) => {
    const [parents = "", written, committed, committer = "", subject = ""] = facts.split("\0");
    const [parent, secondParent] = parents.split(" ");
    const committedAt = Number(committed);
    const rewrittenAt = written === committed ? undefined : committedAt;
    const looksSquashed = committer.startsWith("noreply@") || /\(#\d+\)$/.test(subject);
    const looksMerged = Boolean(secondParent || rewrittenAt) || looksSquashed;
    return { id, parent: parent || undefined, secondParent, committedAt, rewrittenAt, looksMerged };
  });
  return commits.length > 0 ? withFiles(repository, commits) : [];
}

export function openLog(repository: Repository, head: string): Log {
  const pages: Promise<LogEntry[]>[] = [];
  const fetched = new Map<string, { depth: number; done: Promise<void> }>();

  /** A fetch with less depth than the last would cut the history short again. */
  function deepen(commit: string, depth: number): Promise<void> {
    const last = fetched.get(commit);
    if (last && last.depth >= depth) return last.done;
    const done = repository.hasOrigin ? fetchCommit(repository, commit, depth) : Promise.resolve();
    fetched.set(commit, { depth, done });
    return done;
  }

  async function fetchWithHistory(commit: string): Promise<void> {
    await deepen(head, WHOLE_DEPTH);
    await deepen(commit, WHOLE_DEPTH);
  }

  return {
    async *pages() {
      for (let index = 0, skip = 0, most = FIRST_PAGE; ; index++, skip += most, most *= 4) {
        // One more than is listed, so that the oldest has its parent.
        pages[index] ??= deepen(head, skip + most + 1).then(() => listCommits(repository, head, skip, most));
        const page = await (pages[index] as Promise<LogEntry[]>);
        yield page;
        if (!page.at(-1)?.parent) return;
      }
    },
    async squashedBranch(id, from) {
      await fetchWithHistory(id);
      // Git fails if the two have no commit in common.
      const parent = await repository.git(["merge-base", id, from]).catch(() => undefined);
      const [commit] = await withFiles(repository, [{ id, parent }]);
      return commit as LogEntry;
    },
    async countSince(commit) {
      await deepen(head, WHOLE_DEPTH);
      const firstParents = (await repository.git(["rev-list", "--first-parent", head])).split("\n");
      if (firstParents.includes(commit)) return firstParents.indexOf(commit);
      // Someone has merged the branch into their own, and pushed that.
      if (!(await surelyDescendsFrom(repository, head, commit))) return undefined;
      return Number(await repository.git(["rev-list", "--first-parent", "--count", head, `^${commit}`]));
    },
  };
}

/** The commits of the branch that came after `commit`, as one page. Undefined if it is not in the branch's history. */
export async function commitsSince(log: Log, head: string, commit: string): Promise<LogEntry[][] | undefined> {
  if (head === commit) return [];
  const entries: LogEntry[] = [];
  let amount: number | undefined;
  for await (const page of log.pages()) {
    entries.push(...page);
    amount ??= entries.findIndex(({ parent }) => parent === commit) + 1 || (await log.countSince(commit));
    if (amount === undefined || entries.length >= amount) break;
  }
  return amount === undefined ? undefined : [entries.slice(0, amount)];
}

/** True of the commit itself too. False if git cannot tell, as when this clone lacks either commit. */
export function surelyDescendsFrom(repository: Repository, commit: string, ancestor: string): Promise<boolean> {
  return repository.git(["merge-base", "--is-ancestor", ancestor, commit]).then(
    () => true,
    () => false,
  );
}

/** The messages of a branch's own commits but for merges, one after another. */
export function messagesOf(repository: Repository, head: string, from: string): Promise<string> {
  return repository.git(["log", "--no-merges", "--no-show-signature", "--format=%B", head, `^${from}`]);
}

/** Reads the commit itself, since a shallow clone hides the parents of its oldest. */
export async function parentsOf(folder: string, commit: string): Promise<string[]> {
  const [header = ""] = (await runGit(folder, ["cat-file", "commit", commit])).toString().split("\n\n");
  return [...header.matchAll(/^parent (\w+)$/gm)].map(([, id = ""]) => id);
}
