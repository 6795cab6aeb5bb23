// How a `github apply` ended, told in the log, the job summary and on the pull requests.

import type { Merge } from "../../core/grants/declarations.ts";
import type { Outcome, Result } from "../../core/model/change.ts";
import type { MergeRef } from "../../core/model/grant.ts";
import type { Scheduled } from "../../core/model/plan.ts";
import { literal } from "../../core/output/markdown.ts";
import { type Footer, list, paragraph, RANK, type Section } from "../../core/output/page.ts";
import { planSections } from "../../core/output/plan/markdown.ts";
import { resultSections, resultText } from "../../core/output/results.ts";
import { EXIT } from "../../core/terminal/command.ts";
import { print, printProblems } from "../../core/terminal/output.ts";
import { printPlan } from "../../core/terminal/plan.ts";
import type { ApplyPlan } from "../../core/workspace/prepare.ts";
import type { Workspace } from "../../core/workspace/workspace.ts";
import { error, isError, messageOf, type Problem, problemsOf } from "../../lib/problem.ts";
import { count, digest } from "../../lib/text.ts";
import type { Message } from "../alerts/message.ts";
import type { RunContext } from "../github/context.ts";
import { marker } from "../github/posts.ts";
import { annotate, notice, setOutputs, warn, writeSummary } from "../github/runner.ts";
import { type JobResult, setPlanOutputs, tryComment, withRepositoryPaths } from "../job.ts";
import type { DefaultBranch } from "../merges/default-branch.ts";
import { type AffectedPull, findAffectedPulls, requestProgress } from "./affected-pulls.ts";

export interface ApplyReport extends Result {
  /** What was not sent because it is not approved. */
  held: Outcome[];
  /** The leavers who wait until the default branch is fixed. */
  leaversWithAccess: string[];
  scheduled: Scheduled[];
  /** The merges that this run judged, oldest first, and those that it asked GitHub about. */
  merges: Map<string, Merge>;
  asked: MergeRef[];
  /** There was no state, so those merges are all that the branch ever had. */
  isFirstRun?: boolean;
  /** By person: the merges behind their change, and behind what is held for them. */
  causes: Map<string, string[]>;
  heldIn: Map<string, string[]>;
}

/** What a report is told of its run. */
export interface ReportedRun {
  workspace: Workspace;
  context: RunContext;
  branch: DefaultBranch;
  /** The commit that is checked out. A re-run may have an older one than the tip, with the same files. */
  head: string;
  /** Added to at each step, so that what was done is told even if a later step throws. */
  report: ApplyReport;
}

export function emptyReport(): ApplyReport {
  const merges = { merges: new Map(), asked: [], causes: new Map(), heldIn: new Map() };
  return { outcomes: [], problems: [], held: [], leaversWithAccess: [], scheduled: [], ...merges };
}

/** After a pause, the run plans again, and so finds again all that is wrong or not done. */
export function resumedReport(report: ApplyReport): ApplyReport {
  return { ...report, problems: [], outcomes: report.outcomes.filter(({ status }) => status === "done") };
}

/** If a change is tried twice, the second outcome counts. */
export function addResult(report: ApplyReport, { outcomes, problems }: Result): void {
  const retried = new Set(outcomes.map(({ change }) => change.userName));
  const stands = ({ change, status }: Outcome) => status === "done" || !retried.has(change.userName);
  report.outcomes = [...report.outcomes.filter(stands), ...outcomes];
  report.problems = [...report.problems, ...problems];
}

function footerOf({ workspace, context, head }: ReportedRun): Footer {
  return { config: context.pathOf(workspace.config.file), commit: head };
}

/** A plan that sends something has its result for a summary. */
export async function showPlan({ plan, blocked, leaversWithAccess }: ApplyPlan, run: ReportedRun): Promise<void> {
  const shown = blocked ?? plan;
  const sendsNothing = shown.blocks.length > 0 || shown.changes.length + shown.awaiting.length === 0;
  // "No changes" would be untrue of files that give no plan.
  if (leaversWithAccess && !blocked && sendsNothing) return;
  printPlan(shown, "text", (await run.workspace.storage()).names);
  setPlanOutputs(shown);
  annotate(shown.warnings, run.context);
  if (sendsNothing && run.report.outcomes.length + shown.held.length === 0)
    writeSummary(planSections(shown, footerOf(run)));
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
function printResult(run: ReportedRun) {
  const { context, report } = run;
  const { problems, leaversWithAccess } = report;
  const outcomes = [...report.outcomes, ...report.held];
  const stillIn = `${count(leaversWithAccess.length, "leaver keeps", "leavers keep")} access until this is fixed`;
  const overdue = leaversWithAccess.length > 0 ? [error(stillIn, leaversWithAccess.join(", "))] : [];
  const failed = outcomes.filter(({ status }) => status !== "done").map(outcomeError);
  const errors = [...overdue, ...problems, ...failed];
  if (outcomes.length > 0) print((paint) => `\n${resultText({ outcomes, problems }, paint)}`);
  printProblems([...problems, ...overdue]);
  annotate(errors, context);
  setOutputs({ failed: failed.length });

  const sections = resultSections({ outcomes, problems: withRepositoryPaths(problems, context) }, footerOf(run));
  sections.splice(2, 0, list(`⛔ ${stillIn}`, leaversWithAccess.map(literal), RANK.leavers));
  if (outcomes.length + problems.length > 0) writeSummary(sections);
  // What stopped the run also explains everyone whom it skipped.
  const attempted = report.outcomes.filter(
    ({ status }) => status !== "done" && (status !== "skipped" || problems.length === 0),
  );
  return { errors: [...problems, ...[...attempted, ...report.held].map(outcomeError)], sections };
}

/** Nobody asked for these, so no pull request hears of them. */
function takeBackNews({ outcomes }: ApplyReport): Message | undefined {
  const takenBack = outcomes.filter(({ change, status }) => change.takesBack && status === "done");
  const items = takenBack.map(({ change, notes = [] }) => {
    const what = change.action === "deactivate" ? "was deactivated" : "is no longer an admin";
    return [`${change.userName} ${what}.`, ...notes].join(" ");
  });
  const title = "Totango: rights that were given by hand have been taken away";
  return items.length > 0 ? { title, lists: [{ title: "Taken away", items }] } : undefined;
}

/** Returns the error of a workflow that may not comment. */
async function postResults(pulls: AffectedPull[], sections: Section[], run: ReportedRun): Promise<Problem[]> {
  const { report, context } = run;
  try {
    for (const { pull, outcomes } of pulls.filter(({ getsResult }) => getsResult)) {
      const own = outcomes.map(({ change, status }) => [change.userName, change.action, status]);
      const identity = [own, report.problems.length > 0, ...report.leaversWithAccess];
      await postResult(pull.number, identity, sections, footerOf(run), context);
    }
    return [];
  } catch (cause) {
    printProblems(problemsOf(cause));
    annotate(problemsOf(cause), context);
    return problemsOf(cause);
  }
}

export async function publishReport(run: ReportedRun): Promise<JobResult> {
  const { report, branch, context } = run;
  const { errors, sections } = printResult(run);
  const pulls = context.removalsOnly
    ? []
    : await findAffectedPulls(report, branch).catch((cause) => {
        warn(`No pull request got a comment with the result: ${messageOf(cause)}`);
        return [];
      });
  errors.push(...(await postResults(pulls, sections, run)));
  const unfinished = report.outcomes.filter(
    ({ change, status }) => change.action === "deactivate" && status !== "done",
  );
  const failed = pulls.filter(({ outcomes }) => outcomes.some(({ status }) => status !== "done"));
  return {
    code: errors.some(isError) ? EXIT.failed : EXIT.done,
    problems: errors,
    leavers: [...report.leaversWithAccess, ...unfinished.map(({ change }) => change.userName)],
    pullRequests: failed.map(({ pull }) => pull.number),
    requests: await requestProgress(pulls, report, branch),
    news: takeBackNews(report),
  };
}

export function skipStaleRun(): JobResult {
  const message = "Skipped: the default branch has newer files than this run. A newer run applies them.";
  notice(message);
  writeSummary([paragraph(message)]);
  return { code: EXIT.done, isSkipped: true };
}
