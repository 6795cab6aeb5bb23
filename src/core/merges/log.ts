// The merges of the default branch since the state's commit. They are read from the tip back, so that only the files
// which a merge changes are parsed a second time.
import { type ChangedFile, commitsSince, type LogEntry, openLog } from "../../lib/git/log.ts";
import type { Merge } from "../grants/declarations.ts";
import type { NewMerges } from "../grants/merges.ts";
import type { Config } from "../model/config.ts";
import type { Authorizations } from "../model/grant.ts";
import { configPaths } from "../workspace/revisions.ts";
import { type ConfigSearch, configInForce } from "./configs.ts";
import { firstEffect, loadTexts, type Revision, type RevisionReader, stepBack, userFileTest } from "./revision.ts";

const ONE_REBASE_SECONDS = 5;
/** A call to git costs more than reading this many files, so the files of smaller commits are read together. */
const FEW_FILES = 20;

/** Whether two commits in a row came with one rebase merge. Only their sum was ever on the branch. */
export type IsOneMerge = (older: LogEntry, newer: LogEntry) => Promise<boolean> | boolean;

/** By the times in the commits alone. GitHub knows better. */
export function wereRebasedTogether({ rewrittenAt: first }: LogEntry, { rewrittenAt: last }: LogEntry): boolean {
  return first !== undefined && last !== undefined && Math.abs(last - first) <= ONE_REBASE_SECONDS;
}

function squash(older: LogEntry, newer: LogEntry): LogEntry {
  const files = new Map<string, ChangedFile>(newer.files.map((file) => [file.path, file]));
  for (const file of older.files) files.set(file.path, { ...file, after: (files.get(file.path) ?? file).after });
  return { ...newer, parent: older.parent, files: [...files.values()].filter(({ before, after }) => before !== after) };
}

export function isSameTenant(older: Config, { tenant }: Config): boolean {
  return [tenant.url, tenant.previousUrl ?? tenant.url].includes(older.tenant.url);
}

/** The commits to judge, newest first. Undefined if the state's commit is no longer on the branch. */
async function entriesSince({ repository }: RevisionReader, tip: string, { commit, hasUnjudgedPast }: Authorizations) {
  const log = openLog(repository, tip);
  return hasUnjudgedPast || !commit ? log.pages() : commitsSince(log, tip, commit);
}

export interface MergeSearch extends ConfigSearch {
  isOneMerge: IsOneMerge;
}

/** `atTip` is the revision of `tip`. */
export async function readNewMerges(
  reader: RevisionReader,
  { tip, atTip }: { tip: string; atTip: Revision },
  stored: Authorizations,
  search: MergeSearch,
): Promise<NewMerges> {
  const pages = await entriesSince(reader, tip, stored);
  if (!pages) return { tip, merges: [], applied: 0, isRewritten: true };
  const configs = configPaths(reader.repository, search.file);
  const changesConfig = ({ files }: LogEntry) => files.some(({ path }) => configs.includes(path));
  const merges: Merge[] = [];
  let unapplied: number | undefined;
  let revision: Revision | undefined = atTip;

  /** Returns the revision before it, unless this is where the tenant was first named. */
  async function addMerge(entry: LogEntry, now: Revision): Promise<Revision | undefined> {
    const { id: commit, parent, looksMerged, files } = entry;
    const old = changesConfig(entry) ? await configInForce(parent, search) : now;
    const step =
      parent && old && isSameTenant(old.config, now.config)
        ? await stepBack(reader, now, { parent, files }, old)
        : undefined;
    merges.push({ commit, parent, looksMerged, ...(step?.effect ?? firstEffect(now)) });
    return step?.earlier;
  }

  // The commits of the merge that is being read, as one, and the oldest of them.
  let open: { entry: LogEntry; oldest: LogEntry } | undefined;
  walk: for await (const page of pages) {
    const small = page.flatMap(({ files }) => (files.length <= FEW_FILES ? files : []));
    await loadTexts(
      reader,
      small.filter(userFileTest(reader.repository, revision.config)).map(({ before }) => before),
    );
    for (const entry of page) {
      const isBoundary = entry.id === stored.commit;
      const isRelevant = ({ config }: Revision) =>
        changesConfig(entry) ||
        entry.files.some(userFileTest(reader.repository, config)) ||
        (entry.looksMerged && entry.files.length === 0);
      // A change of the config may have moved the users folder, so it is read before the next commit is passed over.
      if (!isRelevant(revision) && !isBoundary && !(open && changesConfig(open.entry))) continue;
      if (open && !isBoundary && (await search.isOneMerge(entry, open.oldest))) {
        open = { entry: squash(entry, open.entry), oldest: entry };
        continue;
      }
      if (open) revision = await addMerge(open.entry, revision);
      if (isBoundary) unapplied = merges.length;
      open = revision && isRelevant(revision) ? { entry, oldest: entry } : undefined;
      if (!revision) break walk;
    }
  }
  if (open && revision) await addMerge(open.entry, revision);
  return { tip, merges: merges.reverse(), applied: merges.length - (unapplied ?? merges.length) };
}
