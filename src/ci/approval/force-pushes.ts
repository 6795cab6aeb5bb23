// The commits that a force push has dropped from the default branch. What they took away stays taken away.
import type { Commit } from "../../core/workspace/timeline.ts";
import { descendsFrom, surelyDescendsFrom } from "../../lib/git/log.ts";
import { hasBranch } from "../../lib/git/repository.ts";
import { listPushes, listRecentBases, type Push } from "../github/pulls.ts";
import type { MergeRange } from "../merges/range.ts";

export interface ForcePush {
  /** Newest first. */
  dropped: Commit[];
  /** No apply has checked it and passed since. */
  isRecent: boolean;
}

const NO_LOG = "So an offboarding that a force push dropped before its apply can go unnoticed.";

async function forcePushesTo(branch: string, { github }: MergeRange): Promise<Push[]> {
  const pushes = await github.ask(listPushes, branch, "force_push").catch(github.ifRefused(NO_LOG));
  return pushes ?? [];
}

async function isInHistory(commit: string, tips: string[], { timeline, repository }: MergeRange): Promise<boolean> {
  for (const tip of tips) {
    const descends = timeline.fetch(tip).then(() => descendsFrom(repository, tip, commit));
    // Git fails if it has no such commit.
    if (await descends.catch(() => false)) return true;
  }
  return false;
}

/**
 * GitHub logs a push under the name that the branch had then, and merged pull requests remember such names. A side
 * branch that was given up is gone too, but what was pushed to it is in none of the default branch's `tips`.
 */
async function forcePushesToFormerNames(tips: string[], range: MergeRange): Promise<Push[]> {
  const { github, repository, branch } = range;
  const names = await github.ask(listRecentBases).catch(github.ifRefused());
  const found: Push[] = [];
  for (const name of names ?? []) {
    if (name === branch || (await hasBranch(repository, name))) continue;
    const pushes = await forcePushesTo(name, range);
    const last = pushes.at(-1);
    if (last && (await isInHistory(last.after, tips, range))) found.push(...pushes);
  }
  return found;
}

/** The tip that the branch had before each force push, oldest first, by GitHub's log and by this run's own event. */
async function formerTips(range: MergeRange): Promise<Set<string>> {
  const { branch, context, tip } = range;
  const pushes = await forcePushesTo(branch, range);
  const earlier = await forcePushesToFormerNames([tip, ...pushes.map(({ before }) => before)], range);
  const tips = new Set([...earlier, ...pushes].map(({ before }) => before));
  const { forced, before } = context.payload;
  return forced && before ? tips.add(before) : tips;
}

/** Rejects if GitHub cannot be asked. */
export async function findForcePushes(range: MergeRange): Promise<ForcePush[]> {
  const { workspace, timeline, repository, tip } = range;
  const applied = (await workspace.snapshot()).state.commit;
  const hasApplied = async (commit: string) => !applied || (await surelyDescendsFrom(repository, commit, applied));
  const tips = await formerTips(range);
  if (applied && !(await hasApplied(tip))) tips.add(applied);

  const forcePushes: ForcePush[] = [];
  let isRecent = false;
  for (const formerTip of tips) {
    // GitHub may have deleted the commits by now.
    const dropped = await timeline.dropped(formerTip).catch(() => []);
    // Until the first force push after an apply, the branch had that apply's commit. Those after it are later still.
    isRecent ||= await hasApplied(formerTip);
    forcePushes.push({ dropped, isRecent });
  }
  return forcePushes;
}
