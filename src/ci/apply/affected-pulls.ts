// The pull requests that hear of a run, and each one's share in it. One that an earlier run judged hears only that its
// own change, such as a start date, was now sent.
import { concernsPeople, type Merge } from "../../core/grants/declarations.ts";
import type { Outcome } from "../../core/model/change.ts";
import { groupBy } from "../../lib/collections.ts";
import { messageOf } from "../../lib/problem.ts";
import type { RequestProgress } from "../alerts/requesters.ts";
import { warn } from "../github/runner.ts";
import { type DefaultBranch, MOST_LOOKUPS } from "../merges/default-branch.ts";
import type { MergedPull } from "../merges/pull-requests.ts";
import { requestOf } from "../merges/requests.ts";
import type { ApplyReport } from "./report.ts";

/** How many of the new merges hear of an error that any of them may have caused. */
const MOST_BLAMED = 10;

export interface AffectedPull {
  pull: MergedPull;
  /** The people whose file it changed, if it is new in this run. */
  touched: string[];
  /** Those that it caused, sent or held. */
  outcomes: Outcome[];
  /** False if it only set a date that is still to come. */
  getsResult: boolean;
}

/** The new merges that get the result even if no outcome is theirs. */
function concernedMerges({ merges, problems, leaversWithAccess, outcomes, held, isFirstRun }: ApplyReport): Merge[] {
  if (outcomes.length + held.length + problems.length === 0) return [];
  const all = [...merges.values()].filter(concernsPeople).slice(isFirstRun ? -1 : 0);
  // A change to the config may be what let the plan through.
  const isConcerned = (merge: Merge) =>
    (merge.before.config !== merge.after.config && merge === all.at(-1)) ||
    merge.before.config.safety.approve !== merge.after.config.safety.approve ||
    leaversWithAccess.some((userName) => merge.touched.has(userName));
  return [...(problems.length > 0 ? all.slice(-MOST_BLAMED) : []), ...all.filter(isConcerned)];
}

function edits({ before, after }: Merge, userName: string): boolean {
  const [old, now] = [before, after].map(({ users }) => JSON.stringify({ ...users.get(userName), file: undefined }));
  return old !== now;
}

/** Leaves out those that GitHub cannot be asked about, with one warning. */
async function lookUpAll(commits: Set<string>, { merges, asked }: ApplyReport, { findPull }: DefaultBranch) {
  const found: { commit: string; pull: MergedPull }[] = [];
  const failures: unknown[] = [];
  for (const commit of [...commits].filter((key) => /^[\da-f]{40,}$/.test(key)).slice(0, MOST_LOOKUPS)) {
    const merge = merges.get(commit) ?? asked.find((each) => each.commit === commit) ?? { commit };
    const pull = await findPull(merge).catch((cause) => void failures.push(cause));
    if (pull) found.push({ commit, pull });
  }
  if (failures.length > 0) warn(`Some pull requests got no comment with the result: ${messageOf(failures[0])}`);
  return found;
}

export async function findAffectedPulls(report: ApplyReport, branch: DefaultBranch): Promise<AffectedPull[]> {
  const { merges, causes, heldIn, scheduled } = report;
  const judged = new Set([...merges.keys(), ...report.asked.map(({ commit }) => commit)]);
  function causesOf(outcome: Outcome): string[] {
    const { userName } = outcome.change;
    if (report.held.includes(outcome)) return (heldIn.get(userName) ?? []).filter((commit) => judged.has(commit));
    // The state keeps only the last merge that edited someone, but each new one that did hears of the result.
    const editors = report.isFirstRun ? [] : [...merges.values()].filter((merge) => edits(merge, userName));
    const behind = causes.get(userName) ?? [];
    const known = behind.filter((commit, index) => index === 0 || judged.has(commit));
    return [...known, ...(behind.length > 0 ? editors.map(({ commit }) => commit) : [])];
  }
  const outcomes = new Map([...report.outcomes, ...report.held].map((outcome) => [outcome, causesOf(outcome)]));
  const withResult = new Set([
    ...concernedMerges(report).map(({ commit }) => commit),
    ...[...outcomes.values()].flat(),
  ]);
  const withDate = [...merges.values()].filter(
    ({ looksMerged, touched }) => looksMerged && scheduled.some(({ userName }) => touched.has(userName)),
  );

  const found = await lookUpAll(new Set([...withResult, ...withDate.map(({ commit }) => commit)]), report, branch);
  return [...groupBy(found, ({ pull }) => pull.number).values()].map((group) => {
    const commits = group.map(({ commit }) => commit);
    return {
      pull: group[0].pull,
      touched: commits.flatMap((commit) => [...(merges.get(commit)?.touched ?? [])]),
      outcomes: [...outcomes].flatMap(([outcome, own]) =>
        own.some((commit) => commits.includes(commit)) ? outcome : [],
      ),
      getsResult: commits.some((commit) => withResult.has(commit)),
    };
  });
}

/** What to tell the people who asked by form. */
export async function requestProgress(pulls: AffectedPull[], report: ApplyReport, branch: DefaultBranch) {
  const progress: RequestProgress[] = [];
  for (const { pull, touched, outcomes } of pulls) {
    const request = await requestOf(pull, branch).catch((cause) =>
      warn(`The requester of #${pull.number} was not told: ${messageOf(cause)}`),
    );
    if (!request?.requester) continue;
    progress.push({
      issue: request.issue,
      outcomes: outcomes.filter((outcome) => !report.held.includes(outcome)),
      held: outcomes.filter((outcome) => report.held.includes(outcome)),
      scheduled: report.scheduled.filter(({ userName }) => touched.includes(userName)),
      problems: report.problems,
    });
  }
  return progress;
}
