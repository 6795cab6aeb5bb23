// The pull requests that hear of a run, and each one's share in it.
import type { Outcome } from "../../core/model/change.ts";
import type { Commit } from "../../core/workspace/timeline.ts";
import { groupBy } from "../../lib/collections.ts";
import { messageOf } from "../../lib/problem.ts";
import type { RequestProgress } from "../alerts/requesters.ts";
import { warn } from "../github/runner.ts";
import { commitsToLookUp } from "../merges/attribution.ts";
import { findCauses } from "../merges/causes.ts";
import type { MergedPull } from "../merges/pull-requests.ts";
import type { MergeRange } from "../merges/range.ts";
import { requestOf } from "../merges/requests.ts";
import type { ApplyReport } from "./report.ts";

/** How many of the latest commits hear of an error that any of them may have caused. */
const MAX_BLAMED_COMMITS = 10;

export interface AffectedPull {
  pull: MergedPull;
  commits: Commit[];
  /** Those that it caused, sent or held. */
  outcomes: Outcome[];
  /** False if it only set a date that is still to come. */
  getsResult: boolean;
}

/** The commits that get the result even if no outcome is theirs. */
function concernedCommits(report: ApplyReport, unapplied: Commit[]): Commit[] {
  const { violations, problems, leaversWithAccess } = report;
  if (report.outcomes.length + report.held.length + problems.length === 0) return [];
  // Only a violation says which commits it is about.
  const latest = problems.length > violations.length ? unapplied.slice(0, MAX_BLAMED_COMMITS) : [];
  // A change to the config may be what let the plan through.
  const isConcerned = ({ changesConfig, before, after, touched }: Commit, age: number) =>
    (changesConfig && (age === 0 || before.config.safety.approve !== after.config.safety.approve)) ||
    leaversWithAccess.some((userName) => touched.has(userName));
  return [...violations.flatMap(({ commits }) => commits), ...latest, ...unapplied.filter(isConcerned)];
}

/** Leaves out those that GitHub cannot be asked about, with one warning. */
async function lookUpAll(commits: Commit[], { findPull, timeline }: MergeRange) {
  const found: { commit: Commit; pull: MergedPull }[] = [];
  const failures: unknown[] = [];
  for (const commit of commitsToLookUp(commits, await timeline.unapplied())) {
    const pull = await findPull(commit).catch((cause) => void failures.push(cause));
    if (pull) found.push({ commit, pull });
  }
  if (failures.length > 0) warn(`Some pull requests got no comment with the result: ${messageOf(failures[0])}`);
  return found;
}

export async function findAffectedPulls(report: ApplyReport, range: MergeRange): Promise<AffectedPull[]> {
  const unapplied = await range.timeline.unapplied();
  const outcomes = [...report.outcomes, ...report.held];
  const changes = outcomes.map(({ change }) => change);
  const causes = await findCauses(changes, range);
  const causesOf = ({ change }: Outcome) =>
    [report.approvedIn.get(change.userName) ?? [], causes.get(change) ?? []].flat();
  const withResult = new Set([...concernedCommits(report, unapplied), ...outcomes.flatMap(causesOf)]);
  const withDate = unapplied.filter(
    ({ looksMerged, touched }) => looksMerged && report.scheduled.some(({ userName }) => touched.has(userName)),
  );

  const found = await lookUpAll([...withResult, ...withDate], range);
  return [...groupBy(found, ({ pull }) => pull.number).values()].map((group) => {
    const commits = group.map(({ commit }) => commit);
    return {
      pull: group[0].pull,
      commits,
      outcomes: outcomes.filter((outcome) => causesOf(outcome).some((commit) => commits.includes(commit))),
      getsResult: commits.some((commit) => withResult.has(commit)),
    };
  });
}

/** What to tell the people who asked by form. */
export async function requestProgress(pulls: AffectedPull[], report: ApplyReport, range: MergeRange) {
  const progress: RequestProgress[] = [];
  for (const { pull, commits, outcomes } of pulls) {
    const request = await requestOf(pull, range).catch((cause) =>
      warn(`The requester of #${pull.number} was not told: ${messageOf(cause)}`),
    );
    if (!request?.requester) continue;
    progress.push({
      issue: request.issue,
      outcomes: outcomes.filter((outcome) => !report.held.includes(outcome)),
      held: outcomes.filter((outcome) => report.held.includes(outcome)),
      scheduled: report.scheduled.filter(({ userName }) => commits.some(({ touched }) => touched.has(userName))),
      problems: report.problems,
    });
  }
  return progress;
}
