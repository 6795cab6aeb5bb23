// How a `github apply` ended, told in the log, the job summary and on the pull requests.

import type { Outcome, Result } from "../../core/model/change.ts";
import type { Scheduled } from "../../core/model/plan.ts";
import { literal } from "../../core/output/markdown.ts";
import type { Footer } from "../../core/output/page.ts";
import { list, paragraph, RANK, type Section } from "../../core/output/page.ts";
import { planSections } from "../../core/output/plan/markdown.ts";
import { resultSections, resultText } from "../../core/output/results.ts";
import { EXIT } from "../../core/terminal/command.ts";
import { print, printProblems } from "../../core/terminal/output.ts";
import { printPlan } from "../../core/terminal/plan.ts";
import type { Commit } from "../../core/workspace/timeline.ts";
import { runGit } from "../../lib/git/run.ts";
import { error, messageOf, type Problem } from "../../lib/problem.ts";
import { count, digest } from "../../lib/text.ts";
import type { Violation } from "../approval/reviews.ts";
import { describeError, openClient } from "../github/client.ts";
import type { RunContext } from "../github/context.ts";
import { marker } from "../github/posts.ts";
import { mergedPullsWith } from "../github/pulls.ts";
import { annotate, notice, setOutputs, warn, writeSummary } from "../github/runner.ts";
import { type JobResult, setPlanOutputs, tryComment, withRepositoryPaths } from "../job.ts";
import type { MergeRange } from "../merges/range.ts";
import { findAffectedPulls, requestProgress } from "./affected-pulls.ts";
import type { MainPlan } from "./main-plan.ts";

export interface ApplyReport extends Result {
  /** What was not sent because it is not approved. */
  held: Outcome[];
  /** The leavers who wait until the default branch is fixed. */
  leaversWithAccess: string[];
  /** Their errors are among `problems` too. */
  violations: Violation[];
  approvedIn: Map<string, Commit>;
  scheduled: Scheduled[];
}

export function emptyReport(): ApplyReport {
  return {
    outcomes: [],
    problems: [],
    held: [],
    leaversWithAccess: [],
    approvedIn: new Map(),
    violations: [],
    scheduled: [],
  };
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

/** A failure that repeats every day updates one comment. A new outcome gets a new one, which people are told of. */
function postResult(pullRequest: number, identity: unknown, sections: Section[], footer: Footer, context: RunContext) {
  return tryComment(context, {
    issueNumber: pullRequest,
    marker: marker(`result ${digest(JSON.stringify(identity)).slice(0, 12)}`, footer.config),
    sections: [...sections, paragraph(`<sub>[See the run](${context.runUrl})</sub>`)],
    shouldCreate: true,
  });
}

function outcomeError({ change: { action, userName }, status, reason }: Outcome): Problem {
  const what = { create: "added", patch: "changed", replace: "changed", deactivate: "deactivated" }[action];
  const message = status === "unconfirmed" ? `${userName} may not have been ${what}` : `${userName} was not ${what}`;
  return error(message, reason, { userName });
}

/** Tells the log and the job summary. Returns the errors, and the sections for a comment. */
function printResult({ leaversWithAccess, ...report }: ApplyReport, range: MergeRange) {
  const { context } = range;
  const { problems } = report;
  const outcomes = [...report.outcomes, ...report.held];
  const stillIn = `${count(leaversWithAccess.length, "leaver keeps", "leavers keep")} access until this is fixed`;
  const overdue = leaversWithAccess.length > 0 ? [error(stillIn, leaversWithAccess.join(", "))] : [];
  const failed = outcomes.filter(({ status }) => status !== "done").map(outcomeError);
  const errors = [...overdue, ...problems, ...failed];
  if (outcomes.length > 0) print((paint) => `\n${resultText({ outcomes, problems }, paint)}`);
  printProblems([...problems, ...overdue]);
  annotate(errors, context);
  setOutputs({ failed: failed.length });

  const sections = resultSections({ outcomes, problems: withRepositoryPaths(problems, context) }, footerOf(range));
  sections.splice(2, 0, list(`⛔ ${stillIn}`, leaversWithAccess.map(literal), RANK.leavers));
  if (outcomes.length + problems.length > 0) writeSummary(sections);
  // What stopped the run also explains everyone whom it skipped.
  const attempted = report.outcomes.filter(
    ({ status }) => status !== "done" && (status !== "skipped" || problems.length === 0),
  );
  return { errors: [...problems, ...[...attempted, ...report.held].map(outcomeError)], sections };
}

export async function publishReport(report: ApplyReport, range: MergeRange): Promise<JobResult> {
  const { errors, sections } = printResult(report, range);
  const pulls = await findAffectedPulls(report, range).catch((cause) => {
    warn(`No pull request got a comment with the result: ${messageOf(cause)}`);
    return [];
  });
  for (const { pull, outcomes } of pulls.filter(({ getsResult }) => getsResult)) {
    const own = outcomes.map(({ change, status }) => [change.userName, change.action, status]);
    const identity = [own, report.problems.length > 0, ...report.leaversWithAccess];
    await postResult(pull.number, identity, sections, footerOf(range), range.context);
  }
  const unfinished = report.outcomes.filter(
    ({ change, status }) => change.action === "deactivate" && status !== "done",
  );
  return {
    code: errors.length > 0 ? EXIT.failed : EXIT.done,
    problems: errors,
    leavers: [
      ...report.leaversWithAccess,
      ...report.violations.flatMap(({ leaver }) => leaver ?? []),
      ...unfinished.map(({ change }) => change.userName),
    ],
    requests: await requestProgress(pulls, report, range),
  };
}

/** With a config that cannot be used there is no history to read, so only the latest pull request is told. */
export async function reportBrokenConfig(problems: Problem[], file: string, context: RunContext): Promise<void> {
  const branch = context.payload.repository?.default_branch;
  if (context.ref !== `refs/heads/${branch}`) return;
  try {
    const commit = (await runGit(".", ["rev-parse", "HEAD"])).toString().trim();
    const [pull] = await mergedPullsWith(await openClient(context), commit);
    const footer = { config: context.pathOf(file), commit };
    const sections = resultSections({ outcomes: [], problems: withRepositoryPaths(problems, context) }, footer);
    if (pull) await postResult(pull.number, "config", sections, footer, context);
  } catch (cause) {
    warn(`No pull request got a comment with this error: ${describeError(cause, context)}`);
  }
}

export function skipStaleRun(): JobResult {
  const message = "Skipped: the default branch has newer files than this run. A newer run applies them.";
  notice(message);
  writeSummary([paragraph(message)]);
  return { code: EXIT.done, isSkipped: true };
}
