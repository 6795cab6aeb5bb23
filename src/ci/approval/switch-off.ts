// Switching `requireApproval` off needs an approval like any other change.
import { configAt } from "../../core/workspace/revisions.ts";
import type { Commit } from "../../core/workspace/timeline.ts";
import { fetchCommit } from "../../lib/git/repository.ts";
import { error } from "../../lib/problem.ts";
import type { MergeRange } from "../merges/range.ts";
import { ASK_AGAIN, rejectionOf, type Violation } from "./reviews.ts";
import { requiresApproval } from "./rights.ts";

/** The commit that switched it off since the last apply. Asks GitHub nothing. */
export async function findSwitchOff({ workspace, repository, timeline }: MergeRange): Promise<Commit | undefined> {
  const commits = await timeline.unapplied();
  if (requiresApproval(workspace) || commits.length === 0) return undefined;
  const switchOff = commits.find(({ before }) => requiresApproval(before));
  const { commit } = (await workspace.snapshot()).state;
  if (switchOff || !commit) return switchOff;
  // A force push can drop the last applied commit, and leave no commit that switches it off.
  const config = await fetchCommit(repository, commit)
    .then(() => configAt(repository, commit, workspace.config.file))
    .catch(() => undefined);
  return config && requiresApproval({ config }) ? commits[0] : undefined;
}

/** Undefined unless it was switched off without an approval. */
export async function checkSwitchOff(range: MergeRange): Promise<Violation | undefined> {
  const commit = await findSwitchOff(range);
  const shows = ({ before, after }: Commit) => requiresApproval(before) && !requiresApproval(after);
  const rejection = commit && (await rejectionOf(commit, shows, range));
  if (!rejection) return undefined;
  const message = `\`requireApproval\` stays on, since switching it off needs an approval: ${rejection.why}`;
  const remedy = rejection.isUnknown
    ? ASK_AGAIN
    : "Switch it on again. Then switch it off in a pull request that someone else approves.";
  return { problem: error(message, remedy, range.workspace.locate(["safety", "requireApproval"])), commits: [commit] };
}
