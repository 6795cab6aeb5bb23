// How a `github apply` ended, told in the log, the job summary and on the pull requests.

import { isComplete, type Outcome, type Result } from "../../core/model/change.ts";
import type { Footer } from "../../core/output/footer.ts";
import { literal } from "../../core/output/markdown.ts";
import { fixed, list, RANK, type Section } from "../../core/output/page.ts";
import { planSections } from "../../core/output/plan-markdown.ts";
import { resultSections, resultText } from "../../core/output/results.ts";
import { print, printProblems } from "../../core/terminal/output.ts";
import { printPlan } from "../../core/terminal/plan.ts";
import type { Step } from "../../core/workspace/timeline.ts";
import { digest } from "../../lib/digest.ts";
import { runGit } from "../../lib/git/run.ts";
import { error, messageOf, type Problem } from "../../lib/problem.ts";
import { count } from "../../lib/text.ts";
import { describeError, openClient } from "../github/client.ts";
import type { RunContext } from "../github/context.ts";
import { marker } from "../github/posts.ts";
import { pullBehind } from "../github/pulls.ts";
import { annotate, notice, setOutputs, warn, writeSummary } from "../github/runner.ts";
import { placed, setPlanOutputs, tryComment } from "../job.ts";
import { causesOf, worthAsking } from "../merges/attribution.ts";
import type { Range } from "../merges/range.ts";
import type { MainPlan } from "./main-plan.ts";

/** How many of the latest commits hear of an error that any of them may have caused. */
const MOST_SUSPECTS = 10;

export interface Ending extends Result {
  /** What was not sent for want of an approval. */
  held: Outcome[];
  /** The leavers whom a jam keeps waiting. */
  waiting: string[];
  /** The commits that the problems are about, if that is known. */
  culprits?: Step[];
  approvedIn?: Map<string, Step>;
}

/** If a change is tried twice, the second outcome counts. */
export function addResult(ending: Ending, { outcomes, problems }: Result): void {
  const retried = new Set(outcomes.map(({ change }) => change.userName));
  const stands = ({ change, status }: Outcome) => status === "done" || !retried.has(change.userName);
  ending.outcomes = [...ending.outcomes.filter(stands), ...outcomes];
  ending.problems = [...ending.problems, ...problems];
}

function footerOf({ workspace, context, head }: Range): Footer {
  return { config: context.pathOf(workspace.config.file), commit: head };
}

/** A plan that sends something has its result for a summary. */
export async function showPlan({ plan, jam }: MainPlan, range: Range): Promise<void> {
  const shown = jam?.blocked ?? plan;
  const sendsNothing = shown.blocks.length > 0 || shown.changes.length + shown.awaiting.length === 0;
  // "No changes" would be untrue of files that give no plan.
  if (jam && !jam.blocked && sendsNothing) return;
  printPlan(shown, "text", (await range.workspace.storage()).names);
  setPlanOutputs(shown);
  annotate(shown.warnings, range.context);
  if (sendsNothing) writeSummary(planSections(shown, footerOf(range)));
}

/** The pull requests to tell, each with the outcomes that it is behind. */
async function audienceOf(ending: Ending, outcomes: Outcome[], range: Range): Promise<Map<number, Set<Outcome>>> {
  const unapplied = await range.timeline.unapplied();
  const suspects = ending.culprits ?? (ending.problems.length > 0 ? unapplied.slice(0, MOST_SUSPECTS) : []);
  // A change to the config may be what let the plan through.
  const isConcerned = ({ changesConfig, before, after, touched }: Step, age: number) =>
    (changesConfig && (age === 0 || before.config.safety.approve !== after.config.safety.approve)) ||
    ending.waiting.some((userName) => touched.has(userName));
  const steps = new Map([...suspects, ...unapplied.filter(isConcerned)].map((step): [Step, Outcome[]] => [step, []]));
  const causes = await causesOf(
    outcomes.map(({ change }) => change),
    range,
  );
  for (const outcome of outcomes) {
    const approved = ending.approvedIn?.get(outcome.change.userName) ?? [];
    for (const step of [approved, causes.get(outcome.change) ?? []].flat()) {
      const own = steps.get(step) ?? [];
      own.push(outcome);
      steps.set(step, own);
    }
  }

  const audience = new Map<number, Set<Outcome>>();
  const faults: unknown[] = [];
  for (const step of worthAsking(steps.keys(), unapplied)) {
    const pull = await range.pulls.behind(step).catch((cause) => void faults.push(cause));
    if (pull) audience.set(pull.number, new Set([...(audience.get(pull.number) ?? []), ...(steps.get(step) ?? [])]));
  }
  if (faults.length > 0) warn(`Not every pull request could be told: ${messageOf(faults[0])}`);
  return audience;
}

/** A failure that repeats every day updates one comment. A new outcome gets a new one, which people are told of. */
function tell(pullRequest: number, gist: unknown, sections: Section[], footer: Footer, context: RunContext) {
  return tryComment(context, {
    pullRequest,
    marker: marker(`result ${digest(JSON.stringify(gist)).slice(0, 12)}`, footer.config),
    sections: [...sections, fixed(`<sub>[See the run](${context.runUrl})</sub>`)],
    isWorthStarting: true,
  });
}

/** Returns whether everything was applied. */
export async function announce(ending: Ending, range: Range): Promise<boolean> {
  const { context } = range;
  const { waiting } = ending;
  const result = { outcomes: [...ending.outcomes, ...ending.held], problems: ending.problems };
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
  const sections = resultSections({ outcomes, problems: placed(problems, context) }, footer);
  sections.splice(2, 0, list(`⛔ ${stillIn}`, waiting.map(literal), RANK.leavers));
  writeSummary(sections);
  const audience = await audienceOf(ending, outcomes, range).catch((cause) => {
    warn(`No pull request could be told: ${messageOf(cause)}`);
  });
  for (const [pullRequest, own] of audience ?? []) {
    const gist = [...own].map(({ change, status }) => [change.userName, change.action, status]);
    await tell(pullRequest, [gist, problems.length > 0, ...waiting], sections, footer, context);
  }
  return isComplete(result);
}

/** With a config that cannot be used there is no history to read, so only the latest pull request is told. */
export async function announceBrokenConfig(problems: Problem[], file: string, context: RunContext): Promise<void> {
  const branch = context.payload.repository?.default_branch;
  if (context.ref !== `refs/heads/${branch}`) return;
  try {
    const commit = (await runGit(".", ["rev-parse", "HEAD"])).toString().trim();
    const pull = await pullBehind(await openClient(context), commit, branch ?? "");
    const footer = { config: context.pathOf(file), commit };
    const sections = resultSections({ outcomes: [], problems: placed(problems, context) }, footer);
    if (pull) await tell(pull.number, "config", sections, footer, context);
  } catch (cause) {
    warn(`No pull request could be told: ${describeError(cause, context)}`);
  }
}

export function standDown(): void {
  const message = "Stood down: the default branch has changed these files since. A newer run applies them.";
  notice(message);
  writeSummary([fixed(message)]);
}
