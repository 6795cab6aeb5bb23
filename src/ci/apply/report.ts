// How a `github apply` ended, told in the log, the job summary and on the pull requests.

import { isComplete, type Outcome, type Result } from "../../core/model/change.ts";
import { literal } from "../../core/output/markdown.ts";
import type { Footer } from "../../core/output/page.ts";
import { fixed, list, RANK, type Section } from "../../core/output/page.ts";
import { planSections } from "../../core/output/plan/markdown.ts";
import { resultSections, resultText } from "../../core/output/results.ts";
import { print, printProblems } from "../../core/terminal/output.ts";
import { printPlan } from "../../core/terminal/plan.ts";
import type { Commit } from "../../core/workspace/timeline.ts";
import { runGit } from "../../lib/git/run.ts";
import { error, messageOf, type Problem } from "../../lib/problem.ts";
import { count, digest } from "../../lib/text.ts";
import { describeError, openClient } from "../github/client.ts";
import type { RunContext } from "../github/context.ts";
import { marker } from "../github/posts.ts";
import { findMergedPull } from "../github/pulls.ts";
import { annotate, notice, setOutputs, warn, writeSummary } from "../github/runner.ts";
import { setPlanOutputs, tryComment, withRepositoryPaths } from "../job.ts";
import { commitsToLookUp } from "../merges/attribution.ts";
import { findCauses } from "../merges/causes.ts";
import type { MergeRange } from "../merges/range.ts";
import type { MainPlan } from "./main-plan.ts";

/** How many of the latest commits hear of an error that any of them may have caused. */
const MAX_BLAMED_COMMITS = 10;

export interface ApplyReport extends Result {
  /** What was not sent for want of an approval. */
  held: Outcome[];
  /** The leavers who wait until the default branch is fixed. */
  waiting: string[];
  /** The commits that the problems are about, if that is known. */
  blamed?: Commit[];
  approvedIn?: Map<string, Commit>;
}

/** If a change is tried twice, the second outcome counts. */
export function addResult(report: ApplyReport, { outcomes, problems }: Result): void {
  const retried = new Set(outcomes.map(({ change }) => change.userName));
  const stands = ({ change, status }: Outcome) => status === "done" || !retried.has(change.userName);
  report.outcomes = [...report.outcomes.filter(stands), ...outcomes];
  report.problems = [...report.problems, ...problems];
}

function footerOf({ workspace, context, head }: MergeRange): Footer {
  return { config: context.pathOf(workspace.config.file), commit: head };
}

/** A plan that sends something has its result for a summary. */
export async function showPlan({ plan, broken }: MainPlan, range: MergeRange): Promise<void> {
  const shown = broken?.blocked ?? plan;
  const sendsNothing = shown.blocks.length > 0 || shown.changes.length + shown.awaiting.length === 0;
  // "No changes" would be untrue of files that give no plan.
  if (broken && !broken.blocked && sendsNothing) return;
  printPlan(shown, "text", (await range.workspace.storage()).names);
  setPlanOutputs(shown);
  annotate(shown.warnings, range.context);
  if (sendsNothing) writeSummary(planSections(shown, footerOf(range)));
}

/** The commits that hear of this run even if no outcome is theirs. */
function concernedCommits({ blamed, problems, waiting }: ApplyReport, unapplied: Commit[]): Commit[] {
  const suspects = blamed ?? (problems.length > 0 ? unapplied.slice(0, MAX_BLAMED_COMMITS) : []);
  // A change to the config may be what let the plan through.
  const isConcerned = ({ changesConfig, before, after, touched }: Commit, age: number) =>
    (changesConfig && (age === 0 || before.config.safety.approve !== after.config.safety.approve)) ||
    waiting.some((userName) => touched.has(userName));
  return [...suspects, ...unapplied.filter(isConcerned)];
}

/** The pull requests to comment on, each with the outcomes that it caused. */
async function outcomesByPullRequest(report: ApplyReport, outcomes: Outcome[], range: MergeRange) {
  const unapplied = await range.timeline.unapplied();
  const changes = outcomes.map(({ change }) => change);
  const causes = await findCauses(changes, range);
  const commitsOf = ({ change }: Outcome) =>
    [report.approvedIn?.get(change.userName) ?? [], causes.get(change) ?? []].flat();
  const commits = [...concernedCommits(report, unapplied), ...outcomes.flatMap(commitsOf)];

  const numbers = new Map<Commit, number>();
  const failures: unknown[] = [];
  for (const commit of commitsToLookUp(commits, unapplied)) {
    const pull = await range.pulls.pullRequestOf(commit).catch((cause) => void failures.push(cause));
    if (pull) numbers.set(commit, pull.number);
  }
  if (failures.length > 0) warn(`Not every pull request could be told: ${messageOf(failures[0])}`);
  const causedBy = (number: number) =>
    outcomes.filter((each) => commitsOf(each).some((c) => numbers.get(c) === number));
  return new Map([...new Set(numbers.values())].map((number) => [number, causedBy(number)]));
}

/** A failure that repeats every day updates one comment. A new outcome gets a new one, which people are told of. */
function postResult(pullRequest: number, identity: unknown, sections: Section[], footer: Footer, context: RunContext) {
  return tryComment(context, {
    issueNumber: pullRequest,
    marker: marker(`result ${digest(JSON.stringify(identity)).slice(0, 12)}`, footer.config),
    sections: [...sections, fixed(`<sub>[See the run](${context.runUrl})</sub>`)],
    shouldCreate: true,
  });
}

/** Returns whether everything was applied. */
export async function publishReport(report: ApplyReport, range: MergeRange): Promise<boolean> {
  const { context } = range;
  const { waiting } = report;
  const result = { outcomes: [...report.outcomes, ...report.held], problems: report.problems };
  const { outcomes, problems } = result;
  if (outcomes.length + problems.length === 0) return true;

  const failures = outcomes.filter(({ status }) => status !== "done");
  const stillIn = `${count(waiting.length, "leaver keeps", "leavers keep")} access until this is mended`;
  const overdue = waiting.length > 0 ? [error(stillIn, waiting.join(", "))] : [];
  if (outcomes.length > 0) print((paint) => `\n${resultText(result, paint)}`);
  printProblems([...problems, ...overdue]);
  const undone = failures.map(({ change, status, reason }) =>
    error(`${change.action} of ${change.userName} ${status}`, reason),
  );
  annotate([...overdue, ...problems, ...undone], context);
  setOutputs({ failed: failures.length });

  const footer = footerOf(range);
  const sections = resultSections({ outcomes, problems: withRepositoryPaths(problems, context) }, footer);
  sections.splice(2, 0, list(`⛔ ${stillIn}`, waiting.map(literal), RANK.leavers));
  writeSummary(sections);
  const pullRequests = await outcomesByPullRequest(report, outcomes, range).catch((cause) => {
    warn(`No pull request could be told: ${messageOf(cause)}`);
  });
  for (const [pullRequest, own] of pullRequests ?? []) {
    const identity = own.map(({ change, status }) => [change.userName, change.action, status]);
    await postResult(pullRequest, [identity, problems.length > 0, ...waiting], sections, footer, context);
  }
  return isComplete(result);
}

/** With a config that cannot be used there is no history to read, so only the latest pull request is told. */
export async function reportBrokenConfig(problems: Problem[], file: string, context: RunContext): Promise<void> {
  const branch = context.payload.repository?.default_branch;
  if (context.ref !== `refs/heads/${branch}`) return;
  try {
    const commit = (await runGit(".", ["rev-parse", "HEAD"])).toString().trim();
    const pull = await findMergedPull(await openClient(context), commit, branch ?? "");
    const footer = { config: context.pathOf(file), commit };
    const sections = resultSections({ outcomes: [], problems: withRepositoryPaths(problems, context) }, footer);
    if (pull) await postResult(pull.number, "config", sections, footer, context);
  } catch (cause) {
    warn(`No pull request could be told: ${describeError(cause, context)}`);
  }
}

export function skipStaleRun(): void {
  const message = "Stood down: the default branch has changed these files since. A newer run applies them.";
  notice(message);
  writeSummary([fixed(message)]);
}
