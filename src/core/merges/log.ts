// The merges of the default branch since the state's commit. They are read from the tip back, so that only the files
// which a merge changes are parsed a second time.
import { type ChangedFile, commitsSince, type LogEntry, openLog } from "../../lib/git/log.ts";
import type { Merge } from "../grants/declarations.ts";
import type { NewMerges } from "../grants/merges.ts";
import type { Config } from "../model/config.ts";
import type { Authorizations } from "../model/grant.ts";
import { configPaths } from "../workspace/revisions.ts";
import { type ConfigSearch, configBefore } from "./configs.ts";
import { loadTexts, type Revision, type RevisionReader, stepBack, userFileTest } from "./revision.ts";

const ONE_REBASE_SECONDS = 5;
/** A call to git costs more than reading this many files, so the files of smaller commits are read together. */
const FEW_FILES = 20;

/** Whether two commits in a row came with one rebase merge. Only their sum was ever on the branch. */
export type IsOneMerge = (older: LogEntry, newer: LogEntry) => Promise<boolean> | boolean;

/** By the times in the commits alone. GitHub knows better. */
export function wereRebasedTogether({ rewrittenAt: first }: LogEntry, { rewrittenAt: last }: LogEntry): boolean {
  return first !== undefined && last !== undefined && Math.abs(last - first) <= ONE_REBASE_SECONDS;
}

function squash(older: Commit, newer: Commit): Commit {
  const files = new Map<string, ChangedFile>(newer.files.map((file) => [file.path, file]));
  for (const file of older.files) files.set(file.path, { ...file, after: (files.get(file.path) ?? file).after });
  return { ...newer, parent: older.parent, files: [...files.values()].filter(({ before, after }) => before !== after) };
}

export interface MergeSearch extends ConfigSearch {
  isOneMerge: IsOneMerge;
}

interface Commit extends LogEntry {
  /** It is the state's commit, or came before that. */
  wasApplied: boolean;
}

type Pages = AsyncIterable<LogEntry[]> | LogEntry[][];

/** Those that may concern people, newest first. So may a merge that changed nothing: its changes were there already. */
async function* commitsIn(
  pages: Pages,
  reader: RevisionReader,
  config: Config,
  applied?: string,
): AsyncGenerator<Commit> {
  const isUserFile = userFileTest(reader.repository, config);
  const configs = configPaths(reader.repository, config.file);
  // The users folder may have had another name.
  const mayConcernPeople = (file: ChangedFile) =>
    isUserFile(file) || configs.includes(file.path) || /^[^.].*\.ya?ml$/i.test(file.path);
  let wasApplied = false;
  for await (const page of pages) {
    const small = page.flatMap(({ files }) => (files.length <= FEW_FILES ? files.filter(isUserFile) : []));
    await loadTexts(
      reader,
      small.map(({ before }) => before),
    );
    for (const entry of page) {
      wasApplied ||= entry.id === applied;
      if (entry.files.some(mayConcernPeople) || (entry.looksMerged && entry.files.length === 0))
        yield { ...entry, wasApplied };
    }
  }
}

/** The same commits, with those of each rebase merge as one. */
async function* mergesIn(commits: AsyncIterable<Commit>, isOneMerge: IsOneMerge): AsyncGenerator<Commit> {
  let merge: Commit | undefined;
  let newer: Commit | undefined;
  for await (const commit of commits) {
    const goesOn = newer?.wasApplied === commit.wasApplied && (await isOneMerge(commit, newer));
    if (merge && !goesOn) yield merge;
    merge = merge && goesOn ? squash(commit, merge) : commit;
    newer = commit;
  }
  if (merge) yield merge;
}

/** `atTip` is the revision of `tip`. */
export async function readNewMerges(
  reader: RevisionReader,
  { tip, atTip }: { tip: string; atTip: Revision },
  { commit: judged, hasUnjudgedPast }: Authorizations,
  search: MergeSearch,
): Promise<NewMerges> {
  const log = openLog(reader.repository, tip);
  const pages = hasUnjudgedPast || !judged ? log.pages() : await commitsSince(log, tip, judged);
  if (!pages) return { tip, merges: [], applied: 0, isRewritten: true };
  const merges: Merge[] = [];
  let applied = 0;
  let revision = atTip;
  for await (const entry of mergesIn(commitsIn(pages, reader, atTip.config, judged), search.isOneMerge)) {
    const { id: commit, parent, looksMerged, wasApplied } = entry;
    const { earlier, effect } = await stepBack(reader, revision, entry, await configBefore(entry, revision, search));
    merges.push({ commit, parent, looksMerged, ...effect });
    if (wasApplied) applied++;
    if (!earlier) break;
    revision = earlier;
  }
  return { tip, merges: merges.reverse(), applied };
}
