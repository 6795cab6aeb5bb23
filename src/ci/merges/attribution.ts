// What history is told of each change: its pull request, and who asked for, approved and merged that.

import type { Change } from "../../core/model/change.ts";
import type { Attribution, Provenance } from "../../core/model/history.ts";
import type { Commit } from "../../core/workspace/timeline.ts";
import { clock } from "../../lib/clock.ts";
import { messageOf } from "../../lib/problem.ts";
import { getPull } from "../github/pulls.ts";
import { warn } from "../github/runner.ts";
import { approvalsOf } from "./approvers.ts";
import { findCauses, MAX_NEW_COMMITS } from "./causes.ts";
import type { MergeRange } from "./range.ts";
import { requestOf } from "./requests.ts";

/** What a stopped run allows for the look-ups that are under way. */
const GRACE_MS = 1000;

/** What has been found out so far. */
interface SearchResults {
  causes: Map<string, Commit[]>;
  credits: Map<Commit, Attribution>;
}

/** Those that were applied scheduled what is due today, and always count. Of the others, the newest do. */
export function commitsToLookUp(commits: Iterable<Commit>, unapplied: Commit[]): Commit[] {
  const wanted = new Set(commits);
  const tooOld = new Set(unapplied.filter((commit) => wanted.has(commit)).slice(MAX_NEW_COMMITS));
  return [...wanted].filter((commit) => !tooOld.has(commit));
}

/** Records each answer as it comes, since the run may stop before the last. */
async function lookUp(commit: Commit, range: MergeRange, { credits }: SearchResults): Promise<void> {
  const pull = await range.findPull(commit);
  if (!pull) return;
  const credit: Attribution = { pullRequest: pull.number, author: pull.author?.login, mergedAt: pull.mergedAt };
  credits.set(commit, credit);
  const answers = await Promise.allSettled([
    requestOf(pull, range).then((request) => Object.assign(credit, { requestedBy: request?.requester })),
    approvalsOf(pull, range).then(({ counted }) =>
      Object.assign(credit, { approvedBy: counted.map(({ user }) => user.login).sort() }),
    ),
    range.github
      .ask(getPull, pull.number)
      .then(({ merged_by }) => Object.assign(credit, { mergedBy: merged_by?.login })),
  ]);
  for (const answer of answers) if (answer.status === "rejected") throw answer.reason;
}

async function search(changes: Change[], approvedIn: Map<string, Commit>, range: MergeRange, results: SearchResults) {
  const failures: unknown[] = [];
  for (const [{ userName }, commits] of await findCauses(changes, range)) {
    results.causes.set(userName, [approvedIn.get(userName) ?? [], commits].flat());
  }
  const wanted = commitsToLookUp([...results.causes.values()].flat(), await range.timeline.unapplied());
  for (const commit of new Set([...approvedIn.values(), ...wanted])) {
    await lookUp(commit, range, results).catch((cause) => failures.push(cause));
  }
  if (failures.length > 0) throw failures[0];
}

/** A change that no commit explains, such as one that puts drift right, belongs to the run alone. */
function attributionOf(change: Change, run: Attribution, { causes, credits }: SearchResults): Attribution {
  const [main, ...others] = causes.get(change.userName) ?? [];
  if (!main) return run;
  const credit = credits.get(main);
  const numbers = new Set(others.flatMap((commit) => credits.get(commit)?.pullRequest ?? []));
  numbers.delete(credit?.pullRequest ?? 0);
  return { ...run, commit: main.id, ...credit, otherPullRequests: numbers.size > 0 ? [...numbers] : undefined };
}

async function stopped(signal: AbortSignal): Promise<void> {
  if (!signal.aborted) await new Promise((resolve) => signal.addEventListener("abort", resolve));
  await clock.sleep(GRACE_MS);
}

/**
 * Starts the search, which runs beside the apply, so that no leaver waits for GitHub. It gives what it could find.
 * `approvedIn` has the commit whose approval lets a person's change go ahead, and that one gets the credit.
 */
export function provenanceOf(changes: Change[], approvedIn: Map<string, Commit>, range: MergeRange): Provenance {
  const run = { commit: range.head, actor: range.context.actor };
  const results: SearchResults = { causes: new Map(), credits: new Map() };
  const searching = search(changes, approvedIn, range, results).catch((cause) =>
    warn(`History will not name the pull request or approver of some changes: ${messageOf(cause)}`),
  );
  const ended = Promise.race([searching, stopped(range.workspace.stop.signal)]);
  return { run, changes: ended.then(() => (change: Change) => attributionOf(change, run, results)) };
}
