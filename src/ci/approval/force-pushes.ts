// The commits that a force push has dropped from the default branch. What they took away stays taken away.
import type { Commit } from "../../core/workspace/timeline.ts";
import { descendsFrom } from "../../lib/git/log.ts";
import { listPushes } from "../github/pulls.ts";
import type { MergeRange } from "../merges/range.ts";

export interface ForcePush {
  /** Newest first. */
  dropped: Commit[];
  /** No apply has checked it and passed since. */
  isRecent: boolean;
}

const NO_LOG = "So an offboarding that a force push dropped before its apply can go unnoticed.";

/** The tips that the branch had before and after each force push, by GitHub's log and by this run's own event. */
async function forcedTips({ github, branch, context, tip }: MergeRange): Promise<Map<string, string>> {
  const pushes = await github.ask(listPushes, branch, "force_push").catch(github.ifRefused(NO_LOG));
  const tips = new Map(pushes?.map(({ before, after }) => [before, after]));
  const { forced, before } = context.payload;
  return forced && before ? tips.set(before, tip) : tips;
}

/** Rejects if GitHub cannot be asked. */
export async function findForcePushes(range: MergeRange): Promise<ForcePush[]> {
  const { workspace, timeline, repository, tip } = range;
  const applied = (await workspace.snapshot()).state.commit;
  const descends = (commit: string, ancestor: string) => descendsFrom(repository, commit, ancestor).catch(() => false);
  const tips = await forcedTips(range);
  if (applied && !(await descends(tip, applied))) tips.set(applied, tip);

  const forcePushes: ForcePush[] = [];
  for (const [before, after] of tips) {
    // GitHub may have deleted the commits by now.
    const dropped = await timeline.dropped(before).catch(() => []);
    const isChecked = applied && applied !== after && applied !== before && (await descends(applied, after));
    forcePushes.push({ dropped, isRecent: !isChecked });
  }
  return forcePushes;
}
