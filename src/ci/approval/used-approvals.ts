// An approval is used once. On the branch as it is, a removal ends the run of commits that can approve a right. But a
// force push can drop the removal, so those are found in history and in the dropped commits. Both can only refuse.
import { activates, changeTo } from "../../core/model/change.ts";
import type { HistoryEntry } from "../../core/model/history.ts";
import type { Commit } from "../../core/workspace/timeline.ts";
import { descendsFrom } from "../../lib/git/log.ts";
import type { MergeRange } from "../merges/range.ts";
import { type Grant, takesAway } from "./rights.ts";

/** Where a removal can be found that the default branch no longer shows. */
export interface Removals {
  /** By person, oldest first. */
  history: ReadonlyMap<string, HistoryEntry[]>;
  dropped: Commit[];
}

/** A leave of absence only pauses access, and held admin rights are switched off when their account comes back. */
function removes(entry: HistoryEntry, { right }: Grant): boolean {
  if (entry.action === "deactivate") return entry.cause !== "away";
  return right === "admin" && changeTo(entry, "isAdmin")?.new === false && !activates(entry);
}

/** Whether a commit came before a removal that was applied, and whose own commit is no longer on the branch. */
async function precedesRemoval(commit: Commit, removal: HistoryEntry, earlier: HistoryEntry[], range: MergeRange) {
  if (!removal.commit) return false;
  const { timeline, repository, tip } = range;
  const isFetched = await timeline.fetch(removal.commit).then(
    () => true,
    () => false,
  );
  if (isFetched && (await descendsFrom(repository, tip, removal.commit))) return false;
  const pull = await range.findPull(commit);
  if (pull && earlier.some(({ pullRequest }) => pullRequest === pull.number)) return true;
  // Where GitHub has deleted the dropped commit, only the times are left to compare.
  if (!isFetched) return !(Date.parse(pull?.mergedAt ?? "") > Date.parse(removal.time));
  return descendsFrom(repository, removal.commit, commit.id);
}

/** Whether a right was taken away after this commit, by a commit that a force push has dropped since. */
export async function wasRemovedSince(
  commit: Commit,
  grant: Grant,
  removals: Removals,
  range: MergeRange,
): Promise<boolean> {
  const entries = removals.history.get(grant.userName) ?? [];
  for (const [index, entry] of entries.entries()) {
    if (removes(entry, grant) && (await precedesRemoval(commit, entry, entries.slice(0, index), range))) return true;
  }
  for (const removal of removals.dropped.filter((dropped) => takesAway(dropped, grant))) {
    if (await descendsFrom(range.repository, removal.id, commit.id)) return true;
  }
  return false;
}
